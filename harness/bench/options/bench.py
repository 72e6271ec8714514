"""Options of everything that runs filters on a board."""

import argparse
import math

from harness.bench.options import firmware, inputs, rig
from harness.bench.options.table import Option, Values, add_options
from harness.core.errors import InputError

FILTER = Option("filter", "a filter to run (default: all that the firmware has)", "NAME", True)
PARAM = Option("param", "a filter parameter; FILTER.NAME=VALUE sets it for one", "NAME=VALUE", True)
CONFIG = Option("config", "the project file (default: the nearest imu-hil.toml)", "FILE")

_GROUPS = {
    "what to run": (
        FILTER,
        PARAM,
        CONFIG,
        Option("firmware", "an ELF, HEX or BIN to flash, instead of building one", "ELF"),
        Option("realtime", "send samples at the input's own rate, and report missed deadlines"),
    ),
    "which board": rig.OPTIONS,
    "how to build the firmware": firmware.OPTIONS,
    "how to read a recording": inputs.OPTIONS,
}
OPTIONS = tuple(option for group in _GROUPS.values() for option in group)


def add_bench_options(parser: argparse.ArgumentParser) -> None:
    """Give an `imu-hil` command all of `OPTIONS`, in groups."""
    for title, options in _GROUPS.items():
        add_options(parser, title, options)


def given_parameters(values: Values) -> dict[tuple[str, str], float]:
    """The values of `--param` by filter and name. The filter is empty where none was named."""
    parameters = {}
    for text in values.get(PARAM.key) or ():
        key, _, number = text.partition("=")
        filter_name, _, name = key.strip().rpartition(".")
        try:
            value = float(number)
        except ValueError:
            value = math.nan
        if not name or not math.isfinite(value):
            raise InputError(f"--param {text}: write NAME=VALUE with a number, as in beta=0.05")
        parameters[filter_name, name] = value
    return parameters

"""The commands that messages offer: to repeat a test, and to accept its figures."""

import os
from collections.abc import Mapping

import pytest

from harness.bench.options import bench
from harness.bench.options.session import BASELINE, EXCLUDE, INPUT, SAVE_BASELINE, STRICT, SUITE
from harness.bench.options.table import Values, spell
from harness.core.text import command_line

_SUITE = "harness.acceptance"


def repeat_command(item: pytest.Item, values: Values, parameters: Mapping[str, float]) -> str:
    """The command that runs this test alone, as it ran now, with these filter parameters."""
    options = (*bench.OPTIONS, BASELINE, STRICT)
    if not in_suite(item):
        path = os.path.relpath(item.path, item.config.invocation_params.dir)
        test = f"{path}::{item.nodeid.partition('::')[2]}"
        return command_line(["pytest", test, *spell(options, values, "--hil-")])
    assert isinstance(item, pytest.Function)
    case = item.callspec.params
    # Of the session's --param, only those that this one filter has can be given with it.
    given = {name for _, name in bench.given_parameters(values)}
    own = [f"{name}={value}" for name, value in parameters.items() if name in given]
    values = {**values, "filter": [case["hil_filter"]], "param": own}
    if "source" in case:
        return command_line(["imu-hil", "check", str(case["source"]), *spell(options, values)])
    words = ["pytest", "--pyargs", _SUITE, "-k", item.originalname]
    return command_line([*words, *spell(options, values, "--hil-")])


def accept_command(item: pytest.Item, values: Values) -> str:
    """The command that makes the figures of this whole session the baseline."""
    options = (*bench.OPTIONS, SUITE, EXCLUDE, SAVE_BASELINE)
    values = {**values, SAVE_BASELINE.key: values[BASELINE.key]}
    if in_suite(item):
        return command_line(["imu-hil", "check", *values[INPUT.key], *spell(options, values)])
    return command_line(["pytest", *item.config.args, *spell(options, values, "--hil-")])


def in_suite(item: pytest.Item) -> bool:
    """Whether a test is one of the shipped acceptance suite."""
    return isinstance(item, pytest.Function) and item.module.__name__.startswith(_SUITE)

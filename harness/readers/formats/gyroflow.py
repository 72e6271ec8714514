"""Gyroflow's .gcsv: counts, under lines that give their scales."""

from dataclasses import replace

from harness.core.errors import InputError
from harness.readers.formats import delimited
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.text.table import Table

_TITLES = ("GYROFLOW IMU LOG", "CAMERA IMU LOG")
_SCALES = {"gyr": ("gscale", "rad/s"), "acc": ("ascale", "g"), "mag": ("mscale", "gauss")}


def matches(table: Table) -> bool:
    """Whether the table has the format's title."""
    return any(line.strip().strip('"').upper().startswith(_TITLES) for line in table.preamble)


def read(table: Table, options: ReadOptions) -> Log:
    """Read in the logger's axes: its `orientation` only relates them to a camera."""
    log = delimited.read(table, options, "Gyroflow log")
    for sensor, (key, unit) in _SCALES.items():
        if scale := _scale(table, key):
            log.amend(sensor, scale=scale, unit=unit)
    if (clock := log.channels["gyr"].clock) and (tick := _scale(table, "tscale")):
        timed = replace(clock, tick=tick)
        log.channels = {name: replace(each, clock=timed) for name, each in log.channels.items()}
    return log


def _scale(table: Table, key: str) -> float | None:
    scale = table.stated_number(key)
    if scale is not None and scale <= 0:
        raise InputError(f"{table.path}: {key} is {scale:g}; correct it to a positive number")
    return scale

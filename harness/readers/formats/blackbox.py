"""Blackbox logs of Betaflight, Cleanflight and INAV, as CSV from `blackbox_decode` or the Explorer.

The readings are counts. The Explorer writes their scales above the data. The decoder leaves them
in the raw log, and in a file of headers if asked.
"""

import math
import re
import struct
from dataclasses import replace
from pathlib import Path

from harness.readers.formats import delimited
from harness.readers.log import Channel, Log
from harness.readers.options import ReadOptions
from harness.readers.text import cells
from harness.readers.text.table import Table
from harness.readers.turning import usual_length

RAW_SIGNATURE = b"H Product:Blackbox"

_RAW_SUFFIXES = (".bbl", ".bfl", ".cfl", ".txt")
_HEADER_BYTES = 20_000
_SETTING = re.compile(
    r'^(?:H )?(gyro[._]scale|acc_1G|blackbox_high_resolution)[:,]"?(0x[\da-f]{1,8}|\d{1,9})\b', re.M
)
_LOG_DEGREES = ("setpoint[0]", "axisF[0]", "axisRate[0]", "gyroUnfilt[0]")
"""Only firmware whose count is 1 deg/s has any of these fields."""
_HIGHEST_THROTTLE = 2500
_RADIANS_PER_MICROSECOND = 1e-6
"""A gyroscope's scale below this is in that unit, as the Explorer's and Baseflight's are."""


def matches(table: Table) -> bool:
    """Whether the table has a blackbox's first fields."""
    return table.find("loopIteration") is not None and any(
        heading.lower().startswith("gyro") for heading in table.headings
    )


def read(table: Table, options: ReadOptions) -> Log:
    """Read a flight. Headings with a unit show that the decoder has scaled the counts."""
    log = delimited.read(table, options, "blackbox log")
    settings = _settings(table, log)
    clock = log.channels["gyr"].clock
    clock = clock and replace(clock, tick=clock.tick or 1e-6)
    for name, channel in log.channels.items():
        if name.startswith("gyr") and not options.gyr_scale:
            channel = _gyroscope(channel, table, settings, log.notes)
        elif name.startswith("acc") and not (channel.unit or options.acc_scale):
            channel = _accelerometer(channel, settings, log.notes)
        log.channels[name] = replace(channel, clock=clock)
    return log


def _settings(table: Table, log: Log) -> dict[str, float]:
    keys = {"gyroScale": "gyro_scale", "acc_1G": "acc_1G", "blackbox_high_resolution": "tenths"}
    stated = {name: value for key, name in keys.items() if (value := table.stated_number(key))}
    if stated or not (source := _source_of_settings(table.path)):
        return stated
    with source.open("rb") as file:
        text = file.read(_HEADER_BYTES).decode("latin-1")
    for key, value in reversed(_SETTING.findall(text)):
        is_float = value.startswith("0x")
        number = struct.unpack("f", struct.pack("I", int(value, 16)))[0] if is_float else int(value)
        if 0 < number < math.inf:
            stated[keys.get(key, "gyro_scale")] = number
    log.notes += [f"Took the scales from {source.name}."] if stated else []
    return stated


def _source_of_settings(path: Path) -> Path | None:
    """LOG1.01.csv comes from LOG1.BFL, and may have LOG1.01.headers.csv beside it."""
    flight = re.sub(r"\.\d\d$", "", path.stem).lower()
    names = [f"{path.stem.lower()}.headers.csv", *(flight + suffix for suffix in _RAW_SUFFIXES)]
    beside = {each.name.lower(): each for each in path.parent.iterdir() if each != path}
    return next((beside[name] for name in names if name in beside and beside[name].is_file()), None)


def _gyroscope(gyr: Channel, table: Table, settings: dict[str, float], notes: list[str]) -> Channel:
    throttle = table.cells_of((table.find("rcCommand[3]") or [len(table.headings)])[0])
    is_in_tenths = "tenths" in settings or any(
        cell.isdecimal() and int(cell) > _HIGHEST_THROTTLE for cell in map(cells.tidy, throttle)
    )
    if is_in_tenths:
        notes.append("Divided the gyroscope by 10, since the log is in high resolution.")
    share = 0.1 if is_in_tenths else 1.0
    if gyr.unit:
        return replace(gyr, scale=share)
    if scale := settings.get("gyro_scale"):
        degrees = math.degrees(scale * 1e6) if scale < _RADIANS_PER_MICROSECOND else scale
        return replace(gyr, unit="deg/s", scale=degrees * share)
    is_known = any(map(table.find, _LOG_DEGREES))
    return replace(gyr, unit="deg/s" if is_known else None, scale=share)


def _accelerometer(acc: Channel, settings: dict[str, float], notes: list[str]) -> Channel:
    counts = settings.get("acc_1G")
    if not counts and (length := usual_length(acc.values)) > 100:
        counts = 2.0 ** round(math.log2(length))
        notes.append(
            f"Took 1 g to be {counts:g} counts, the power of two nearest to the accelerometer's "
            f"norm of {length:.4g}; if not, give --acc-scale with --acc-unit."
        )
    return replace(acc, unit="g", scale=1 / counts) if counts else acc

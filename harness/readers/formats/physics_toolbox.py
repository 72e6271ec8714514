"""CSV of the Physics Toolbox app: `gFx` is the accelerometer, and `ax` has gravity removed.

A row is written whenever any sensor reports, and repeats the others' last readings.
"""

from dataclasses import replace

import numpy as np

from harness.readers.formats import delimited
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.signs import is_upside_down, reverse_for_ios
from harness.readers.text.table import Table, squeeze

_LAST = (99, 0)


def matches(table: Table) -> bool:
    """Whether the table has the app's name for the accelerometer."""
    return any(squeeze(heading) in ("gfx", "gfxg") for heading in table.headings)


def read(table: Table, options: ReadOptions) -> Log:
    """Read a recording of several sensors."""
    log = delimited.read(table, options, "Physics Toolbox export")
    for name, channel in log.channels.items():
        has_reported = np.logical_or.accumulate(np.nan_to_num(channel.values).any(axis=1))
        if channel.blank is not None and has_reported.any():  # it is all zeros until then
            channel = replace(channel, blank=channel.blank | ~has_reported)
        if name.startswith("acc") and channel.unit != "g":
            channel = replace(channel, unit="m/s^2", is_linear=True, rank=_LAST)
        elif name.startswith("gyr"):
            channel = replace(channel, unit=channel.unit or "rad/s")
        log.channels[name] = channel
    forces = [each for each in log.candidates("acc") if each.unit == "g"]
    is_dated = any("-" in cell for cell in table.cells_of(0))  # as the time is on iOS
    if forces and is_dated and is_upside_down(forces[0].values):
        reverse_for_ios(log, options)
    return log

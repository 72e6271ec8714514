"""Which column times a sensor, and what its numbers mean."""

from contextlib import suppress

import numpy as np

from harness.readers.log import Clock
from harness.readers.options import ReadOptions
from harness.readers.text import cells
from harness.readers.text.body import Columns
from harness.readers.text.headings import NANOSECONDS
from harness.readers.text.roles import Group, given_roles, heading_of
from harness.readers.text.table import Table
from harness.readers.units import FACTORS

_WRAPS_OF_A_DAY = (cells.DAY, cells.DAY / 2, 3600.0)


def find_clock(table: Table, options: ReadOptions, group: Group) -> tuple[int, bool] | None:
    """The column that times a sensor, and whether it only counts samples."""
    given = given_roles(table, options)
    for role in ("time", "counter"):
        if role in given:
            return given[role], role == "counter"
    if options.is_positional:
        return None
    filled = [column for column in range(len(table.headings)) if table.cells_of(column)]
    steps = [column for column in filled if _holds_steps(table, column)]
    others = {column: heading_of(table, column) for column in filled if column not in steps}
    times = [column for column, heading in others.items() if heading.is_time]
    if not times:  # a heading in another language still has its unit
        times = [each for each in filled[:1] if each in others and others[each].unit("time")]
    if times:
        return max(times, key=lambda column: _merit(table, column, group)), False
    if steps:
        return steps[0], False
    counters = [column for column, heading in others.items() if heading.is_counter]
    return (counters[0], True) if counters else None


def stamp_columns(table: Table, column: int) -> tuple[int, ...]:
    """A clock's column, and the next one if that holds the nanoseconds of its seconds."""
    seconds, fraction = (heading_of(table, each).words for each in (column, column + 1))
    is_pair = seconds[:-1] == fraction[:-1] and NANOSECONDS & set(fraction[-1:])
    return (column, column + 1) if is_pair else (column,)


def make_clock(table: Table, column: int, is_counter: bool, read: Columns, label: str) -> Clock:
    """The clock of a column that has been read."""
    ticks = read.values[:, 0]
    if read.values.shape[1] == 2:
        return Clock(label, ticks + read.values[:, 1] * 1e-9, 1.0)
    if table.holds_times(column):
        resolution = cells.time_resolution(table.cells_of(column))
        return Clock(label, ticks, 1.0, wraps=_WRAPS_OF_A_DAY, resolution=resolution)
    if not is_counter and _holds_steps(table, column):
        label = f"the running sum of {label}"
        ticks = np.cumsum(np.nan_to_num(ticks, nan=float(np.nanmedian(ticks))))
    unit = heading_of(table, column).unit("time")
    tick = FACTORS["time"][unit] if unit and not is_counter else None
    return Clock(label, ticks, tick, read.origin, is_counter)


def is_temperature(table: Table, column: int, clock: Clock) -> bool:
    """Whether a bare T wanders up and down. While the chip warms up, its first rows do not."""
    heading = heading_of(table, column)
    if heading.words != ("t",) or heading.brackets:
        return False
    steps = np.diff(clock.ticks)
    least = 0.01 if "T" in table.headings[column] else 1 / 6  # a time may come out of order
    return bool(least < np.sum(steps < 0) / np.sum(steps != 0) < 5 / 6)


def _holds_steps(table: Table, column: int) -> bool:
    """Whether it is the time since the row before. A "time step" may also count from the start."""
    return heading_of(table, column).is_step and not _rises(table, column)


def _rises(table: Table, column: int) -> bool:
    """Whether the first rows go up as a clock's do, rather than staying level or scattering."""
    if table.holds_times(column):
        return True
    numbers = []
    for cell in table.cells_of(column):
        with suppress(ValueError):
            numbers.append(float(cells.plain_number(cell, table.decimal)))
    steps = np.diff(np.nan_to_num(numbers))
    return int(np.sum(steps > 0)) > max(1, 4 * int(np.sum(steps < 0)))


def _merit(table: Table, column: int, group: Group) -> tuple[int, ...]:
    """Best is one that runs, then a fine one, the sensor's own, one with a unit, and the first."""
    sample = table.cells_of(column)
    heading = heading_of(table, column)
    own = heading_of(table, group.columns[0])
    is_own = heading.sensor is not None and heading.sensor == own.sensor
    is_own |= not heading.sensor and bool(own.words) and heading.words[:1] == own.words[:1]
    is_own |= {"header", "stamp"} <= set(heading.words)  # in ROS, beside the time of arrival
    starts_block = column > 2 and column + 1 == min(group.columns) and _follows_axis(table, column)
    has_unit = bool(heading.unit("time")) and not table.holds_times(column)
    is_fine = len(set(sample)) > 0.9 * len(sample)
    return _rises(table, column), is_fine, is_own or starts_block, has_unit, -column


def _follows_axis(table: Table, column: int) -> bool:
    return any(heading_of(table, before).axis for before in range(column))

"""CSV files of x-io Technologies: NGIMU, x-IMU3, the first x-IMU, and Fusion's examples."""

from dataclasses import replace

import numpy as np

from harness.core.arrays import Floats
from harness.readers.formats import delimited
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.text.body import read_columns
from harness.readers.text.opening import try_table
from harness.readers.text.table import Table


def matches(table: Table) -> bool:
    """Whether the table has x-io's headings."""
    in_g = table.find("Gyroscope X (deg/s)", "Accelerometer X (g)")
    return bool(in_g or table.find("Timestamp (us)", "X Axis (a.u.)"))


def read(table: Table, options: ReadOptions) -> Log:
    """Read the inertial file, and an x-IMU3's Magnetometer.csv beside it."""
    log = delimited.read(table, options, "x-io CSV")
    packets = log.channels["gyr"].clock
    if packets and packets.is_counter and table.find("Packet number"):
        # An x-IMU numbers packets of every kind together, so the numbers are no clock.
        log.channels = {name: replace(each, clock=None) for name, each in log.channels.items()}
        if dates := _date_table(table, options):
            log.rate = _rate_by_dates(dates, packets.ticks, log.notes)
    return log


def _date_table(table: Table, options: ReadOptions) -> Table | None:
    prefix = table.path.name.rpartition("_")[0]
    return try_table(table.path.with_name(f"{prefix}_DateTime.csv"), options)


def _rate_by_dates(dates: Table, packets: Floats, notes: list[str]) -> float | None:
    """Count the samples between ticks of the calendar. An x-IMU's rates are powers of two."""
    if not (columns := dates.find("Packet number", "Hours", "Minutes", "Seconds")):
        return None
    rows = read_columns(dates, {"all": columns}, notes)["all"].values
    rows = rows[rows[:, 0] <= np.nanmax(packets)]
    seconds = rows[:, 1:] @ [3600, 60, 1]
    changes = np.flatnonzero(np.diff(seconds) > 0) + 1
    if len(changes) < 2:
        return None
    counts = np.diff(np.searchsorted(packets, rows[changes, 0]))
    rate = float(np.median(counts / np.diff(seconds[changes])))
    power = 2.0 ** round(np.log2(rate)) if rate > 0 else 0.0
    if not power or abs(rate / power - 1) > 0.05:
        return None
    notes.append(f"Took the sample rate, {power:g} Hz, from {dates.path.name}.")
    return float(power)

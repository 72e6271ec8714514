"""CSV exports of the Sensor Logger app: a file per sensor, with no units in the headings.

Its Accelerometer.csv has gravity removed. On iOS, unless "Standardise Units & Frames" is on,
all accelerations have the opposite sign, and the uncalibrated one is in g.
"""

import csv
from dataclasses import replace
from pathlib import Path

from harness.core.errors import InputError
from harness.core.files import read_text
from harness.readers.axes import UNCHANGED
from harness.readers.formats.delimited import read_choice
from harness.readers.log import Channel, Log
from harness.readers.options import ReadOptions
from harness.readers.signs import REVERSED, is_upside_down, reverse_for_ios
from harness.readers.text.companions import companions
from harness.readers.text.headings import sensor_of, split_words
from harness.readers.text.roles import Group
from harness.readers.text.table import Table
from harness.readers.turning import usual_length
from harness.readers.units import INSIDE

_METADATA_LIMIT = 1_000_000


def matches(table: Table) -> bool:
    """Whether the table is one of the app's three-axis files. Early versions have only `time`."""
    is_early = table.find("time", "z", "y", "x") == list(range(len(table.headings)))
    return is_early or table.find("seconds_elapsed", "x", "y", "z") is not None


def read(table: Table, options: ReadOptions) -> Log:
    """Read the recording that this file belongs to, from calibrated sensors where it has them."""
    log = Log(table.path, "Sensor Logger export", {})
    found = (*companions(table, options, log.notes), table)
    tables = {_kind(each.path): each for each in found if matches(each)}
    is_reversed = _metadata_says_reversed(table.path.parent)
    sources = _choose(table, tables, is_reversed)
    chosen = {
        sensor: (tables[kind], Group(tuple(tables[kind].find(*"xyz") or ()), INSIDE.get(sensor)))
        for sensor, kind in sources.items()
    }
    log.channels = read_choice(chosen, options, log.notes)
    acc = log.channels["acc"]
    if sources["acc"] == "acc uncalibrated":
        is_in_g = usual_length(acc.values) < 3
        is_reversed = is_in_g if is_reversed is None else is_reversed
        acc = replace(acc, unit="g" if is_in_g else acc.unit)
    elif sources["acc"] == "acc" and is_reversed is None and not options.acc_axes:
        is_reversed = _guess_reversed(log.channels["gravity"], log.notes)
    log.channels["acc"] = replace(acc, is_linear="gravity" in sources, axes=UNCHANGED)
    if is_reversed:
        reverse_for_ios(log, options)
    return log


def _kind(path: Path) -> str:
    """Such as "gyr", "acc total" or "mag uncalibrated"."""
    words = split_words(path.stem)
    sensor = next(filter(None, map(sensor_of, words)), "")
    qualifiers = [word for word in ("total", "uncalibrated") if word in path.stem.lower()]
    return " ".join(["acc" if "total" in qualifiers else sensor, *qualifiers])


def _choose(named: Table, tables: dict[str, Table], is_reversed: bool | None) -> dict[str, str]:
    """The kind of file to take each sensor from. The one that was named comes first."""
    usable = [kind for kind in tables if kind != "acc" or "gravity" in tables]
    order = ["gyr", "gyr uncalibrated", "mag", "mag uncalibrated", "acc total"]
    # Without metadata, only the uncalibrated file gives away the platform.
    order += ["acc uncalibrated", "acc"] if is_reversed is None else ["acc", "acc uncalibrated"]
    if "uncalibrated" in _kind(named.path):
        order.insert(0, _kind(named.path))
    sources = {kind.split()[0]: kind for kind in reversed(order) if kind in usable}
    if "gyr" not in sources:
        raise InputError(
            f"{named.path}: no Gyroscope.csv beside it; name the export's whole folder or zip, "
            "and record with the gyroscope on"
        )
    if "acc" not in sources:
        raise InputError(
            f"{named.path.parent}: no acceleration that includes gravity; Sensor Logger's "
            "Accelerometer.csv needs Gravity.csv, or use AccelerometerUncalibrated.csv"
        )
    return sources | ({"gravity": "gravity"} if sources["acc"] == "acc" else {})


def _metadata_says_reversed(folder: Path) -> bool | None:
    for path in folder.iterdir():
        if path.name.lower() == "metadata.csv":
            lines = read_text(path, _METADATA_LIMIT).lower().replace(";", ",").splitlines()
            row = next(csv.DictReader(line[:10_000] for line in lines), {})
            if row.get("platform") in ("ios", "android"):
                return row["platform"] == "ios" and row.get("standardisation") != "true"
    return None


def _guess_reversed(gravity: Channel, notes: list[str]) -> bool:
    is_reversed = is_upside_down(gravity.values)
    notes.append(
        f"Without Metadata.csv the platform is unknown; took it as "
        f"{'iOS' if is_reversed else 'Android'}, since the phone is then the right way up. "
        f"If not, give --acc-axes={'x,y,z' if is_reversed else REVERSED}."
    )
    return is_reversed

"""Loggers that write a file per sensor: which files make up one recording."""

import re
from pathlib import Path

from harness.core import limits
from harness.readers.options import ReadOptions
from harness.readers.text.headings import sensor_of, split_words
from harness.readers.text.opening import try_table
from harness.readers.text.roles import WITHOUT_GRAVITY
from harness.readers.text.table import Table

TEXT_SUFFIXES = (".csv", ".txt", ".tsv", ".dat", ".log", ".gcsv")
_HEADER_ONLY = 200
_WHOLE_UNIT = ("inertial", "imu")
_QUALIFIERS = WITHOUT_GRAVITY | set(
    split_words("uncalibrated calibrated total raw high g field velocity rotation sensor data")
    + split_words("with mit avec")
)


def recording_name(path: Path) -> tuple[str, ...] | None:
    """The words of a file's name that are not about its sensor; None if none of them is."""
    words = split_words(re.sub(r"[\d.]+\s*hz", "", path.stem, flags=re.IGNORECASE))
    sensors = [
        word for word in words if sensor_of(word) not in (None, "truth") or word in _WHOLE_UNIT
    ]
    if not sensors:
        return None
    return tuple(word for word in words if word not in sensors and word not in _QUALIFIERS)


def companions(table: Table, options: ReadOptions, notes: list[str]) -> list[Table]:
    """The tables beside this one whose names differ from its own only in the sensor."""
    name = recording_name(table.path)
    if name is None:
        return []
    paths = [
        path
        for path in sorted(table.path.parent.iterdir())
        if path.suffix.lower() == table.path.suffix.lower()
        and path.name != table.path.name
        and recording_name(path) == name
        and path.is_file()
        and not path.name.startswith(".")
    ]
    limits.check_files(len(paths), table.path.parent)
    tables = {path: try_table(path, options.without_columns()) for path in paths}
    for path in paths:
        if tables[path] is None and path.stat().st_size > _HEADER_ONLY:
            notes.append(f"Left out {path.name}, which cannot be read; name it to learn why.")
    return list(filter(None, tables.values()))

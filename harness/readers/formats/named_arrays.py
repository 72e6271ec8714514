"""MAT-files and HDF5 of any layout: the names of their variables serve as headings."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.readers.formats import delimited
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.text.headings import parse_heading
from harness.readers.text.table import Table, squeeze, table_of
from harness.readers.variables import Variables

_RATE = re.compile(r"(fs|odr|hz|(imu|sampl(e|ing))?(rate|freq|frequency))(hz)?")
_WIDEST = 64
_DEEPEST = 4
_FEWEST_ROWS = 5
"""Fewer are a calibration matrix or an offset."""


def read(variables: Variables, path: Path, options: ReadOptions) -> Log:
    """Read the variables of each length as a table, as if each were a logger's file."""
    arrays = dict(_arrays(variables, "", _DEEPEST))
    by_length: dict[int, dict[str, Floats]] = defaultdict(dict)
    for name, values in arrays.items():
        if len(values) >= _FEWEST_ROWS and values.shape[1] <= _WIDEST:
            by_length[len(values)] |= _columns(name, values)
    parts = sorted(by_length.values(), key=lambda part: (-_count_sensors(part), -len(part)))
    if not parts or not (options.columns or _count_sensors(parts[0])):
        names = [f"{name} {'×'.join(map(str, each.shape))}" for name, each in arrays.items()]
        can_be_named = parts and len(parts[0]) >= 6
        raise InputError(
            f"{path}: no IMU data among its variables ({', '.join(names[:10]) or 'no numbers'}); "
            f"call them gyr, acc, mag and time{', or give --columns in order' * bool(can_be_named)}"
        )
    first, *others = (
        _table(path, part) for part in parts[:1] + list(filter(_count_sensors, parts[1:]))
    )
    log = delimited.read(first, options, "named variables", others)
    rates = {
        float(each[0, 0])
        for name, each in arrays.items()
        if each.size == 1 and _RATE.fullmatch(squeeze(name.rpartition(".")[2]))
    }
    log.rate = rate if len(rates) == 1 and 0 < (rate := rates.pop()) < np.inf else None
    return log


def _arrays(item: object, name: str, depth: int) -> Iterator[tuple[str, Floats]]:
    """Every matrix of numbers in structs, groups and cells, with a row for each sample."""
    if isinstance(item, Mapping | list):
        members = item.items() if isinstance(item, Mapping) else enumerate(item[:_WIDEST], start=1)
        for key, member in members if depth else ():
            yield from _arrays(member, f"{name}.{key}" if name else str(key), depth - 1)
    elif (values := np.asarray(item)).dtype.kind in "iuf" and values.ndim <= 2 and values.size:
        values = np.atleast_2d(values)
        yield name, values if values.shape[0] >= values.shape[1] else values.T


def _columns(name: str, values: Floats) -> dict[str, Floats]:
    width = values.shape[1]
    names = [f"{name} #{column:02}" for column in range(1, width + 1)]
    if width == 1:
        names = [name]
    elif width == 3:
        names = [f"{name} {axis}" for axis in "xyz"]
    elif width == 4 and parse_heading(name).sensor == "truth":
        names = [f"{name} {part}" for part in "wxyz"]
    elif width == 4 and (np.diff(values[:, 0]) > 0).all():
        names = [f"{name} {part}" for part in ("time", *"xyz")]
    return dict(zip(names, values.T, strict=True))


def _count_sensors(columns: Mapping[str, Floats]) -> int:
    return len({each.sensor for each in map(parse_heading, columns) if each.sensor and each.axis})


def _table(path: Path, columns: Mapping[str, Floats]) -> Table:
    """Arrow writes each number so that it reads back exactly."""
    import pyarrow
    from pyarrow import csv

    text = io.BytesIO()
    arrays = [each if each.dtype.kind in "iu" else each.astype(float) for each in columns.values()]
    native = [each.astype(each.dtype.newbyteorder("=")) for each in arrays]
    csv.write_csv(
        pyarrow.table(native, list(columns)), text, csv.WriteOptions(include_header=False)
    )
    return table_of(path, "named variables", tuple(columns), text.getvalue())

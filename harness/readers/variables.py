"""The named arrays of a MATLAB or HDF5 file."""

import math
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harness.core import limits
from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.readers.extras import import_extra, parsing

Variables = Mapping[str, Any]
"""Arrays by name; a MATLAB struct or an HDF5 group is a mapping in turn."""

_TABLES = {"table", "timetable"}
_SETTINGS = 30
"""An array of no more numbers than this is no recording."""


def load_matlab(path: Path) -> Variables:
    """The variables of a MAT-file up to version 7."""
    import scipy.io
    from scipy.io import matlab

    found: dict[str, Any] = {}
    objects = set()
    with parsing(path, "a MAT-file"), warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")
        # One by one, since the listing of variables fails on any that is an object.
        for name, variable in matlab.varmats_from_mat(file):
            if name == "None":
                opaque = scipy.io.loadmat(variable)["None"][0]
                objects.add(opaque[2].decode("ascii", "replace"))
            elif name and not name.startswith("__"):
                _check_shape(scipy.io.whosmat(variable)[0][1], path)
                found[name] = scipy.io.loadmat(variable, simplify_cells=True)[name]
    _refuse_tables(objects, found, path)
    return found


def _refuse_tables(objects: set[str], found: Variables, path: Path) -> None:
    """Only MATLAB can decode its objects."""
    if objects & _TABLES and not any(map(_is_long, found.values())):
        kind = max(objects & _TABLES)
        raise InputError(
            f"{path}: holds MATLAB {kind}s, which are not read; in MATLAB, export each with "
            f"write{kind} to a CSV file of its name, and give their folder"
        )


def _is_long(item: object) -> bool:
    if isinstance(item, Mapping):
        return any(map(_is_long, item.values()))
    return isinstance(item, np.ndarray) and item.dtype.kind == "f" and item.size > _SETTINGS


def load_hdf5(path: Path) -> Variables:
    """The attributes and data sets of an HDF5 file, which a MAT-file of version 7.3 is too."""
    h5py = import_extra("h5py", "hdf5", path)

    objects = set()

    def load(group: Any, depth: int) -> dict[str, Any]:
        found = dict(group.attrs)
        for name in group:
            if not isinstance(group.get(name, getlink=True), h5py.HardLink) or name[0] == "#":
                continue  # a link to another file, or MATLAB's own book-keeping
            item = group[name]
            if isinstance(kind := item.attrs.get("MATLAB_class"), bytes):
                objects.add(kind.decode("ascii", "replace"))
            if isinstance(item, h5py.Dataset):
                _check_shape(item.shape or (), path)
                found[name] = np.squeeze(item[()])
            elif depth and isinstance(item, h5py.Group):
                found[name] = load(item, depth - 1)
        return found

    with parsing(path, "HDF5"), h5py.File(path, "r") as file:
        found = load(file, depth=3)
    _refuse_tables(objects, found, path)
    return found


def _check_shape(shape: tuple[int, ...], path: Path) -> None:
    limits.check_samples(max(shape, default=0), path)
    limits.check_bytes(8 * math.prod(shape), path)


def matrix(
    variables: Variables, name: str, width: int, path: Path, rows: int | None = None
) -> Floats:
    """A variable as rows of `width` numbers, whichever way round it was saved."""
    values = np.asarray(variables.get(name))
    if values.dtype.kind in "biuf" and values.ndim <= 2:
        values = np.atleast_2d(values)
        values = values if values.shape[1] == width else values.T
        if values.shape[1] == width and rows in (None, len(values)):
            return values.astype(float)
    raise InputError(
        f"{path}: '{name}' should be {rows or 'n'} by {width} numbers; save the file again with it"
    )


def rate(variables: Variables, name: str, path: Path) -> float | None:
    """A sample rate, if the file has a usable one."""
    value = float(matrix(variables, name, 1, path, rows=1)[0, 0]) if name in variables else 0.0
    return value if 0 < value < math.inf else None

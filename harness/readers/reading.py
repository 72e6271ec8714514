"""From a path to a recording: recognise the format by content, read it, and assemble it."""

from pathlib import Path

import numpy as np

from harness.core import limits
from harness.core.errors import InputError
from harness.core.recording import Recording
from harness.readers import folders, variables
from harness.readers.assembly import assemble
from harness.readers.formats import (
    broad,
    delimited,
    euroc,
    openlog,
    paper,
    phyphox,
    plain,
    repoimu,
    ros,
    sensor_logger,
    ulog,
    xio,
    xsens,
)
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.text.table import open_table

_TEXT_FORMATS = (plain, xsens, xio, sensor_logger, openlog, euroc, repoimu, phyphox)
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_ROS = (ros.ROS1_SIGNATURE, b"\x89MCAP", b"SQLite format 3")
_HDF5 = (b"\x89HDF", b"MATLAB 7.3")
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "a spreadsheet is not read; save or export it as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it first",
    b"\xfa\xff": "an Xsens .mtb file is not read; export it as text from MT Manager",
    b"PK\x03\x04": "a zip inside a zip; unpack it first",
}


def read_recording(path: str | Path, options: ReadOptions | None = None) -> Recording:
    """The recording in a file, a folder or a zip. Its `notes` say what was repaired or assumed."""
    path, options = Path(path), options or ReadOptions()
    try:
        # Readings may be NaN or huge. What that does to a statistic is dealt with where it is used.
        with np.errstate(all="ignore"):
            if path.is_dir():
                return assemble(_read_folder(path, options), path.resolve().name, options)
            if not _signature(path).startswith(_ZIP):
                return assemble(_read_file(path, options), path.stem, options)
            with folders.unpacked(path) as folder:
                return assemble(_read_folder(folder, options), path.stem, options)
    except FileNotFoundError as error:
        raise InputError(f"{error.filename or path}: no such file; check the path") from None
    except OSError as error:
        raise InputError(
            f"{error.filename or path}: cannot be read ({error.strerror}); check the path"
        ) from error
    except MemoryError:
        raise InputError(f"{path}: too long for this computer's memory; split it") from None


def _signature(path: Path) -> bytes:
    limits.check_bytes(path.stat().st_size, path)
    if not path.is_file():
        raise InputError(f"{path}: a pipe or a device cannot be read twice; save it to a file")
    with path.open("rb") as file:
        return file.read(16)


def _read_folder(folder: Path, options: ReadOptions) -> Log:
    path = folders.find_recording(folder, options)
    return ros.read(path, options) if path.is_dir() else _read_file(path, options)


def _read_file(path: Path, options: ReadOptions) -> Log:
    signature = _signature(path)
    if folders.needs_its_bag(path):
        return ros.read(path.parent, options)
    if signature.startswith(_ROS):
        return ros.read(path, options)
    if signature.startswith(b"ULog"):
        return ulog.read(path, options)
    if signature.startswith((*_HDF5, b"MATLAB 5.0 MAT")):
        return _read_variables(path)
    for start, reason in _NOT_READ.items():
        if signature.startswith(start):
            raise InputError(f"{path}: {reason}")
    table = open_table(path, options)
    known = (each for each in _TEXT_FORMATS if not options.columns and each.matches(table))
    log: Log = next(known, delimited).read(table, options)
    return log


def _read_variables(path: Path) -> Log:
    imu = path.with_name(path.name.removeprefix(paper.ENCODER_PREFIX) or path.name)
    path = imu if imu.is_file() else path
    is_hdf5 = _signature(path).startswith(_HDF5)
    found = variables.load_hdf5(path) if is_hdf5 else variables.load_matlab(path)
    if broad.matches(found):
        return broad.read(found, path)
    if paper.matches(found):
        return paper.read(found, path)
    raise InputError(
        f"{path}: no IMU data among its variables ({', '.join(list(found)[:10]) or 'none'}); "
        "save it as imu_gyr (rad/s), imu_acc (m/s^2), imu_mag (uT) and sampling_rate, or as CSV"
    )

"""From a path to a recording: recognise the format by content, read it, and assemble it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from harness.core import limits
from harness.core.errors import InputError
from harness.core.recording import Recording
from harness.readers import folders, variables
from harness.readers.assembly import assemble
from harness.readers.formats import (
    ardupilot,
    blackbox,
    broad,
    delimited,
    euroc,
    gyroflow,
    named_arrays,
    openlog,
    paper,
    phyphox,
    physics_toolbox,
    plain,
    repoimu,
    ros,
    sensor_logger,
    sensorconnect,
    sensorlog,
    ulog,
    xio,
    xsens,
)
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.text.opening import open_text

_FIXED_FORMATS = (plain, xsens, xio, sensor_logger, openlog, euroc, repoimu, phyphox)
"""These pick their own columns, and so stand back when the user names some."""
_DIALECTS = (gyroflow, blackbox, sensorlog, physics_toolbox, sensorconnect)
"""These add scales, units and signs to whichever columns are read."""
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_HDF5 = (b"\x89HDF", b"MATLAB 7.3")
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old Excel file is not read; save it as .xlsx or CSV",
    blackbox.RAW_SIGNATURE: "a raw blackbox log is not read; make CSV of it with blackbox_decode",
    b"version https://git-lfs": "only a Git LFS pointer; fetch the file with 'git lfs pull'",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it first",
    b"\xfa\xff": "an Xsens .mtb file is not read; export it as text from MT Manager",
    b"PK\x03\x04": "a zip or a workbook inside a zip; unpack it first",
}


def read_recording(path: str | Path, options: ReadOptions | None = None) -> Recording:
    """The recording in a file, a folder or a zip. Its `notes` say what was repaired or assumed."""
    path, options = Path(path), options or ReadOptions()
    try:
        # Readings may be NaN or huge. What that does to a statistic is dealt with where it is used.
        with np.errstate(all="ignore"):
            if path.is_dir():
                return _read_folder(path, path.resolve().name, options, folders.listing(path))
            if not _signature(path).startswith(_ZIP):
                return assemble(_read_file(path, options), path.stem, options)
            with folders.unpacked(path) as (folder, names):
                return _read_folder(folder, path.stem, options, names)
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
        return file.read(32)


def _read_folder(folder: Path, name: str, options: ReadOptions, files: list[str]) -> Recording:
    path, options = folders.find_recording(folder, options)
    log = ros.read(path, options) if path.is_dir() else _read_file(path, options)
    recording = assemble(log, name, options)
    used = {log.path, *(channel.source for channel in log.channels.values() if channel.source)}
    return replace(recording, notes=(*recording.notes, *folders.left_over(folder, files, used)))


def _read_file(path: Path, options: ReadOptions) -> Log:
    signature = _signature(path)
    if folders.needs_its_bag(path):
        return ros.read(path.parent, options)
    if signature.startswith(ros.SIGNATURES):
        return ros.read(path, options)
    if signature.startswith(ardupilot.SIGNATURES):
        return ardupilot.read(path, options)
    if signature.startswith(b"ULog"):
        return ulog.read(path, options)
    if signature.startswith((*_HDF5, b"MATLAB 5.0 MAT")):
        return _read_variables(path, options)
    for start, reason in _NOT_READ.items():
        if signature.startswith(start):
            raise InputError(f"{path}: {reason}")
    table = open_text(path, options)
    formats = _DIALECTS if options.columns else _FIXED_FORMATS + _DIALECTS
    known = (each for each in formats if table.content is None and each.matches(table))
    log: Log = next(known, delimited).read(table, options)
    return log


def _read_variables(path: Path, options: ReadOptions) -> Log:
    imu = path.with_name(path.name.removeprefix(paper.ENCODER_PREFIX) or path.name)
    path = imu if imu.is_file() else path
    is_hdf5 = _signature(path).startswith(_HDF5)
    found = variables.load_hdf5(path) if is_hdf5 else variables.load_matlab(path)
    if broad.matches(found):
        return broad.read(found, path)
    if paper.matches(found):
        return paper.read(found, path)
    return named_arrays.read(found, path, options)

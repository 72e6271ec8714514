"""Finding the one recording in a folder or a zip."""

import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path, PurePosixPath

from harness.core import limits
from harness.core.errors import InputError
from harness.readers.extras import parsing
from harness.readers.formats import sensor_logger
from harness.readers.formats.paper import ENCODER_PREFIX
from harness.readers.options import ReadOptions
from harness.readers.text.companions import TEXT_SUFFIXES, recording_name, try_table
from harness.readers.text.roles import find_groups

BAG_INDEX = "metadata.yaml"
_BAG_SUFFIXES = (".mcap", ".db3", ".zstd")
_BINARY_SUFFIXES = (".mat", ".h5", ".hdf5", ".ulg", ".bag", ".mcap", ".db3")
_ASL_FOLDER = "mav0"
"""Beside it, TUM VI has the same recording again in another layout."""
_DEPTH = 3


def is_bag(folder: Path) -> bool:
    """Whether a folder is a ROS 2 bag."""
    return (folder / BAG_INDEX).is_file() and any(
        path.suffix in _BAG_SUFFIXES for path in folder.iterdir()
    )


def needs_its_bag(path: Path) -> bool:
    """Whether a file of a ROS 2 bag cannot be read alone: the index, or what it says is packed."""
    if not (path.name == BAG_INDEX or path.suffix in _BAG_SUFFIXES) or not is_bag(path.parent):
        return False
    index = (path.parent / BAG_INDEX).read_bytes()
    return path.name == BAG_INDEX or re.search(rb"compression_format: *.?zstd", index) is not None


def find_recording(folder: Path, options: ReadOptions) -> Path:
    """The file or bag to read. Of a file per sensor it is the gyroscope's."""
    files = list(islice(_data_files(folder, _DEPTH), limits.MAX_FILES + 1))
    limits.check_files(len(files), folder)
    if not files:
        raise InputError(f"{folder}: holds no file of a kind that imu-hil reads; check the path")
    found: dict[object, Path] = {}
    for path in files:
        if key := _recording_key(path, options):
            found.setdefault(key, path)
    paths = sorted(found.values())
    if len(paths) > 1:
        names = ", ".join(str(path.relative_to(folder)) for path in paths[:3])
        raise InputError(
            f"{folder}: holds {len(paths)} recordings ({names}{', ...' if paths[3:] else ''}); "
            "name one of them, after unpacking if this is a zip"
        )
    # With none, reading the likeliest file says what it lacks.
    return paths[0] if paths else max(files, key=lambda path: path.stat().st_size)


def _recording_key(path: Path, options: ReadOptions) -> object:
    """What the files of one recording share. None for a table without a gyroscope."""
    if path.is_dir() or path.suffix.lower() in _BINARY_SUFFIXES:
        return path.parent / path.stem.removeprefix(ENCODER_PREFIX)
    table = try_table(path, options)
    try:
        if table is None or "gyr" not in find_groups(table, options):
            return None
    except InputError:
        return None
    if table.find("seconds_elapsed") and not sensor_logger.matches(table):
        return None  # a watch or headphones, recorded beside the phone
    name = recording_name(path)
    return path if name is None else (path.parent, name)


def _data_files(folder: Path, depth: int) -> Iterator[Path]:
    if is_bag(folder):
        yield folder
        return
    with os.scandir(folder) as listing:
        entries = sorted(listing, key=lambda entry: (len(entry.name), entry.name))
    for entry in [each for each in entries if each.name == _ASL_FOLDER] or entries:
        if _is_hidden(entry.name):
            continue
        if entry.is_dir() and depth:
            yield from _data_files(Path(entry), depth - 1)
        elif entry.is_file() and entry.name.lower().endswith(TEXT_SUFFIXES + _BINARY_SUFFIXES):
            yield Path(entry)


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX"))


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A temporary folder with the data files of a zip. Errors inside name the zip instead."""
    with tempfile.TemporaryDirectory(prefix="imu-hil-") as temporary:
        folder = Path(temporary) / "zip" / "contents"
        folder.mkdir(parents=True)
        with parsing(path, "a zip"), zipfile.ZipFile(path) as archive:
            archive.extractall(folder, _checked_members(archive, path, folder))
        try:
            yield folder
        except InputError as error:
            raise InputError(str(error).replace(str(folder), str(path))) from error


def _checked_members(archive: zipfile.ZipFile, path: Path, folder: Path) -> list[zipfile.ZipInfo]:
    if "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist():
        raise InputError(f"{path}: a spreadsheet is not read; save or export it as CSV")
    suffixes = (*TEXT_SUFFIXES, *_BINARY_SUFFIXES, *_BAG_SUFFIXES, BAG_INDEX)
    members = [
        member
        for member in archive.infolist()
        if member.filename.lower().endswith(suffixes)
        and not any(map(_is_hidden, PurePosixPath(member.filename).parts))
    ]
    limits.check_files(len(members), path)
    size = limits.check_archive(members, path)
    if size > shutil.disk_usage(folder).free:
        raise InputError(f"{path}: no room to unpack {size / 1e6:,.0f} MB; unpack it elsewhere")
    return members

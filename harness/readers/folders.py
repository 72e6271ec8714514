"""Finding the one recording in a folder or a zip."""

import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path, PurePosixPath

from harness.core import limits
from harness.core.errors import InputError, suggest
from harness.readers import workbooks
from harness.readers.extras import parsing
from harness.readers.formats import ardupilot, sensor_logger
from harness.readers.formats.paper import ENCODER_PREFIX
from harness.readers.options import ReadOptions
from harness.readers.text.companions import TEXT_SUFFIXES, recording_name
from harness.readers.text.opening import try_table
from harness.readers.text.roles import find_groups

BAG_INDEX = "metadata.yaml"
_BAG_SUFFIXES = (".mcap", ".db3", ".zstd")
_BINARY_SUFFIXES = (".mat", ".h5", ".hdf5", ".ulg", ".bag", ".mcap", ".db3", ".bin")
_DATA_SUFFIXES = TEXT_SUFFIXES + _BINARY_SUFFIXES
_ASL_FOLDER = "mav0"
"""Beside it, TUM VI has the same recording again in another layout."""
_DEPTH = 3
_ENCRYPTED = 1
_MOST_LISTED, _MOST_NAMED = 100_000, 20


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


def find_recording(folder: Path, options: ReadOptions) -> tuple[Path, ReadOptions]:
    """The file or bag to read, and the options left for it: `topic` may choose among several.

    Of a file per sensor it is the gyroscope's.
    """
    files = list(islice(_data_files(folder, _DEPTH), limits.MAX_FILES + 1))
    limits.check_files(len(files), folder)
    if not files:
        raise InputError(
            f"{folder}: holds no file that is looked for in a folder; name the recording itself"
        )
    found: dict[object, Path] = {}
    for path in files:
        if key := _recording_key(path, options):
            found.setdefault(key, path)
    paths = sorted(found.values())
    # With none, reading the likeliest file says what it lacks.
    paths = paths or sorted(files, key=lambda path: -path.stat().st_size)[:1]
    choices = {path.relative_to(folder).as_posix(): path for path in files}
    if named := choices.get(options.topic or "") or choices.get(f"{options.topic}.csv"):
        return named, options.model_copy(update={"topic": None})
    if len(paths) > 1:
        names = [path.relative_to(folder).as_posix() for path in paths]
        remedy = (
            suggest(options.topic, names)
            if options.topic
            else "name one, or give --topic and its name"
        )
        shown = "" if options.topic else f" ({', '.join(names[:5])}{', ...' if names[5:] else ''})"
        raise InputError(f"{folder}: holds {len(paths)} recordings{shown}; {remedy}")
    return paths[0], options


def listing(folder: Path) -> list[str]:
    """The files in and below a folder, by their paths within it."""
    found = (Path(root, name) for root, _, names in os.walk(folder) for name in names)
    return [path.relative_to(folder).as_posix() for path in islice(found, _MOST_LISTED)]


def left_over(folder: Path, names: Sequence[str], used: set[Path]) -> Iterator[str]:
    """A note on the files that gave no readings, those that look like data first."""
    unused = [
        name
        for name in names
        if not any(map(_is_hidden, name.split("/")))
        and used.isdisjoint((folder / name, (folder / name).parent))
    ]
    unused.sort(key=lambda name: (not name.lower().endswith(_DATA_SUFFIXES), name))
    if unused:
        more = f" and {len(unused) - _MOST_NAMED:,} more" if unused[_MOST_NAMED:] else ""
        yield f"Took no readings from {', '.join(unused[:_MOST_NAMED])}{more}."


def _recording_key(path: Path, options: ReadOptions) -> object:
    """What the files of one recording share. None for a table without a gyroscope."""
    if path.suffix.lower() in (".bin", ".log") and path.is_file():
        with path.open("rb") as file:
            if file.read(16).startswith(ardupilot.SIGNATURES):
                return path.with_suffix("")
    if path.suffix.lower() == ".bin":
        return None
    if path.is_dir() or path.suffix.lower() in _BINARY_SUFFIXES:
        return path.parent / path.stem.removeprefix(ENCODER_PREFIX)
    table = try_table(path, options)
    try:
        groups = find_groups(table, options) if table else {}
    except InputError:
        return None
    if table is None or "gyr" not in groups:
        return None
    if table.find("seconds_elapsed") and not sensor_logger.matches(table):
        return None  # a watch or headphones, recorded beside the phone
    name = recording_name(path)
    return path if name is None or "acc" in groups else (path.parent, name)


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
        elif entry.is_file() and entry.name.lower().endswith(_DATA_SUFFIXES):
            yield Path(entry)


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX"))


@contextmanager
def unpacked(path: Path) -> Iterator[tuple[Path, list[str]]]:
    """A temporary folder with a zip's data files or a workbook's sheets, and all their names.

    Errors inside name the zip instead.
    """
    with tempfile.TemporaryDirectory(prefix="imu-hil-") as temporary:
        folder = Path(temporary) / "zip" / "contents"
        folder.mkdir(parents=True)
        with parsing(path, "a zip"), zipfile.ZipFile(path) as archive:
            names = [each.filename for each in archive.infolist() if not each.is_dir()]
            if workbooks.INDEX in names:
                limits.check_archive(archive.infolist(), path)
                workbooks.write_sheets(path, folder)
                names = listing(folder)
            else:
                archive.extractall(folder, _checked_members(archive, path, folder))
        try:
            yield folder, names
        except InputError as error:
            raise InputError(str(error).replace(str(folder), str(path))) from error


def _checked_members(archive: zipfile.ZipFile, path: Path, folder: Path) -> list[zipfile.ZipInfo]:
    if "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist():
        raise InputError(f"{path}: this kind of document is not read; save it as .xlsx or CSV")
    if any(member.flag_bits & _ENCRYPTED for member in archive.infolist()):
        raise InputError(f"{path}: has a password; unpack it first")
    suffixes = (*_DATA_SUFFIXES, *_BAG_SUFFIXES, BAG_INDEX)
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

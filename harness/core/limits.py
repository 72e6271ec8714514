"""The largest and deepest input that is read, and the refusal of what goes beyond."""

import zipfile
from collections.abc import Iterable
from pathlib import Path

from harness.core.errors import InputError

# Files that are parsed whole.
MAX_TOML_BYTES = 10_000_000
MAX_TOML_VALUES = 200_000
MAX_FILE_BYTES = 200_000_000
"""Of results, a baseline, a history file, a firmware image and any other."""
MAX_NESTING = 32
"""Brackets within brackets, and parts of a dotted key."""
MAX_NUMBER_LENGTH = 100

# Recordings and saved runs. A day at 1 kHz, 86.4 million samples, is within all of them.
MAX_SAMPLES = 100_000_000
MAX_BYTES = 64 * 10**9
"""Of one file, or of what is taken out of a zip."""
MAX_RATE = 100_000.0
"""Samples a second."""
MAX_FILES = 200
"""Files that could be recordings, in a folder or a zip."""
MAX_COMPRESSION = 500
"""Sensor data shrinks by a factor under 50. Far beyond that, a zip holds something else."""
SMALL_ARCHIVE = 10**8
"""Unpacked bytes up to which any compression is accepted."""


def check_samples(count: float, path: Path) -> None:
    """Refuse a file that holds, or by its size must hold, too many samples."""
    if count > MAX_SAMPLES:
        raise InputError(
            f"{path}: about {count:,.0f} samples, over the limit of {MAX_SAMPLES:,}; "
            "split the recording"
        )


def check_bytes(count: int, path: Path) -> None:
    """Refuse a file, or the contents of a zip, that is too large."""
    if count > MAX_BYTES:
        raise InputError(
            f"{path}: {count / 1e9:,.1f} GB of data, over the limit of {MAX_BYTES / 1e9:.0f} GB; "
            "split the recording"
        )


def check_files(count: int, path: Path) -> None:
    """Refuse a folder or a zip that holds too many files to look through."""
    if count > MAX_FILES:
        raise InputError(
            f"{path}: holds more than {MAX_FILES} data files; name the recording itself"
        )


def check_archive(members: Iterable[zipfile.ZipInfo], path: Path) -> int:
    """The unpacked size of these members of a zip, which is refused if it swells too much.

    A member cannot outgrow its declared size: zipfile stops there.
    """
    size = sum(member.file_size for member in members)
    check_bytes(size, path)
    if size > max(SMALL_ARCHIVE, MAX_COMPRESSION * path.stat().st_size):
        raise InputError(
            f"{path}: would unpack to {size / 1e6:,.0f} MB, over the limit of {MAX_COMPRESSION} "
            "times its own size; if it is the right file, unpack it first"
        )
    return size

"""The lines of a text file, in whatever encoding it has."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from harness.core import limits
from harness.core.errors import InputError
from harness.core.files import detect_encoding

LONGEST_LINE = 1 << 20
_HEAD_BYTES = 1 << 18
_HEAD_LINES = 400


class Head(NamedTuple):
    """The start of a file, from which its layout is worked out."""

    encoding: str
    lines: list[str]


def without_colours(text: str) -> str:
    """Text without the colour codes that a capture of a serial terminal holds."""
    return re.sub(r"\x1b\[[0-9;]*m", "", text)


def read_head(path: Path) -> Head:
    """A file's encoding and first lines."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise InputError(f"{path}: the file is empty; check that the export finished")
    encoding = detect_encoding(head[:4096] if b"\0" in head[:4096] else head)
    text = head.decode(encoding, errors="replace")
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:2000])) > len(text[:2000]) / 50:
        raise InputError(
            f"{path}: neither text nor a binary format that imu-hil reads; export it as CSV"
        )
    lines = re.split(r"\r\n|\r|\n", without_colours(text))
    return Head(encoding, (lines[:-1] if len(head) == _HEAD_BYTES else lines)[:_HEAD_LINES])


def read_lines(path: Path, encoding: str) -> Iterator[str]:
    """Every line with its end, but without colour codes and the zeros that a power cut leaves."""
    with path.open(encoding=encoding, errors="replace") as file:
        for count, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), "")):
            limits.check_samples(count, path)
            yield without_colours(line).replace("\0", "")

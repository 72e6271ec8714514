"""Follows docs/tutorial.md as a reader would: saves its files and makes its edits."""

import re

from tests.docs.pages import DOCS, blocks, read

STEPS = blocks(read(DOCS / "tutorial.md"))


def save(block, folder):
    """Write a block to its file, or apply it if it is a diff."""
    path, text = folder / block.file, block.text
    if block.language == "diff":
        lines = text.splitlines()
        old, new = ("\n".join(line[1:] for line in lines if line[0] != mark) for mark in "+-")
        before = read(path)
        assert before.count(old) == 1, f"{block.file} must hold this once: {old}"
        text = before.replace(old, new)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def commands(block):
    """Each imu-hil command of a terminal session or CI job, with the output that is shown."""
    if block.language == "console":
        return re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.text, re.MULTILINE)
    return [(line, "...") for line in re.findall(r"run: (imu-hil [^>\n]*)", block.text)]


def shows(shown, output):
    """Whether `shown` is the output, apart from line breaks and what `...` leaves out."""
    parts = (re.escape(" ".join(part.split())) for part in shown.split("..."))
    return re.fullmatch(".*".join(parts), " ".join(output.split())) is not None

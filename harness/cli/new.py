"""`imu-hil new`: write a starter project for a filter, or draft a project file for an image."""

import argparse
import os
import shlex
import sys
from pathlib import Path

from harness.cli.requirement import Requirement
from harness.core.errors import InputError
from harness.core.files import read_bytes, write_atomically
from harness.core.paths import firmware_dir
from harness.core.text import printable

_LEFT_BY_TOOLS = {"__pycache__", ".benchmarks", ".pytest_cache", "hil-results"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument(
        "folder", nargs="?", type=Path, metavar="DIR", help="made if it does not exist"
    )
    parser.add_argument(
        "--image",
        type=Path,
        metavar="FILE",
        help="run a firmware that has no agent, and draft its imu-hil.toml here or in DIR",
    )


def run(arguments: argparse.Namespace) -> int:
    """Write every file of the starter, or none if one would replace a file of the user's."""
    if arguments.image:
        return _draft(arguments.image, arguments.folder or Path())
    if arguments.folder is None:
        raise InputError("name a folder for the starter project, or give --image")
    folder: Path = arguments.folder
    requirement = Requirement.of_this_copy()
    files = _starter_files() | {Path("requirements.txt"): requirement.file()}
    if taken := [str(name) for name, content in files.items() if _is_taken(folder, name, content)]:
        raise InputError(
            f"{folder}: would overwrite {', '.join(taken)}, so nothing was written; "
            "name a new folder"
        )
    for name, content in files.items():
        write_atomically(folder / name, content)
    print(f"Wrote a starter project to {folder}. Its README says how to put your filter in.")
    if requirement.caveat:
        print(f"Its requirements.txt {requirement.caveat}.")
    print(f"Try:\n  cd {shlex.quote(str(folder))}\n  pytest")
    return 0


def _draft(image: Path, folder: Path) -> int:
    from harness.bench.image.draft.project import Draft
    from harness.bench.project import FILE_NAME

    path = folder / FILE_NAME
    if os.path.lexists(path):
        raise InputError(f"{path}: exists, so nothing was written; name another folder")
    draft = Draft(image, path, lambda step: print(printable(step), file=sys.stderr))
    write_atomically(path, draft.text())
    then = "Check it" if draft.is_complete else "Complete it as its comments say"
    print(f"{printable(draft.text())}\nWrote {path}. {then}, then run `imu-hil check` beside it.")
    return 0


def _starter_files() -> dict[Path, bytes]:
    starter = firmware_dir() / "starter"
    names = [path.relative_to(starter) for path in sorted(starter.rglob("*")) if path.is_file()]
    return {
        name: read_bytes(starter / name) for name in names if _LEFT_BY_TOOLS.isdisjoint(name.parts)
    }


def _is_taken(folder: Path, name: Path, content: bytes) -> bool:
    """Whether something else is there. Our own file is not, so a killed run can be repeated."""
    for parent in name.parents[:-1]:
        if os.path.lexists(folder / parent) and not (folder / parent).is_dir():
            return True
    path = folder / name
    return os.path.lexists(path) and not (path.is_file() and read_bytes(path) == content)

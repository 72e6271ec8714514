"""`imu-hil new`: write a starter project for a filter of the user's own."""

import argparse
import os
import shlex
from pathlib import Path

from harness.cli.requirement import Requirement
from harness.core.errors import InputError
from harness.core.files import read_bytes, write_atomically
from harness.core.paths import firmware_dir

_LEFT_BY_TOOLS = {"__pycache__", ".benchmarks", ".pytest_cache", "hil-results"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument("folder", type=Path, metavar="DIR", help="made if it does not exist")


def run(arguments: argparse.Namespace) -> int:
    """Write every file of the starter, or none if one would replace a file of the user's."""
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

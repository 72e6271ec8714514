"""The shipped scenarios, by suite."""

from functools import cache
from pathlib import Path

from harness.core.errors import InputError, suggest
from harness.core.paths import scenarios_dir

SUITES = {"core": (".",), "full": (".", "full"), "soak": ("soak",)}
"""The folders of each, under `scenarios/`."""


def scenario_names(suite: str = "core") -> list[str]:
    """The scenarios of a shipped suite."""
    if suite not in SUITES:
        raise InputError(f"there is no suite '{suite}'; {suggest(suite, SUITES)}")
    return [name for folder in SUITES[suite] for name in _files_in(folder)]


def shipped_files() -> dict[str, Path]:
    """The scenarios of every suite, by name."""
    folders = dict.fromkeys(folder for each in SUITES.values() for folder in each)
    return {name: path for folder in folders for name, path in _files_in(folder).items()}


@cache
def _files_in(folder: str) -> dict[str, Path]:
    paths = (scenarios_dir() / folder).glob("*.toml")
    return {path.stem: path for path in sorted(paths, key=lambda path: path.stem)}

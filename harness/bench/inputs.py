"""The inputs of the shipped suite: names, files and patterns, less those that are excluded."""

import fnmatch
import glob
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from harness.bench.options.table import Values
from harness.bench.project import Project
from harness.core.errors import InputError, suggest
from harness.scenario import scenario_names
from harness.scenario.suites import SUITES, shipped_files


def chosen_suite(values: Values) -> str:
    """The suite that `--suite` names, or else the project file."""
    suite: str = values.get("suite") or "core"
    if not values.get("suite"):
        with suppress(InputError):  # a bad project file is told of when the board is opened
            suite = Project.find(values).file.check.suite
    if suite not in SUITES:
        raise InputError(f"--suite {suite}: no such suite; {suggest(suite, SUITES)}")
    return suite


def chosen_inputs(values: Values) -> list[str]:
    """What is to be run, each once."""
    offered = _offered(values)
    for pattern in values.get("exclude") or ():
        known = [*offered, *shipped_files()]
        if not any(_matches(source, pattern) for source in known):
            remedy = suggest(pattern, dict.fromkeys(known))
            raise InputError(f"--exclude {pattern}: matches no input; {remedy}")
    if chosen := [source for source in offered if not is_excluded(source, values)]:
        return chosen
    raise InputError("--exclude leaves no input to run; narrow it")


def excluded_inputs(values: Values) -> list[str]:
    """What would have been run but for `--exclude`."""
    if not values.get("exclude"):
        return []
    return [source for source in _offered(values) if is_excluded(source, values)]


def is_excluded(source: str, values: Values) -> bool:
    """Whether `--exclude` names this input, by its path, file name or name."""
    return any(_matches(source, pattern) for pattern in values.get("exclude") or ())


def _matches(source: str, pattern: str) -> bool:
    names = (source, Path(source).name, Path(source).stem)
    return pattern in names or any(fnmatch.fnmatchcase(name, pattern) for name in names)


def _offered(values: Values) -> list[str]:
    suite = scenario_names(chosen_suite(values))
    given = values.get("input") or suite
    return list(dict.fromkeys(source for each in given for source in _expand(each, suite)))


def _expand(source: str, suite: list[str]) -> list[str]:
    """A pattern is looked for in the suite, then among files, then in the other suites."""
    if not any(sign in source for sign in "*?[") or os.path.lexists(source):
        return [source]

    def among(names: Iterable[str]) -> list[str]:
        return [name for name in names if fnmatch.fnmatchcase(name, source)]

    found = among(suite) or sorted(glob.glob(source, recursive=True))  # noqa: PTH207
    if found := found or among(shipped_files()):
        return found
    raise InputError(f"{source}: matches no shipped scenario and no file; check the pattern")

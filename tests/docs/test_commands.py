"""The manual names only commands and options that exist, and it names them all."""

import argparse
import functools
import importlib
import re
import shlex

import pytest

from harness.bench.options.session import PYTEST_OPTIONS
from harness.cli.main import COMMANDS
from tests.docs.pages import DOCS, MANUAL, PAGES, ROOT, blocks, read, spans

OPTION = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*")
OF_OTHER_PROGRAMS = {"--junitxml"}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@functools.cache
def parser_of(command):
    parser = argparse.ArgumentParser(allow_abbrev=False)
    importlib.import_module(f"harness.cli.{command}").add_arguments(parser)
    return parser


@functools.cache
def options_of(command):
    return {name for action in parser_of(command)._actions for name in action.option_strings}


def all_options():
    return {name for command in COMMANDS for name in options_of(command)} - {"-h"}


def code_lines(text):
    scripts = (block for block in blocks(text) if block.language in ("sh", "console", "yaml"))
    return [*spans(text), *(line for block in scripts for line in block.text.splitlines())]


def command_lines(text):
    """The words after each `imu-hil` that starts a command."""
    start = r"(?:^|\$ |&& |: |bin/)imu-hil ([a-z][^#&>|]*)"
    return [shlex.split(each) for line in code_lines(text) for each in re.findall(start, line)]


def mistakes(text):
    found = []
    for command, *words in command_lines(text):
        if command not in COMMANDS:
            found.append(command)
        else:
            given = OPTION.findall(" ".join(words))
            found += [f"{command} {name}" for name in given if name not in options_of(command)]
    known = all_options() | OF_OTHER_PROGRAMS | {"--hil-"}
    known |= {f"--hil-{option.name}" for option in PYTEST_OPTIONS}
    known |= {
        name for span in code_lines(text) if "tests." in span for name in OPTION.findall(span)
    }
    named = [name for span in spans(text) if span.startswith("--") for name in OPTION.findall(span)]
    named += re.findall(r"--hil-[a-z-]*", text)
    return found + [name for name in named if name not in known]


@each_page
def test_commands_and_options_exist(page):
    assert mistakes(read(page)) == []


def test_a_wrong_command_or_option_is_noticed():
    text = "`imu-hil chek`, `--strikt` and\n```sh\nimu-hil build --strict\npytest --hil-jobs=2\n```"
    assert mistakes(text) == ["chek", "build --strict", "--strikt", "--hil-jobs"]


def test_every_command_is_in_the_reference():
    assert {words[0] for words in command_lines(read(DOCS / "reference/commands.md"))} == set(
        COMMANDS
    )


def test_every_option_is_documented():
    assert all_options() - {name for page in MANUAL for name in OPTION.findall(read(page))} == set()


@each_page
def test_tox_environments_exist(page):
    named = {
        name for each in re.findall(r"tox -e ([\w,-]+)", read(page)) for name in each.split(",")
    }
    assert named <= set(re.findall(r"\[testenv:(.*)\]", read(ROOT / "tox.ini")))

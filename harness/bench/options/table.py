"""One option, and how it is handed to argparse and to pytest."""

import argparse
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

Values = Mapping[str, Any]
"""Options by `Option.key`: text or None, a list of texts if repeatable, a bool for a switch."""


@dataclass(frozen=True)
class Option:
    """A command-line option. Values stay text, so that one parser per option words its errors."""

    name: str
    help: str
    metavar: str | None = None
    """None makes it a switch."""
    repeatable: bool = False

    @property
    def key(self) -> str:
        """The name as a Python identifier."""
        return self.name.replace("-", "_")

    def keywords(self) -> dict[str, Any]:
        """What `add_argument` and pytest's `addoption` both take."""
        help_text = self.help.replace("%", "%%")
        if self.metavar is None:
            return {"action": "store_true", "help": help_text}
        if self.repeatable:
            return {"action": "append", "default": [], "metavar": self.metavar, "help": help_text}
        return {"metavar": self.metavar, "help": help_text}


def add_options(parser: argparse.ArgumentParser, title: str, options: Iterable[Option]) -> None:
    """Give an `imu-hil` command a group of options. `vars(arguments)` then holds their values."""
    group = parser.add_argument_group(title)
    for option in options:
        group.add_argument(f"--{option.name}", **option.keywords())


def spell(options: Iterable[Option], values: Values, prefix: str = "--") -> list[str]:
    """The words of a command line that gives these values again."""
    words = []
    for option in options:
        value = values.get(option.key)
        if option.metavar is None:
            words += [f"{prefix}{option.name}"] if value else []
        elif value is not None:
            given = value if option.repeatable else [value]
            words += [f"{prefix}{option.name}={each}" for each in given]
    return words

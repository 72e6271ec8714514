"""A table of a drafted file, in which each key can say what it rests on."""

import json
import textwrap
from dataclasses import dataclass, field
from typing import Any

from harness.core.text import one_line

_WIDTH = 98


@dataclass
class Table:
    """A key without a note is one that the firmware's behaviour leaves no doubt about."""

    heading: str
    keys: dict[str, Any] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    """By key. One for a key that has no value stands at the table's end."""

    def set(self, key: str, value: object, note: str | None = None) -> None:
        self.keys[key] = value
        if note:
            self.notes[key] = note

    def lines(self) -> list[str]:
        lines = [self.heading]
        for key in self.keys | self.notes:
            lines += comment(self.notes.get(key, ""))
            lines += [f"{key} = {_toml(self.keys[key], key)}"] if key in self.keys else []
        return lines


def comment(text: str) -> list[str]:
    lines = textwrap.wrap(one_line(text), _WIDTH, break_long_words=False, break_on_hyphens=False)
    return [f"# {each}" for each in lines]


def _toml(value: object, key: str) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{name} = {_toml(each, key)}' for name, each in value.items())} }}"
    return f"0x{value:02X}" if key == "address" else json.dumps(value, ensure_ascii=False)

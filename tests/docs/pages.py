"""The manual's pages, and the parts of them that the tests check."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
DOCS = ROOT / "docs"
MANUAL = [README, *sorted(DOCS.rglob("*.md"))]
PAGES = [*MANUAL, ROOT / "firmware_ref/starter/README.md"]

_FENCE = re.compile(r"^( *)```(\w*) ?([^\n]*)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Block:
    """A fenced block. `file` is what follows the language, as in ```c tilt.c."""

    language: str
    file: str
    text: str


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(text):
    return [Block(*each[1:3], textwrap.dedent(each[3])) for each in _FENCE.findall(text)]


def prose(text):
    return _FENCE.sub("", text)


def spans(text):
    """What stands in single backticks."""
    return [" ".join(each.split()) for each in re.findall(r"`([^`]+)`", prose(text))]


def anchors(text):
    """The headings, as GitHub names them in links."""
    headings = re.findall(r"^#+ (.*)", prose(text), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def sections(text):
    """The text under each heading, by that heading."""
    parts = re.split(r"^#+ (.*)\n", prose(text), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def rows(text):
    """The rows of the tables in a text, each a dictionary by column heading."""
    found = []
    for table in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
        lines = (re.split(r"(?<!\\)\|", line)[1:-1] for line in table.splitlines())
        headings, _, *body = ([cell.strip() for cell in line] for line in lines)
        found += [dict(zip(headings, row, strict=True)) for row in body]
    return found

"""A peripheral sees a narrow interface, and never the board."""

import re
from pathlib import Path

import pytest

import harness.virtual

NATIVE = Path(harness.virtual.__file__).parent / "native"
INTERFACE = {"peripheral.h", "system.h", "chip_facts.h", "device.h", "findings.h"}
INTERFACE |= {"framing.h", "link.h"}


def included_by(path):
    found = set()
    for name in re.findall(r'#\s*include\s*["<](.+)[">]', path.read_text()):
        header = next((each for each in (path.parent / name, NATIVE / name) if each.exists()), None)
        if header:
            found |= {header.resolve(), *included_by(header)}
    return found


def seen_by(path):
    return {header.relative_to(NATIVE).as_posix() for header in included_by(path)}


@pytest.mark.parametrize("path", sorted((NATIVE / "chip").iterdir()), ids=lambda path: path.name)
def test_a_peripheral_includes_only_its_own_header_and_the_interface(path):
    assert len([name for name in seen_by(path) - INTERFACE if name.startswith("chip/")]) <= 1
    assert [name for name in seen_by(path) - INTERFACE if not name.startswith("chip/")] == []


def test_an_indirect_include_is_seen():
    assert {"board.h", "cpu/it_block.h"} <= seen_by(NATIVE / "bus.c")

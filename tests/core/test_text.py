import os
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.core.text import command_line, one_line, printable

LATIN_1 = os.fsdecode(b"caf\xe9")


@given(st.text(st.characters(exclude_categories=())))
def test_any_text_becomes_one_line_that_can_be_saved(text):
    shown = one_line(text)
    assert len(f"<{shown}>".splitlines()) == 1
    assert min(f"{shown} ".encode()) >= ord(" ")
    assert one_line(shown) == shown
    assert printable(text).count("\n") == text.count("\n")


def test_names_in_any_script_stay_as_they_are():
    name = "Prüfstand 走る\u3000 10.00\u202fAM C:\\data"
    assert one_line(name) == name
    assert one_line(f"{LATIN_1}\n\x1b[2J") == r"caf\xe9\n\x1b[2J"


@pytest.mark.needs("bash")
def test_a_shell_gets_the_very_words():
    words = [LATIN_1, "a\nPASSED", "it's\\ \x1b", "$HOME; é", "", "\u2028"]
    line = command_line(["printf", "%s|", *words])
    assert line.isprintable()
    assert subprocess.check_output(["bash", "-c", line]) == os.fsencode("|".join([*words, ""]))


def test_quoting_for_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    words = [r"--rig=C:\x\rig.toml", r"C:\My Data\a&b.csv", "C:\\My Data\\", r"a\"b", "", "a\nb"]
    expected = r'--rig=C:\x\rig.toml "C:\My Data\a&b.csv" "C:\My Data\\" "a\\\"b" "" "a\nb"'
    assert command_line(words) == expected

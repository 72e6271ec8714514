"""Every command's help, names that try to forge output, and faults of our own."""

import os
import re
import shutil
from pathlib import Path

import pytest

from harness.cli.main import COMMANDS
from tests.bad_input.documents import FORGERY, FORMAT_1, spoiled

NOD = FORMAT_1 / "nod.toml"


def assert_nothing_is_forged(text):
    assert "\x1b" not in text
    assert not re.search(r"^\s*(PASSED$|::error::)", text, re.MULTILINE)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help(imu_hil, capfd, command):
    with pytest.raises(SystemExit) as ending:
        imu_hil(*command.split(), "--help")
    assert ending.value.code == 0
    assert capfd.readouterr().out.startswith(f"usage: imu-hil {command}")


@pytest.mark.parametrize(
    ("name", "shown"),
    [(os.fsdecode(b"caf\xe9"), r"caf\xe9"), (FORGERY, r"a\nPASSED\n")],
    ids=["Latin-1", "line breaks"],
)
def test_an_odd_name_is_shown_as_text_by_a_failing_check(imu_hil, name, shown):
    shutil.copy(NOD, f"{name}.toml")
    Path("imu-hil.toml").write_text("[filter.gd]\nbudget_cycles = 1")
    result = imu_hil("check", f"{name}.toml", "--filter=gd", "--junit=junit.xml")
    assert result.status == 1
    assert shown in result.out
    exports = [imu_hil("report", f"--format={kind}") for kind in ("markdown", "csv")]
    assert [each.status for each in exports] == [0, 0]
    for each in (result, *exports):
        assert_nothing_is_forged(each.out + each.err)


@pytest.mark.parametrize(
    "words", [("inspect",), ("check", "--baseline"), ("replay",), ("report",), ()]
)
def test_a_missing_file_with_an_odd_name_is_one_line(imu_hil, words):
    result = imu_hil(*words, FORGERY)
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert_nothing_is_forged(result.err)


@pytest.mark.parametrize("kind", ["markdown", "csv"])
@pytest.mark.parametrize("place", [("filter",), ("scenario",), ("setup", "toolchain")])
def test_names_in_a_results_file_forge_nothing_in_an_export(imu_hil, kind, place):
    Path("r.json").write_text(spoiled("results.json", ("runs", 0, *place), FORGERY))
    result = imu_hil("report", "r.json", f"--format={kind}")
    assert result.status == 0
    assert_nothing_is_forged(result.out)


@pytest.mark.parametrize("words", [("inspect", NOD), ("check", NOD, "--filter=gd")])
def test_a_fault_of_our_own_blames_neither_firmware_nor_rig(imu_hil, monkeypatch, tmp_path, words):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("harness.Scenario.recording", lambda _: 1 / 0)
    result = imu_hil(*words)
    assert result.status == 70
    (line,) = result.err.splitlines()
    assert "internal error" in line
    assert "ZeroDivisionError" in Path(line.rpartition(" with ")[2]).read_text()

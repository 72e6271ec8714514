"""Choosing a version of the cycle model, and the note on what it was not compared with."""

import pytest

from harness.bench.bench import Bench
from harness.board import Board
from harness.build import build_firmware
from harness.scenario import load_scenario
from harness.virtual import virtual_board
from harness.virtual.cycle_model import MODEL_VERSION, uncompared


def test_the_board_tells_the_version_that_it_counts_by():
    samples = load_scenario("walk_straight").recording().samples()[:40]
    told, cycles = [], []
    for version in (None, 1, None, 1, 99):
        virtual_board("f405-versions").use_cycle_model(version)
        with Board("virtual:f405-versions", "virtual://f405-versions") as board:
            told.append(board.load(build_firmware()).cycle_model)
            cycles.append(board.stream("mkmc", samples, {}).cycles.sum())

    assert told == [MODEL_VERSION, 1, MODEL_VERSION, 1, MODEL_VERSION]
    assert cycles[0] == cycles[2] == cycles[4] != cycles[1] == cycles[3]


@pytest.mark.parametrize(
    ("version", "chip", "flash_acr", "named"),
    [
        (2, "stm32f405", 0x705, None),
        (2, "stm32f407", 0x005, None),
        (2, "stm32f405", 0x000, None),
        (None, "stm32f411", 0x103, None),
        (2, "stm32f405", 0x605, "for FLASH_ACR 0x605,"),
        (1, "stm32f405", 0x703, "for FLASH_ACR 0x703,"),
        (2, "stm32f446", 0x705, "for an STM32F446,"),
        (2, "stm32f401", 0x702, "for an STM32F401 with FLASH_ACR 0x702,"),
    ],
)
def test_conditions_that_were_not_compared_are_named(version, chip, flash_acr, named):
    notes = uncompared(version, chip, flash_acr)
    assert [named in note for note in notes] == ([True] if named else [])


@pytest.mark.parametrize(("chip", "count"), [("stm32f405", 0), ("stm32f411", 1)])
def test_a_run_carries_the_note(chip, count, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Bench.from_options({"chip": chip}) as bench:
        notes = bench.run("gd", "walk_straight").capture.notes
    assert sum("has not been compared" in note for note in notes) == count

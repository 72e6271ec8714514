"""Timing whole segments gives exactly what timing each instruction does."""

import random
import sys

import numpy as np
import pytest

from harness.board import Board
from harness.build import build_firmware, build_program
from harness.scenario import load_scenario
from harness.virtual import library, virtual_board
from harness.virtual.board import runner_of
from harness.virtual.cycle_model import MODEL_VERSION
from harness.virtual.emulator import EngineApi
from harness.virtual.machine import Adapter
from tests.timing import test_core_rules, test_flash_rules, test_fpu_rules, test_memory_rules
from tests.timing.paths import choose_path, timing_of
from tests.timing.random_program import DMA_BUFFER, PLACES, SUMS, program_around, random_program
from tests.timing.snippets import measure, repeat
from tests.virtual.rig import FIRMWARE, Rig


def start_afresh(name, firmware, *, slow):
    """A new board that has the firmware and has not run it yet, whatever the host's timing was."""
    timing = choose_path(virtual_board(name), slow=slow)
    rig = Rig(name, firmware)
    rig.session.close()
    machine = runner_of(rig.board).machine
    machine.power_cycle()
    machine.clear_findings()
    return machine, timing


def follow(machine, timing, seed):
    """All that can be seen of the board at the end of each of many short runs."""
    generator = random.Random(seed)
    machine.plug_in(Adapter(1_000_000, 8, 0, 1, 0.0001, 0))
    first, seen = timing.cycles, []
    for _ in range(300):
        machine.send(bytearray(generator.randbytes(generator.randrange(40))))
        machine.run(generator.uniform(0, 0.001))
        memory = [machine.read(place - 64, 4, 4, 48) for place in (SUMS + 64, *PLACES)]
        seen.append((timing.cycles - first, machine.receive(), machine.collect_findings(), memory))
    return seen


@pytest.mark.parametrize(
    ("seed", "flash_acr", "parts"), [(1, 0x705, 3), (2, 0x705, 30), (3, 0x105, 12), (4, 0, 12)]
)
def test_random_firmware_under_interrupts_and_dma(tmp_path, seed, flash_acr, parts):
    (tmp_path / "random.S").write_text(random_program(seed, flash_acr, parts))
    firmware = build_program([tmp_path / "random.S"])
    seen, singly = {}, {}
    for slow in (False, True):
        machine, timing = start_afresh(f"f405-random-{seed}-{slow}", firmware, slow=slow)
        before = timing.singly_timed
        seen[slow] = follow(machine, timing, seed)
        singly[slow] = timing.singly_timed - before

    for fast, slow in zip(seen[False], seen[True], strict=True):
        assert fast == slow
    interrupts = seen[True][-1][-1][0][1]
    assert interrupts > 2000
    assert singly[False] < 0.7 * singly[True]


@pytest.mark.skipif(sys.platform != "linux", reason="Unicorn may not name its inner functions")
def test_unicorns_inner_parts_are_found():
    """Otherwise a new Unicorn would cost a fifth of the speed unnoticed."""
    assert timing_of(runner_of(virtual_board("f405-paths")).machine).reads_in_place
    assert library.load()[1].it_flag_offset


def test_results_are_the_same_without_unicorns_inner_parts(tmp_path, monkeypatch):
    (tmp_path / "random.S").write_text(random_program(5, 0x705, 12))
    firmware = build_program([tmp_path / "random.S"])
    usual = follow(*start_afresh("f405-inner", firmware, slow=False), seed=5)

    native, api = library.load()
    monkeypatch.setattr(library, "load", lambda: (native, EngineApi(public=api.public)))
    machine, timing = start_afresh("f405-public", firmware, slow=False)
    assert not timing.reads_in_place
    assert follow(machine, timing, seed=5) == usual


def test_tasks_under_a_preemptive_kernel():
    firmware = build_program([FIRMWARE / "kernel.c"])
    seen = {}
    for slow in (False, True):
        machine, timing = start_afresh(f"f405-kernel-{slow}", firmware, slow=slow)
        first = timing.cycles
        machine.run(0.05)
        seen[slow] = timing.cycles - first, machine.read(0x2000_0000, 4, 4, 0x8000)
    assert seen[False] == seen[True]


@pytest.mark.parametrize(("version", "slow"), [(MODEL_VERSION, True), (1, True), (1, False)])
@pytest.mark.parametrize(
    "module", [test_core_rules, test_flash_rules, test_fpu_rules, test_memory_rules]
)
def test_rules_hold_on_both_paths_and_in_the_first_model(tmp_path, module, version, slow):
    board = virtual_board("f405-paths")
    board.use_cycle_model(version)
    choose_path(board, slow=slow)
    measured = measure(module.RULES, tmp_path, board.name)
    assert {rule.name: cycles for rule, cycles in measured.items()} == {
        rule.name: rule.cycles_in(version) for rule in module.RULES
    }


def test_reference_filters_and_their_profiles():
    samples = load_scenario("rough_ride").recording().samples()[:400]
    seen, singly = {}, {}
    for slow in (False, True):
        name = f"f405-filters-{slow}"
        timing = choose_path(virtual_board(name), slow=slow)
        with Board(f"virtual:{name}", f"virtual://{name}") as board:
            board.load(build_firmware())
            before, seen[slow] = timing.singly_timed, []
            for each in board.info.filters:
                virtual_board(name).start_profile()
                output = board.stream(each, samples, {})
                profile = virtual_board(name).stop_profile()
                seen[slow].append((output.cycles, output.quaternions, profile))
        singly[slow] = timing.singly_timed - before

    np.testing.assert_equal(seen[False], seen[True])
    assert singly[False] < 0.1 * singly[True]


@pytest.mark.parametrize("edge", [DMA_BUFFER, 0x2001_C000], ids=["DMA's memory", "SRAM2"])
def test_a_table_that_reaches_over_an_edge(tmp_path, edge):
    """The same look-up first runs for long on a table that lies well below the edge."""
    loop = f"""
        ldr r5, ={edge - 0x200}; ldr r6, ={edge - 32}; movs r1, #0
        1: ldr r0, [r6, #32]; ldr r0, [r6]; adds r1, #1; cmp r1, #2048; bne 1b  // no longer watched
        2: {repeat(30, "ror r0, #1")}; b 3f
        3: and r2, r1, #60; ldr r3, [r5, r2]; ldr r4, [r5]; add r0, r3; str r0, [r5, #-4]
        adds r1, #4; cmp r1, #0x4000; it eq; moveq r5, r6; ldr r2, ={SUMS}; str r0, [r2, #8]; b 2b
    """
    (tmp_path / "edge.S").write_text(program_around([loop], 0x705))
    firmware = build_program([tmp_path / "edge.S"])
    fast, slow = (
        follow(*start_afresh(f"f405-edge-{edge:x}-{slow}", firmware, slow=slow), seed=1)
        for slow in (False, True)
    )
    assert fast == slow

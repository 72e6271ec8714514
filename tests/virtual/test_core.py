"""Exceptions and sleep as the ARMv7-M manual has them."""

from itertools import pairwise

import pytest

from harness.build import build_program
from tests.virtual.rig import BFAR, CFSR, FIRMWARE, HFSR, Rig

FPU_STATE = 0x80C0_0000

NOTES = {
    "preemption": [17, 16, 17, 18, 0],
    "priority_groups": [17, 17, 16, 18, 0],
    "masks": [16, 0, 16, 97, 0],
    "priority_bits": [0xF0],
    "wfi_with_primask": [0, 1],
    "sleep_on_exit": [3],
    "lazy_stacking": [1, 0, FPU_STATE, FPU_STATE, 0],
    "eager_stacking": [0, 0, FPU_STATE, FPU_STATE, 0],
    "unprivileged_thread": [0xFFFF_FFFD, 1, 0, 3],
    "vectors_in_ram": [14],
    "wfe": [0, 1],
    "new_pages_in_it_blocks": [128],
    "interrupted_it_blocks": [2500 * 5 + 2500 * 10, 1],
    "code_in_ram": [1, 2, 3],
    "boot_alias": [1, 7],
    "software_reset": [0b1010, 0],
    "exclusive_monitor": [0, 1, 1, 1],
    "refused_store_in_it_block": [1, 6, 0],
    "dropped_fpu_context": [0xFFFF_FFE9, 4, 0xFFFF_FFF9, 0],
    "fpu_context_behind_skipped_use": [4],
    "fpu_context_on_second_pass": [0, 0x2000_0000],
    "base_priority": [0x50, 0x50, 0x40, 0x40, 0xF0],
    "tickless_idle": [500, 0, 1, 100, 1, 1],
}


@pytest.mark.parametrize("trial", NOTES)
def test_correct_firmware_sees_what_the_architecture_promises(rig, trial):
    assert rig.run(trial) == NOTES[trial]
    assert (rig.exception, rig.rules) == (0, [])


@pytest.mark.parametrize(
    ("trial", "exception", "cfsr", "bfar"),
    [
        ("own_fault_handlers", 6, 1 << 16, None),
        ("bus_error", 3, 0x8200, 0x3000_0124),
        ("late_store", 3, 0x0400, None),
        ("unbuffered_store", 3, 0x8200, 0x3000_0124),
        ("load_past_ram", 3, 0x8200, 0x2002_0000),
        ("unaligned_float", 3, 1 << 24, None),
        ("fpu_without_barrier", 3, 1 << 19, None),
        ("double_precision", 3, 1 << 16, None),
    ],
)
def test_fault_registers(rig, trial, exception, cfsr, bfar):
    rig.run(trial)

    assert (rig.exception, rig.target.read32(CFSR)) == (exception, cfsr)
    assert rig.target.read32(HFSR) == (exception == 3) << 30
    assert bfar in (None, rig.target.read32(BFAR))


def test_a_plain_unaligned_load_faults_only_when_asked_to(rig):
    assert rig.run("unaligned_load") == [0x4433_2211]
    assert rig.target.read32(CFSR) == 1 << 24


def test_a_fault_inside_an_it_block_is_precise_and_can_be_resumed(rig):
    assert rig.run("fault_in_it_block") == [1, 3, 1, 0]


def test_a_polling_loop_keeps_exact_time_although_it_is_skipped(rig):
    times = rig.run("polls_for_a_second", seconds=2)

    assert len(times) == 20
    assert all(abs(later - earlier - 8_400_000) < 30 for earlier, later in pairwise(times[1:]))


def test_a_loop_that_changes_only_ram_is_not_skipped(rig):
    (cycles_a_lap,) = rig.run("counts_in_ram")

    assert 6 <= cycles_a_lap <= 12


def test_the_profile_holds_the_cycles_that_the_firmware_timed(rig):
    rig.board.start_profile()
    (timed,) = rig.run("timed_section")
    profile = rig.board.stop_profile()

    assert sum(causes.total for causes in profile.values()) == pytest.approx(timed, abs=10)


@pytest.mark.parametrize(
    "toolchain", ["zig", pytest.param("gcc", marks=pytest.mark.needs("arm-none-eabi-gcc"))]
)
def test_a_preemptive_kernel_with_an_interrupt_driven_usart(toolchain):
    rig = Rig("f405-kernel", build_program([FIRMWARE / "kernel.c"], toolchain=toolchain))
    message = bytes(range(ord("A"), ord("z")))
    with rig.session, rig.port(baudrate=115_200) as port:
        rig.target.reset_and_halt()
        start = rig.board.seconds
        rig.target.resume()
        port.write(message + b"?")
        answer = port.read(len(message) + 1)
        rig.target.halt()
        seconds = rig.board.seconds - start

        assert answer == bytes(byte + 1 for byte in message) + b"y"
        assert rig.read("ticks") == pytest.approx(20_000 * seconds, abs=40)
        assert rig.read("switches") > rig.read("ticks") > 200
        assert rig.rules == []

"""What stock pyOCD can do with the board."""

import random
import subprocess
import sys
import time

import pytest
from pyocd.core.exceptions import ProbeError, TransferFaultError
from pyocd.core.helpers import ConnectHelper
from pyocd.core.target import Target
from pyocd.coresight.cortex_m import CortexM
from pyocd.flash.eraser import FlashEraser
from pyocd.flash.loader import MemoryLoader

from harness.build import build_firmware
from harness.core.errors import InputError
from harness.virtual import virtual_board
from tests.virtual.rig import open_session

FLASH, SRAM, CCM = 0x0800_0000, 0x2000_0000, 0x1000_0000


def program(session, address, data):
    loader = MemoryLoader(session, smart_flash=False)
    loader.add_data(address, data)
    loader.commit()


def wait_for_halt(rig):
    rig.finish()
    assert rig.target.get_state() == Target.State.HALTED
    return rig.target.read_core_register("pc")


def set_options(target, options):
    for key in (0x0819_2A3B, 0x4C5D_6E7F):
        target.write32(0x4002_3C08, key)
    target.write32(0x4002_3C14, options | 2)
    target.reset_and_halt()


def test_the_pyocd_command_flashes_the_reference_firmware(tmp_path):
    command = [sys.executable, "-m", "pyocd", "flash", "-u", "virtual:f405", "-t", "stm32f405rg"]
    command += ["--format", "elf", build_firmware().path]

    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)

    assert done.returncode == 0, done.stderr
    assert "programmed" in done.stderr


def test_importing_pyocd_registers_everything_and_loads_nothing_heavy():
    script = (
        "import sys, pyocd, serial; "
        "assert 'stm32f405rg' in pyocd.target.TARGET; "
        "assert not {'numpy', 'unicorn', 'pydantic'} & set(sys.modules); "
        "serial.serial_for_url('virtual://f405', do_not_open=True)"
    )

    subprocess.run([sys.executable, "-c", script], check=True, timeout=300)


def test_the_probe_is_listed_only_when_asked_for():
    def listed(unique_id):
        probes = ConnectHelper.get_all_connected_probes(blocking=False, unique_id=unique_id)
        return [probe.unique_id for probe in probes if probe.vendor_name == "imu-hil"]

    assert listed(None) == listed("f405") == listed("virtual:f406") == []
    assert listed("virtual:") == listed("virtual:f405") == ["f405"]


def test_programming_spans_sectors_and_erasing_is_by_sector():
    data = random.Random(0).randbytes(0x2000)
    with open_session("f405-flash") as session:
        program(session, FLASH + 0xF000, data)
        assert bytes(session.target.read_memory_block8(FLASH + 0xF000, len(data))) == data

        FlashEraser(session, FlashEraser.Mode.SECTOR).erase([FLASH + 0x1_0000])
        kept = bytes(session.target.read_memory_block8(FLASH + 0xF000, len(data)))
        assert kept == data[:0x1000] + b"\xff" * 0x1000

        FlashEraser(session, FlashEraser.Mode.CHIP).erase()
        assert session.target.read32(FLASH + 0xF000) == 0xFFFF_FFFF
    assert virtual_board("f405-flash").findings == ()


def test_flashing_is_safe_while_interrupts_and_a_fast_clock_are_running(own_rig):
    own_rig.start("polls_for_a_second")

    program(own_rig.session, FLASH, bytes(range(256)))

    assert own_rig.target.read_memory_block8(FLASH, 256) == list(range(256))
    assert own_rig.rules == []


def test_read_protection_hides_the_flash_and_lifting_it_erases(own_rig):
    set_options(own_rig.target, 0x0FFF_55EC)
    with pytest.raises(TransferFaultError):
        own_rig.target.read32(FLASH)
    assert own_rig.target.read32(0x1FFF_C000) >> 8 & 0xFF == 0x55

    set_options(own_rig.target, 0x0FFF_AAEC)

    assert own_rig.target.read32(FLASH) == 0xFFFF_FFFF


def test_a_write_protected_sector_keeps_its_contents(own_rig):
    before = own_rig.target.read32(FLASH)
    set_options(own_rig.target, 0x0FFE_AAEC)

    with pytest.raises(Exception, match="erase"):
        program(own_rig.session, FLASH, bytes(8))
    assert own_rig.target.read32(FLASH) == before


@pytest.mark.parametrize("start", [SRAM + 0x83FD, CCM + 0x3FD])
def test_memory_of_every_width(rig, start):
    rig.prepare("echo")
    rig.target.write_memory_block8(start, list(range(1, 14)))
    rig.target.write16(start + 5, 0xBEEF)

    assert rig.target.read32(start + 3) == 0xBEEF_0504
    assert rig.target.read_memory_block8(start, 9) == [1, 2, 3, 4, 5, 0xEF, 0xBE, 8, 9]


def test_reading_nowhere_is_a_transfer_fault_and_no_finding(rig):
    rig.prepare("echo")
    rig.target.read32(0x4001_3000)

    with pytest.raises(TransferFaultError):
        rig.target.read_memory_block32(SRAM + 0x1_FFF8, 4)
    assert rig.rules == []


def test_core_registers_keep_what_is_written(rig):
    values = {"r0": 1, "r12": 2, "lr": 3, "msp": SRAM + 8, "psp": SRAM + 16, "s31": 1.5}
    values |= {"primask": 1, "basepri": 0x50, "control": 3, "xpsr": 0xA10F_0000, "fpscr": 1 << 22}
    rig.prepare("echo")
    for name, value in values.items():
        rig.target.write_core_register(name, value)

    core = rig.target.selected_core
    assert {name: core.read_core_register(name) for name in values} == values
    assert core.read_core_register("sp") == SRAM + 16


def test_the_core_runs_while_the_host_sleeps_and_stands_while_halted(rig):
    rig.start("sleep_for_ever")
    time.sleep(0.2)
    assert rig.target.get_state() in (Target.State.SLEEPING, Target.State.RUNNING)
    rig.target.halt()
    milliseconds = rig.read("laps")

    with rig.port() as port:
        port.read(1)

    assert milliseconds >= 200
    assert rig.read("laps") == milliseconds


@pytest.mark.parametrize("kind", [Target.BreakpointType.HW, Target.BreakpointType.AUTO])
def test_a_breakpoint_stops_each_lap(rig, kind):
    address = rig.firmware.symbol("count_lap")
    rig.prepare("count_for_ever")
    rig.target.set_breakpoint(address, kind)
    for lap in range(3):
        rig.target.resume()
        assert (wait_for_halt(rig), rig.read("laps")) == (address, lap)
        assert rig.target.get_halt_reason() == Target.HaltReason.BREAKPOINT

    rig.target.remove_breakpoint(address)
    rig.target.resume()

    assert rig.read("laps") > 1000


def test_a_software_breakpoint_in_code_that_has_run(rig):
    rig.prepare("echo")
    rig.target.write_memory_block32(SRAM + 0x9000, [0x3001_3001, 0xBF00_E7FC])
    rig.target.write_core_register("pc", SRAM + 0x9000)
    rig.target.resume()
    rig.target.halt()

    rig.target.set_breakpoint(SRAM + 0x9002, Target.BreakpointType.SW)
    rig.target.resume()

    assert wait_for_halt(rig) == SRAM + 0x9002
    rig.target.remove_breakpoint(SRAM + 0x9002)


def test_steps_go_one_instruction_at_a_time_through_an_it_block(rig):
    start = rig.firmware.symbol("conditional_steps")
    rig.prepare("echo")
    rig.target.write_core_register("pc", start)
    trace = []
    for _ in range(6):
        rig.target.step()
        trace.append(tuple(rig.target.read_core_registers_raw(["pc", "r4"])))

    assert trace == [(start + 2 * (n + 1), r4) for n, r4 in enumerate([0, 0, 1, 3, 7, 15])]


def test_a_step_ends_even_in_a_lock_up(rig):
    rig.prepare("echo")
    rig.target.write_core_register("faultmask", 1)
    rig.target.write_core_register("pc", 0x3000_0000)
    rig.target.write32(CortexM.DHCSR, CortexM.DBGKEY | CortexM.C_DEBUGEN | CortexM.C_STEP)

    assert rig.target.get_state() == Target.State.HALTED
    assert rig.rules == ["wild-jump", "lock-up"]
    rig.target.halt()


def test_a_watchpoint_stops_after_the_store(rig):
    address = rig.firmware.symbol("laps")
    rig.start("count_for_ever")
    rig.target.halt()
    before = rig.read("laps")

    rig.target.set_watchpoint(address, 4, Target.WatchpointType.WRITE)
    rig.target.resume()
    pc = wait_for_halt(rig)
    rig.target.remove_watchpoint(address, 4, Target.WatchpointType.WRITE)

    assert (rig.firmware.function_at(pc), rig.read("laps")) == ("count_lap", before + 1)


@pytest.mark.parametrize(
    ("address", "kind", "stop"),
    [
        (SRAM + 0x9020, Target.WatchpointType.READ, 4),
        (SRAM + 0x9024, Target.WatchpointType.WRITE, 6),
        (0x0800_0004, Target.WatchpointType.READ, 8),
    ],
    ids=["load beside the code", "store beside the code", "load from flash"],
)
def test_a_watchpoint_sees_pages_that_hold_code(rig, address, kind, stop):
    code = SRAM + 0x9000
    rig.prepare("echo")
    # nop; ldr r2, [r0, #32]; str r2, [r0, #36]; ldr r2, [r1, #4]; nop; bkpt
    rig.target.write_memory_block32(code, [0x6A02_BF00, 0x684A_6242, 0xBE00_BF00, *[7] * 6, 0])
    rig.target.write_core_registers_raw(["r0", "r1", "pc"], [code, 0x0800_0000, code])

    rig.target.set_watchpoint(address, 4, kind)
    rig.target.resume()
    pc = wait_for_halt(rig)
    rig.target.remove_watchpoint(address, 4, kind)

    assert pc == code + stop
    assert rig.target.read32(code + 36) == (7 if stop > 4 else 0)


def test_vector_catch_stops_before_the_fault_handler(own_rig):
    own_rig.target.set_vector_catch(Target.VectorCatch.HARD_FAULT)
    own_rig.start("bus_error")

    assert wait_for_halt(own_rig) == own_rig.target.read32(FLASH + 12) - 1


@pytest.mark.parametrize("kind", [Target.ResetType.SYSRESETREQ, Target.ResetType.HARDWARE])
def test_a_plain_reset_lets_a_halted_core_go(rig, kind):
    with rig.port() as port:
        rig.prepare("echo")
        rig.target.reset(kind)
        port.write(b"hello")

        assert port.read(5) == b"hello"


def test_the_reset_line_keeps_ram_and_a_power_cycle_does_not(own_rig):
    own_rig.prepare("sleep_for_ever")
    own_rig.target.write32(SRAM + 0x9000, 0)
    own_rig.target.reset_and_halt(Target.ResetType.HARDWARE)
    assert (own_rig.target.read32(0x4002_3874) >> 25, own_rig.target.read32(SRAM + 0x9000)) == (
        2,
        0,
    )

    own_rig.board.power_cycle()

    assert own_rig.target.read32(0x4002_3874) >> 25 == 7
    assert own_rig.target.read32(SRAM + 0x9000) != 0


def test_a_wrong_name_or_crystal_is_refused_in_one_line():
    with pytest.raises(InputError, match="no virtual board 'f406'; use f405"):
        virtual_board("f406")
    with pytest.raises(ProbeError, match="4 to 26 MHz, not 8e"):
        open_session("f405", **{"virtual.crystal_mhz": 8e6})

"""Each rule is broken by a small firmware, which meets silicon's behaviour and a named cause."""

import re
from pathlib import Path
from typing import NamedTuple

import pytest
from pyocd.core.exceptions import Error as PyocdError
from pyocd.core.exceptions import TransferError
from pyocd.core.target import Target
from pyocd.flash.eraser import FlashEraser

import harness.virtual
from harness.board import Board
from harness.build import BuildSettings, build_firmware
from harness.scenario import load_scenario
from harness.virtual import virtual_board
from harness.virtual.findings import RULES
from tests.virtual.rig import CFSR, HFSR, open_session


class Case(NamedTuple):
    words: str  # from the message
    notes: tuple = ()  # what the firmware saw
    cfsr: int = 0
    fatal: bool = True
    sends: bytes = b""  # from the host
    then: tuple = ()  # the rules that break as a result


CASES = {
    "clock-gated": Case("USART2_BRR is lost: USART2's clock is off", (0,)),
    "clock-enable-delay": Case("GPIOA_ODR may be lost", (0,)),
    "flash-wait-states": Case("4 wait states, but 168 MHz needs 5", then=("lock-up",)),
    "flash-latency-read-back": Case("read FLASH_ACR back"),
    "flash-store": Case("0x080F0000", (0xFFFF_FFFF,), fatal=False),
    "voltage-scale": Case("168 MHz needs a higher voltage scale"),
    "core-too-fast": Case("180 MHz from a source of 8 MHz"),
    "bus-too-fast": Case("APB1 runs at 84 MHz, and 42 MHz is the most"),
    "pll-input": Case("0.32 MHz (8 MHz / PLLM 25)", (1,)),
    "pll-vco": Case("672 MHz"),
    "pll-while-on": Case("RCC_PLLCFGR is lost", (1,)),
    "pll-source-off": Case("HSEON", (0,), fatal=False),
    "tx-pin": Case(
        "USART2 sends, but no TX pin is set to alternate function 7; set one, such as PA2"
    ),
    "rx-pin": Case("such as PA3", fatal=False, sends=b"a"),
    "baud-mismatch": Case("1,000,000 baud and the host at 2,000,000", (0,), sends=b"a"),
    "framing-mismatch": Case("7 data bits and even parity", sends=b"a"),
    "overrun": Case("every 840 cycles", (0x28, ord("a"), 0), fatal=False, sends=b"abc"),
    "tx-overwritten": Case("before TXE", fatal=False),
    "dma-ccm": Case("DMA2 stream 0 stopped with a transfer error", (0x08,)),
    "dma-bus-error": Case("nothing at 0x20020000", (0x08,)),
    "dma1-memory-to-memory": Case("use DMA2", (0,)),
    "dma-request": Case("channel 3 gets no request from USART2; use DMA1 stream 5 channel 4"),
    "dma-while-enabled": Case("DMA1 stream 5", (8,), fatal=False),
    "code-in-ccm": Case("0x10000000", cfsr=1 << 8),
    "fpu-off": Case("CPACR", cfsr=1 << 19),
    "trace-off": Case("TRCENA", (0,)),
    "trace-off-write": Case("TRCENA", (0,), fatal=False),
    "cycle-counter-off": Case("CYCCNTENA", fatal=False),
    "unwritten-ram": Case("0x20010000", (1,), fatal=False),
    "alignment": Case("unaligned access at 0x2000", cfsr=1 << 24),
    "division-by-zero": Case("DIV_0_TRP", cfsr=1 << 25),
    "undefined-instruction": Case("undefined", cfsr=1 << 16),
    "thumb-bit": Case("Thumb bit", cfsr=1 << 17),
    "wild-jump": Case("0x40000000", cfsr=1 << 0),
    "bus-error": Case("0x30000124", cfsr=1 << 15 | 1 << 9),
    "unprivileged-access": Case("0xE000ED04", cfsr=1 << 15 | 1 << 9),
    "stacking-error": Case("0x1FFFFFE0", cfsr=1 << 12),
    "exception-return": Case("0xFFFFFFF1", cfsr=1 << 18),
    "vector-table": Case("0x30000000", then=("lock-up",)),
    "vector-table-alignment": Case("0x20000100", fatal=False),
    "svc-masked": Case("SVC"),
    "sleep-erratum": Case("three NOPs", fatal=False),
    "watchdog-reset": Case("watchdog", (1,), fatal=False),
    "unmodelled-peripheral": Case("DAC is not modelled: DAC_CR", (0x44,), fatal=False),
    "stand-in": Case("RTC is a stand-in: its calendar stands still", fatal=False),
    "bus-pin": Case("alternate function 5, such as PA5", fatal=False),
    "spi-mode-fault": Case("SPI1 stopped with a mode fault", (0x200,), fatal=False),
    "unmodelled-feature": Case("MPU_CTRL", fatal=False),
    "unmodelled-deep-sleep": Case("Stop and Standby", fatal=False),
}
TESTED_APART = {
    "swd-pins",
    "lock-up",
    "breakpoint-without-debugger",
    "over-drive",
    "absent-peripheral",
    "two-selected",
    "select-too-early",
    "overclocked",
}


@pytest.mark.parametrize("rule", CASES)
def test_a_broken_rule_is_caught_and_named(rig, rule, caplog):
    case = CASES[rule]
    with rig.port() as port:
        rig.start(rule.replace("-", "_"))
        port.write(case.sends)
        notes = rig.finish(seconds=0.005)

    assert rig.rules == [rule, *case.then]
    finding = rig.board.findings[0]
    assert case.words in finding.message
    assert finding.fatal == case.fatal
    assert rig.firmware.function_at(finding.pc)
    assert str(finding) in caplog.text
    assert tuple(notes) == case.notes
    assert rig.target.read32(CFSR) == case.cfsr


@pytest.mark.parametrize("cure", ["nops", "prefetch", "dma_clock", "another_address"])
def test_each_cure_of_the_sleep_erratum_is_accepted(rig, cure):
    rig.run(f"sleep_with_{cure}", seconds=0.002)

    assert (rig.target.get_state(), rig.rules) == (Target.State.SLEEPING, [])


def test_every_rule_is_worded_tested_and_documented():
    package = Path(harness.virtual.__file__).parent
    sources = [path for path in package.rglob("*.c") if path.parent.name != "timing"]
    reported = {
        word for path in sources for word in re.findall(r'"([a-z0-9-]+)"', path.read_text())
    }
    manual = (Path(__file__).parents[2] / "docs/internals/virtual-board.md").read_text()

    assert reported == set(RULES) == set(CASES) | TESTED_APART
    assert [rule for rule in RULES if f"`{rule}`" not in manual] == []


@pytest.mark.parametrize("trial", ["fpu_off", "alignment", "bus_error", "undefined_instruction"])
def test_a_fault_escalates_and_stacks_the_pc_of_its_finding(rig, trial):
    rig.run(trial)

    assert (rig.exception, rig.target.read32(HFSR)) == (3, 1 << 30)
    assert rig.stacked_pc == rig.board.findings[0].pc
    assert rig.firmware.function_at(rig.stacked_pc) == trial


def test_a_fault_in_the_fault_handler_locks_the_core_up(rig):
    rig.run("lock_up", seconds=0.001)

    assert rig.rules == ["undefined-instruction", "lock-up"]
    assert rig.target.get_state() == Target.State.LOCKUP
    rig.target.halt()
    assert rig.target.read_core_register("pc") == 0xFFFF_FFFE


def test_a_breakpoint_without_a_debugger_is_a_hard_fault(own_rig):
    own_rig.prepare("breakpoint_without_debugger")
    own_rig.target.write32(0xE000_EDF0, 0xA05F_0000)

    assert own_rig.target.read32(HFSR) == 1 << 31
    assert own_rig.rules[0] == "breakpoint-without-debugger"


def test_firmware_that_takes_the_swd_pins_is_reached_only_under_reset(own_rig):
    own_rig.prepare("swd_pins")
    with pytest.raises(TransferError):  # noqa: PT012
        own_rig.target.resume()
        own_rig.target.get_state()
    assert own_rig.rules == ["swd-pins"]
    with pytest.raises(PyocdError, match="Target not detected"):
        open_session(own_rig.name)

    own_rig.reconnect(connect_mode="under-reset")

    assert own_rig.target.read_core_register("pc") == own_rig.firmware.symbol("Reset_Handler")


def test_findings_outlast_a_reset_but_not_new_firmware(own_rig):
    own_rig.run("clock_gated")
    own_rig.target.reset_and_halt()
    assert own_rig.rules == ["clock-gated"]

    FlashEraser(own_rig.session, FlashEraser.Mode.CHIP).erase()
    own_rig.target.reset()

    assert own_rig.rules == []


def test_firmware_for_another_crystal_works_once_that_is_fitted(own_rig):
    virtual_board(own_rig.name, crystal_mhz=25)
    own_rig.reconnect()

    assert own_rig.run("pll_input") == [1]
    assert own_rig.rules == []


@pytest.mark.parametrize(
    "settings",
    [
        BuildSettings(),
        BuildSettings(crystal_mhz=25, uart="usart6_pc6_pc7", baud=115_200),
        pytest.param(BuildSettings(toolchain="gcc"), marks=pytest.mark.needs("arm-none-eabi-gcc")),
    ],
    ids=["default", "other-board", "gcc"],
)
def test_the_reference_firmware_breaks_no_rule(settings):
    virtual = virtual_board("f405-reference", settings.crystal_mhz)
    samples = load_scenario("walk_straight").recording().samples()[:40]

    with Board("virtual:f405-reference", "virtual://f405-reference", baud=settings.baud) as board:
        info = board.load(build_firmware(settings))
        outputs = [board.stream(name, samples, {}) for name in info.filters]

    assert all(output.cycles.min() > 0 for output in outputs)
    assert virtual.findings == ()

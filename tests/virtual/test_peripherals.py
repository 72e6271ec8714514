"""The peripherals under correct firmware, and their addresses against ST's description."""

import re
from itertools import pairwise
from pathlib import Path

import pytest

import harness.virtual
from harness.chips import DEFAULT_CHIP
from harness.chips.unique_id import UID_ADDRESS, UID_BYTES, cycle_model_version
from harness.virtual import svd
from harness.virtual.cycle_model import MODEL_VERSION
from tests.virtual.rig import FIRMWARE

NATIVE = Path(harness.virtual.__file__).parent / "native"
CHIP_SOURCE = "".join(
    path.read_text() for path in [NATIVE / "system.h", *(NATIVE / "chip").iterdir()]
)
PERIPHERALS = {each.findtext("name"): each for each in svd.description().iter("peripheral")}
ADDRESSES = {"_".join(names): address for address, names in svd.registers().items()}

NOTES = {
    "dma_from_flash": [11, 22, 33, 0],
    "pins_and_bit_bands": [0b0101, 1 << 21, 1],
    "peripheral_reset": [0, 0xC0],
    "crc_unit": [0xC3C5_C0CC],  # as read from an STM32F407 in ST's forum thread 579949
    "fed_watchdog": [0],
    "programs_own_flash": [0x00FF_00FF, 0x40, 0xFFFF_FFFF],
    "byte_times": [840],
}


@pytest.mark.parametrize("trial", NOTES)
def test_correct_firmware_sees_what_the_manual_promises(rig, trial):
    assert rig.run(trial) == NOTES[trial]
    assert (rig.exception, rig.rules) == (0, [])


def test_a_timer_interrupts_every_millisecond(rig):
    times = rig.run("timer_time_base")

    assert [later - earlier for earlier, later in pairwise(times[1:])] == [168_000] * 2


def test_circular_dma_reports_half_full_and_idle(rig):
    half, full = 0x10, 0x20
    with rig.port() as port:
        rig.start("dma_ring")
        port.write(b"abcdefghijklmnopQRS")

        assert port.read(16) == b"QRSdefghijklmnop"
        assert rig.finish() == [half, full, 16 - 3]
        assert rig.rules == []


def test_the_chip_says_what_it_is(rig):
    uid = bytes(rig.target.read_memory_block8(UID_ADDRESS, UID_BYTES))

    assert cycle_model_version(uid) == MODEL_VERSION
    assert rig.target.read16(0x1FFF_7A22) == 1024
    assert rig.target.read32(0xE004_2000) & 0xFFF == 0x413


def base_of(name):
    return int(PERIPHERALS[name].findtext("baseAddress"), 0)


def bits():
    return {
        f"{name}_{register.findtext('name')}_{field.findtext('name')}": int(
            field.findtext("bitOffset")
        )
        for name, peripheral in PERIPHERALS.items()
        for register in PERIPHERALS[peripheral.get("derivedFrom", name)].iter("register")
        for field in register.iter("field")
    }


def test_each_peripheral_has_the_address_and_clock_gate_of_the_svd():
    described = [each for each in DEFAULT_CHIP.peripherals if each.name in PERIPHERALS]
    positions = bits()

    assert len(described) == 53
    for each in described:
        assert each.address == base_of(each.name), each.name
        assert not each.gate or positions[f"RCC_{each.gate[0]}ENR_{each.name}EN"] == each.gate[1]


def test_each_register_has_the_offset_of_the_svd():
    offsets = re.findall(r"^    (([A-Z0-9]+)_\w+) = (0x\w+),", CHIP_SOURCE, re.MULTILINE)

    assert len(offsets) > 60
    for name, peripheral, offset in offsets:
        assert base_of(peripheral) + int(offset, 0) == ADDRESSES[name], name


def test_each_bit_has_the_position_of_the_svd():
    defined = re.findall(r"#define (([A-Z0-9]+)_\w+) BIT\((\d+)\)", CHIP_SOURCE)
    ours = {
        name: int(position) for name, peripheral, position in defined if peripheral in PERIPHERALS
    }
    positions = bits()

    assert len(ours) > 60
    assert ours == {name: positions[name] for name in ours}


def test_the_test_firmware_has_the_addresses_of_the_svd():
    defined = re.findall(r"#define (\w+) REG\((0x4\w+)\)", (FIRMWARE / "chip.h").read_text())

    assert len(defined) > 30
    assert [name for name, address in defined if ADDRESSES[name] != int(address, 0)] == []


def test_each_interrupt_has_the_number_of_the_svd():
    numbers = {
        each.findtext("name").removesuffix("_IRQ"): int(each.findtext("value"))
        for each in svd.description().iter("interrupt")
    }

    def numbers_of(kind):
        return [irq for each in DEFAULT_CHIP.peripherals if each.kind == kind for irq in each.irqs]

    def timer_irq(timer):
        names = [name for name in numbers if timer in name.split("_")]
        return numbers[next(name for name in names if len(names) == 1 or "_UP_" in name)]

    usarts = ["USART1", "USART2", "USART3", "UART4", "UART5", "USART6"]
    streams = [f"DMA{unit}_Stream{stream}" for unit in (1, 2) for stream in range(8)]
    timers = [f"TIM{unit}" for unit in range(1, 15)]
    assert numbers_of("usart") == [numbers[name] for name in usarts]
    assert numbers_of("dma") == [numbers[name] for name in streams]
    channels = {"TIM1": [numbers["TIM1_CC"]], "TIM8": [numbers["TIM8_CC"]]}
    lines = ["0", "1", "2", "3", "4", "9_5", "15_10"]
    assert numbers_of("timer") == [
        irq for name in timers for irq in (timer_irq(name), *channels.get(name, []))
    ]
    assert numbers_of("spi") == [numbers[f"SPI{unit}"] for unit in (1, 2, 3)]
    assert numbers_of("i2c") == [numbers[f"I2C{n}_{by}"] for n in (1, 2, 3) for by in ("EV", "ER")]
    assert numbers_of("exti") == [numbers[f"EXTI{line}"] for line in lines]
    assert set(numbers_of("adc")) == {numbers["ADC"]}

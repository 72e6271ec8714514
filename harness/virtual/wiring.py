"""Checks how a sensor is said to be wired against the chip and the sensor."""

from collections.abc import Mapping
from typing import NamedTuple

from harness.chips import Microcontroller
from harness.core.errors import InputError, suggest
from harness.sensors import Sensor
from harness.virtual.pins import I2C_SIGNALS, NO_PIN, SPI_SIGNALS, pin_name, pin_number, pins_of


class Bus(NamedTuple):
    """In the order of outside_add_target's arguments."""

    is_i2c: bool
    controller: int  # 0 if it is given by its pins
    clock: int = NO_PIN
    data: int = NO_PIN
    input: int = NO_PIN


class Wiring(NamedTuple):
    bus: Bus
    targets: dict[str, int]
    """The select pin or the address of each die."""
    interrupts: dict[str, int]


def check_wiring(
    chip: Microcontroller,
    sensor: Sensor,
    bus: str | Mapping[str, str],
    select: Mapping[str, str],
    interrupt: Mapping[str, str],
) -> Wiring:
    found = _controller(chip, bus) if isinstance(bus, str) else _pins(chip, bus)
    on_spi = [name for name, die in sensor.dies.items() if die.has_spi]
    if found.is_i2c and select:
        raise InputError("select: a sensor on I2C has no select pin; leave it out, or use SPI")
    if not found.is_i2c and not on_spi:
        raise InputError(f"bus: the {sensor.chip} has no SPI; put it on I2C")
    for key, names, known in (("select", select, on_spi), ("interrupt", interrupt, sensor.pins)):
        for name in names:
            if name not in known:
                remedy = suggest(name, known) if known else "leave it out"
                raise InputError(f"{key}: the {sensor.chip} has no '{name}'; {remedy}")
    addresses = {name: die.address for name, die in sensor.dies.items()}
    selects = {name: check_pin(chip, "select", pin) for name, pin in select.items()}
    interrupts = {name: check_pin(chip, "interrupt", pin) for name, pin in interrupt.items()}
    return Wiring(found, addresses if found.is_i2c else selects, interrupts)


def check_conflicts(wirings: list[Wiring]) -> None:
    """Only a bus is shared."""
    taken = {pin for each in wirings for pin in each.bus[2:]}
    addresses = set()
    for bus, targets, interrupts in wirings:
        for pin in (*interrupts.values(), *(() if bus.is_i2c else targets.values())):
            if pin in taken:
                raise InputError(f"{pin_name(pin)} is wired twice; give each signal its own pin")
            taken.add(pin)
        for address in targets.values() if bus.is_i2c else ():
            if (bus, address) in addresses:
                raise InputError(
                    f"two sensors on one bus have the address 0x{address:02X}; give one another"
                )
            addresses.add((bus, address))


def _controller(chip: Microcontroller, name: str) -> Bus:
    known = {each.name.lower(): each for each in chip.peripherals if each.kind in ("spi", "i2c")}
    if (found := known.get(name.lower())) is None:
        raise InputError(f"bus: an {chip.label} has no {name!r:.40}; {suggest(name, known)}")
    return Bus(found.kind == "i2c", found.number)


def _pins(chip: Microcontroller, pins: Mapping[str, str]) -> Bus:
    signals = next((each for each in (I2C_SIGNALS, SPI_SIGNALS) if set(each) == set(pins)), None)
    if signals is None:
        raise InputError("a bus on pins needs scl and sda, or else sck, miso and mosi")
    numbers = [check_pin(chip, signal, pins[signal]) for signal in signals]
    if len(set(numbers)) < len(numbers):
        raise InputError(f"{', '.join(signals)}: give each signal its own pin")
    return Bus(signals == I2C_SIGNALS, 0, *numbers)


def check_pin(chip: Microcontroller, key: str, name: str) -> int:
    if name.upper() not in (known := pins_of(chip)):
        raise InputError(
            f"{key}: an {chip.label} has no pin {name!r:.40}; give one from PA0 to {known[-1]}"
        )
    return pin_number(name.upper())

"""Which crystal and sensors an unknown image expects, found by trying those that could fit."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.bench.image.inputs import rest_in
from harness.bench.image.settings import SensorSettings
from harness.bench.image.subject import LEVEL
from harness.bench.image.wiring import place_of, wire
from harness.build import Firmware
from harness.build.image.symbols import Symbols
from harness.chips import Microcontroller
from harness.core.errors import InputError
from harness.sensors import SENSORS, Die, make_sensor
from harness.virtual.circuit import Circuit, Traffic
from harness.virtual.image.observer import Observer

Tables = tuple[SensorSettings, ...]

_CRYSTALS_MHZ = (8, 12, 16, 25, 24, 26, 20, 10, 4)
_CLOCK_S, _STEP_S, _LATELY_S = 0.1, 0.1, 0.5
_FIRST_USE_S, _QUIET_S, _LONGEST_S = 6.0, 1.2, 10.0
_MORE_COMMANDS = 3
"""A driver that finds the identity that it wants goes on to at least so many other registers."""


def find_crystal(firmware: Firmware, chip: Microcontroller, symbols: Symbols) -> int:
    """The one that gives the clock which the firmware states, or else the fastest legal one."""
    stated = symbols.variables_called("SystemCoreClock")

    def merit(megahertz: int) -> tuple[bool, bool, int]:
        circuit = Circuit(chip, megahertz)
        circuit.load(firmware.segments)
        circuit.run(_CLOCK_S)
        hertz = Observer(circuit.machine).take_totals().clock_hz
        claims = [int.from_bytes(circuit.read(each.address, 4), "little") for each in stated]
        is_legal = not any(each.fatal for each in circuit.findings)
        return is_legal, hertz in claims, hertz * (hertz % 1_000_000 == 0)

    return max(_CRYSTALS_MHZ, key=merit)


@dataclass(frozen=True)
class Attempt:
    """How far the firmware got with some sensors."""

    tables: Tables
    traffic: list[Traffic]
    interrupt_pins: list[str]
    quantities: frozenset[str]
    """Those that it kept reading."""
    unheard: list[tuple[str, str, set[str]]]
    """By chip and name, the pins that signal samples which it does not read, and of what."""
    last_read_s: float

    def commands(self, place: str) -> set[int]:
        """The first bytes that it sent there."""
        return {each.sent[0] for each in self.traffic if place_of(each) == place and each.sent}

    @property
    def unanswered(self) -> dict[str, Traffic]:
        """The first transfer to each place where nothing is."""
        answered = {place_of(each) for each in self.traffic if each.answered}
        first = {place_of(each): each for each in reversed(self.traffic)}
        return {place: first[place] for place in reversed(first) if place not in answered}


class Survey:
    """Adds one sensor at a time, wherever that takes the firmware further."""

    def __init__(self, firmware: Firmware, chip: Microcontroller, crystal_mhz: float) -> None:
        self._firmware, self._chip, self._crystal_mhz = firmware, chip, crystal_mhz

    def find_sensors(self) -> Attempt:
        best, tried = self._attempt((), _FIRST_USE_S), set[str]()
        while best.unanswered.keys() - tried:
            before = best
            while places := [each for each in best.unanswered if each not in tried]:
                tried.add(places[0])
                best = self._with_sensor_at(best, places[0])
            if best is not before:  # a driver may calibrate for long before it goes on
                best = self._attempt(best.tables, _LONGEST_S)
        return self._with_interrupts(best)

    def _with_sensor_at(self, best: Attempt, place: str) -> Attempt:
        attempts = self._attempts(_guesses(best, place), best.unanswered[place].first_s + _STEP_S)
        found = max(
            attempts,
            key=lambda each: (len(each.quantities), len(each.commands(place))),
            default=best,
        )
        goes_on = len(found.commands(place)) >= len(best.commands(place)) + _MORE_COMMANDS
        may_be_waiting = "gyr" not in found.quantities or bool(found.unheard)
        return found if found.quantities > best.quantities or (goes_on and may_be_waiting) else best

    def _with_interrupts(self, best: Attempt) -> Attempt:
        least_s = best.last_read_s + _QUIET_S
        for chip, name, awaited in best.unheard:
            guesses = (
                tables
                for pin in (() if awaited <= best.quantities else best.interrupt_pins)
                for tables in _extended(best.tables, chip, "interrupt", name, pin)
            )
            attempts = self._attempts(guesses, least_s)
            best = next((e for e in attempts if e.quantities & (awaited - best.quantities)), best)
        return best

    def _attempts(self, guesses: Iterator[Tables], least_s: float = 0.0) -> Iterator[Attempt]:
        for tables in guesses:
            with suppress(InputError):  # it cannot be wired so
                yield self._attempt(tables, least_s)

    def _attempt(self, tables: Tables, least_s: float = 0.0) -> Attempt:
        """Run for `least_s`, and until the firmware has nothing new to say on its buses."""
        circuit = Circuit(self._chip, self._crystal_mhz)
        wire(circuit, tables, Path())
        circuit.load(self._firmware.segments)
        for sensor in circuit.sensors:
            sensor.feel(rest_in(LEVEL, _LONGEST_S), 0.0)
        end = _FIRST_USE_S
        while circuit.seconds < max(min(end, _LONGEST_S), least_s):
            circuit.run(_STEP_S)
            end = traffic[-1].first_s + _QUIET_S if (traffic := circuit.traffic) else end
        now, quantities, unheard, last_read_s = circuit.seconds, set[str](), [], 0.0
        for sensor in circuit.sensors:
            deliveries = sensor.deliveries(now)
            read = {
                k
                for k, each in deliveries.items()
                if len(set(each.sample[each.read_at > now - _LATELY_S])) > 2
            }
            last_read_s = max(last_read_s, *(e.read_at.max(initial=0) for e in deliveries.values()))
            quantities |= read
            unheard += [
                (sensor.chip, name, awaited)
                for name, pin in sensor.pins.items()
                if (awaited := {str(each.quantity) for each in pin.die.channels} - read)
                and pin.wave(now).start < math.inf
            ]
        pins = list(circuit.interrupt_pins)
        return Attempt(tables, circuit.traffic, pins, frozenset(quantities), unheard, last_read_s)


def _guesses(before: Attempt, place: str) -> Iterator[Tables]:
    """Each chip that has this address, or whose identity or samples were asked for."""
    transfer, commands = before.unanswered[place], before.commands(place)
    bus: dict[str, Any] = dict(transfer.pins) if transfer.bus == "gpio" else {"bus": transfer.bus}
    # Of chips that a driver cannot tell apart, one without SPI is the likelier on I2C.
    for chip in sorted(SENSORS, key=lambda each: next(iter(SENSORS[each].values()))().has_spi):
        for number, (name, die) in enumerate(make_sensor(chip).dies.items()):
            if transfer.address in die.addresses and number == 0:
                yield *before.tables, SensorSettings(chip=chip, address=transfer.address, **bus)
            elif transfer.address in die.addresses:
                yield from _extended(before.tables, chip, "address", name, transfer.address)
            elif transfer.select and die.has_spi and _telling_reads(die) & commands:
                yield from _extended(before.tables, chip, "select", name, transfer.select)
                new = SensorSettings(chip=chip, select={name: transfer.select}, **bus)
                yield *before.tables, new


def _telling_reads(die: Die) -> set[int]:
    """As SPI commands. Not every driver checks the identity."""
    return {0x80 | each & 0x7F for each in (die.identity[0], *(e.address for e in die.outputs))}


def _extended(tables: Tables, chip: str, key: str, name: str, value: object) -> Iterator[Tables]:
    """With one more pin or address for a sensor that is there already."""
    for number, table in enumerate(tables):
        given = getattr(table, key)
        given = given if isinstance(given, dict) else {_first_die(table): given} if given else {}
        if table.chip == chip and name not in given:
            changed = table.model_copy(update={key: given | {name: value}})
            yield *tables[:number], changed, *tables[number + 1 :]


def _first_die(table: SensorSettings) -> str:
    return next(iter(SENSORS[table.chip]))

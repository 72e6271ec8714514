"""Which crystal and sensors an unknown image expects, found by trying those that could fit."""

from collections.abc import Iterator, Sequence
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
from harness.sensors import SENSORS, make_sensor
from harness.virtual.circuit import Circuit, Traffic
from harness.virtual.image.observer import Observer

Tables = tuple[SensorSettings, ...]

_CRYSTALS_MHZ = (8, 12, 16, 25, 24, 26, 20, 10, 4)
_CLOCK_S, _STEP_S = 0.1, 0.1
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
        best, tried = self._attempt(()), set[str]()
        while places := [each for each in best.unanswered if each not in tried]:
            tried.add(place := places[0])
            attempts = list(self._attempts(_guesses(best, place)))
            found = max(
                attempts, key=lambda e: (len(e.quantities), len(e.commands(place))), default=best
            )
            enough = len(best.commands(place)) + _MORE_COMMANDS
            if found.quantities > best.quantities or len(found.commands(place)) >= enough:
                best = self._with_interrupts(found)
        return self._with_interrupts(best)

    def _with_interrupts(self, best: Attempt) -> Attempt:
        for pin in best.interrupt_pins:
            for attempt in self._attempts(_interrupt_guesses(best.tables, pin)):
                if attempt.quantities > best.quantities:
                    best = attempt
                    break
        return best

    def _attempts(self, guesses: Iterator[Tables]) -> Iterator[Attempt]:
        for tables in guesses:
            try:
                yield self._attempt(tables)
            except InputError:  # it cannot be wired so
                continue

    def _attempt(self, tables: Tables) -> Attempt:
        circuit = Circuit(self._chip, self._crystal_mhz)
        wire(circuit, tables, Path())
        circuit.load(self._firmware.segments)
        for sensor in circuit.sensors:
            sensor.feel(rest_in(LEVEL, _LONGEST_S), 0.0)
        end = _FIRST_USE_S
        while circuit.seconds < min(end, _LONGEST_S):
            circuit.run(_STEP_S)
            end = traffic[-1].first_s + _QUIET_S if (traffic := circuit.traffic) else end
        quantities = frozenset(
            quantity
            for sensor in circuit.sensors
            for quantity, delivery in sensor.deliveries(circuit.seconds).items()
            if len(set(delivery.sample.tolist())) > 3
        )
        return Attempt(tables, circuit.traffic, list(circuit.interrupt_pins), quantities)


def _guesses(before: Attempt, place: str) -> Iterator[Tables]:
    """Each chip that has this address, or whose identity register was read."""
    transfer, commands = before.unanswered[place], before.commands(place)
    bus: dict[str, Any] = dict(transfer.pins) if transfer.bus == "gpio" else {"bus": transfer.bus}
    for chip in SENSORS:
        for number, (name, die) in enumerate(make_sensor(chip).dies.items()):
            if transfer.address in die.addresses and number == 0:
                yield *before.tables, SensorSettings(chip=chip, address=transfer.address, **bus)
            elif transfer.address in die.addresses:
                yield from _extended(before.tables, chip, "address", name, transfer.address)
            elif transfer.select and die.has_spi and die.identity[0] | 0x80 in commands:
                yield from _extended(before.tables, chip, "select", name, transfer.select)
                new = SensorSettings(chip=chip, select={name: transfer.select}, **bus)
                yield *before.tables, new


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


def _interrupt_guesses(tables: Sequence[SensorSettings], pin: str) -> Iterator[Tables]:
    for chip in dict.fromkeys(each.chip for each in tables):
        for name in make_sensor(chip).pins:
            yield from _extended(tuple(tables), chip, "interrupt", name, pin)

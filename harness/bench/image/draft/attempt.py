"""How far an unknown image gets with some sensors."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness.bench.image.inputs import rest_in
from harness.bench.image.settings import SensorSettings
from harness.bench.image.subject import FAULT_HANDLERS, LEVEL, place_in
from harness.bench.image.updates import is_locked
from harness.bench.image.wiring import place_of, wire
from harness.build import Firmware
from harness.chips import Microcontroller
from harness.sensors import Delivery, SensorFinding
from harness.virtual.circuit import Circuit, Traffic
from harness.virtual.image.observer import Observer

Tables = tuple[SensorSettings, ...]

QUIET_S, LONGEST_S = 1.2, 10.0
_STEP_S, _LATELY_S = 0.1, 0.5


class Signal(NamedTuple):
    """A sensor's pin that the firmware has set to announce samples."""

    sensor: int
    pin: str
    quantities: frozenset[str]


@dataclass(frozen=True)
class Attempt:
    """What the firmware had done by the end of a run at rest."""

    tables: Tables
    traffic: list[Traffic]
    interrupt_pins: list[str]
    signals: list[Signal]
    quantities: frozenset[str]
    """Those that it kept reading."""
    paced: frozenset[str]
    """Those that it read in step with their samples."""
    last_read_s: dict[str, float]
    findings: list[SensorFinding]
    describe_end: Callable[[], str]

    @property
    def announced(self) -> frozenset[str]:
        return frozenset().union(*(each.quantities for each in self.signals))

    @property
    def last_news_s(self) -> float:
        """When it last said something new on a bus."""
        return max((each.first_s for each in self.traffic), default=0.0)

    def commands(self, place: str) -> set[int]:
        """The first bytes that it sent there."""
        return {each.sent[0] for each in self.traffic if place_of(each) == place and each.sent}

    @property
    def unanswered(self) -> dict[str, Traffic]:
        """The first transfer to each place where nothing is."""
        answered = {place_of(each) for each in self.traffic if each.answered}
        first = {place_of(each): each for each in reversed(self.traffic)}
        return {place: first[place] for place in reversed(first) if place not in answered}


@dataclass(frozen=True)
class Breadboard:
    """An image on a microcontroller, to which any sensors can be wired."""

    firmware: Firmware
    chip: Microcontroller
    crystal_mhz: float

    def attempt(self, tables: Tables, least_s: float, place: str | None = None) -> Attempt:
        """Run for `least_s`, and until it has nothing new to say, to `place` if that is given."""
        circuit = Circuit(self.chip, self.crystal_mhz)
        wire(circuit, tables, Path())
        circuit.load(self.firmware.segments)
        for sensor in circuit.sensors:
            sensor.feel(rest_in(LEVEL, LONGEST_S), 0.0)
        end = least_s
        while circuit.seconds < end:
            circuit.run(_STEP_S)
            news = (e.first_s for e in circuit.traffic if place in (None, place_of(e)))
            end = max(least_s, min(max(news, default=0) + QUIET_S, LONGEST_S))
        now = circuit.seconds
        read = [pair for each in circuit.sensors for pair in each.deliveries(now).items()]
        lately = [(name, each) for name, each in read if _is_kept_read(each, now)]
        return Attempt(
            tables,
            circuit.traffic,
            list(circuit.interrupt_pins),
            [
                Signal(number, name, frozenset(each.quantity for each in pin.die.channels))
                for number, sensor in enumerate(circuit.sensors)
                for name, pin in sensor.pins.items()
                if pin.wave(now).start < math.inf
            ],
            frozenset(name for name, _ in lately),
            frozenset(name for name, each in lately if _is_paced(each, now)),
            {name: float(each.read_at[-1]) for name, each in read if len(each.read_at)},
            [each for sensor in circuit.sensors for each in sensor.findings],
            partial(describe_end, circuit, self.firmware),
        )


def describe_end(circuit: Circuit, firmware: Firmware) -> str:
    """Where the firmware has ended up, and what may hold it there."""
    totals = Observer(circuit.machine).take_totals()
    verb = "has crashed and is" if totals.exception in FAULT_HANDLERS else "is"
    told = [f"After {circuit.seconds:.0f} s it {verb} in {place_in(firmware, totals.pc)}"]
    if register := circuit.polled_register:
        told.append(f"it polls {register}, which the virtual board does not model")
    return "; ".join(told + [each.message for each in circuit.findings if each.fatal])


def _is_kept_read(delivery: Delivery, now: float) -> bool:
    return len(np.unique(delivery.sample[delivery.read_at > now - _LATELY_S])) > 2


def _is_paced(delivery: Delivery, now: float) -> bool:
    age = delivery.delay[delivery.read_at > now - _LATELY_S]
    return bool(delivery.rate) and is_locked(age, 1 / delivery.rate)

"""An image on a virtual board of its own: booted once for each start, then given motions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness.bench.image.settings import ImageSettings
from harness.bench.image.wiring import wire
from harness.build import Firmware
from harness.build.image.expressions import Number
from harness.chips import Microcontroller
from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.core.recording import Recording
from harness.sensors import Delivery, SensorFinding
from harness.virtual.circuit import Circuit, Snapshot
from harness.virtual.findings import Finding
from harness.virtual.image.observer import Log, Observer, Totals
from harness.virtual.profile import CycleCauses, Profiler

_SLICE_S = 0.05
_MOST_BOOTS = 12
"""That are kept, at some 20 MB each."""


@dataclass(frozen=True)
class Watch:
    """What is observed: the numbers of the output, and the function that is timed."""

    numbers: tuple[Number, ...] = ()
    function: int | None = None

    @property
    def words(self) -> list[int]:
        """The addresses of the words that hold the numbers."""
        spans = (range(e.address & ~3, e.address + e.size, 4) for e in self.numbers)
        return sorted({address for span in spans for address in span})

    def decode(self, entries: Log) -> Floats:
        """The numbers in each entry."""
        octets, words = np.ascontiguousarray(entries["words"]).view(np.uint8), self.words
        columns = []
        for each in self.numbers:
            at = 4 * words.index(each.address & ~3) + each.address % 4
            with np.errstate(all="ignore"):
                raw = octets[:, at : at + each.size].copy().view(each.code)
                columns.append(raw.astype(np.float64) * each.factor)
        return np.hstack(columns)


@dataclass(frozen=True, eq=False)
class Stretch:
    """What was seen while a recording played, in the board's time."""

    start: float
    end: float
    log: Log
    totals: Totals
    deliveries: dict[str, Delivery]
    """Of each quantity, from the sensor that was read most."""
    findings: list[Finding | SensorFinding]
    profile: dict[int, CycleCauses]


class Player:
    """Each motion starts from the very state that the warm-up left."""

    def __init__(
        self, firmware: Firmware, chip: Microcontroller, settings: ImageSettings, project: Path
    ) -> None:
        self.circuit = Circuit(chip, settings.crystal_mhz)
        wire(self.circuit, settings.sensor, project)
        try:
            for pin in settings.high:
                self.circuit.pull_up(pin)
        except InputError as error:
            raise InputError(f"{project}: image.{error}") from None
        self.circuit.load(firmware.segments)
        self._observer = Observer(self.circuit.machine)
        self._profiler = Profiler(self.circuit.machine.library, self.circuit.machine.timing)
        self._cold = self.circuit.snapshot()
        self._boots: dict[tuple[Watch, str], tuple[Stretch, Snapshot]] = {}
        self.boot_count = 0

    def watch(self, watch: Watch) -> None:
        """Observe this from now on."""
        self._observer.start(watch.function, watch.words)

    def boot(self, watch: Watch, rest: Recording) -> Stretch:
        """Bring the board to the end of this rest, which begins at power-on."""
        key = watch, rest.digest()
        if key in self._boots:
            self._boots[key] = self._boots.pop(key)
        else:
            self.circuit.restore(self._cold)
            self.watch(watch)
            self._boots[key] = self.play(rest, 0.0), self.circuit.snapshot()
            self.boot_count += 1
            if len(self._boots) > _MOST_BOOTS:
                del self._boots[next(iter(self._boots))]
        stretch, snapshot = self._boots[key]
        self.circuit.restore(snapshot)
        return stretch

    def play(
        self, recording: Recording, tail_s: float, progress: Callable[[float], None] | None = None
    ) -> Stretch:
        """Go on through a recording and `tail_s` more. With `progress` the function is profiled."""
        circuit, start = self.circuit, self.circuit.seconds
        for sensor in circuit.sensors:
            sensor.feel(recording, start)
        end, logs = start + recording.duration + tail_s, []
        if progress:
            self._profiler.start()
        try:
            while (left := end - circuit.seconds) > 1e-6:
                circuit.run(min(left, _SLICE_S))
                logs.append(self._observer.take_log())
                if progress:
                    progress(min((circuit.seconds - start) / (end - start), 1.0))
        finally:
            profile = self._profiler.stop() if progress else {}
        totals = self._observer.take_totals()
        if totals.lost:
            raise InputError(
                "the function is called, or the output changes, over 300,000 times a second; "
                "check that they are the filter's"
            )
        findings: list[Finding | SensorFinding] = [*circuit.findings]
        findings += [each for sensor in circuit.sensors for each in sensor.findings]
        deliveries = _most_read([each.deliveries(circuit.seconds) for each in circuit.sensors])
        return Stretch(start, end, np.concatenate(logs), totals, deliveries, findings, profile)


def _most_read(sensors: Sequence[dict[str, Delivery]]) -> dict[str, Delivery]:
    every = sorted(
        (pair for each in sensors for pair in each.items()), key=lambda p: len(p[1].read_at)
    )
    return {quantity: delivery for quantity, delivery in every if len(delivery.read_at)}

"""One output of an image: where it lies, how the firmware comes up, and what it makes of motion."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from harness.bench.image.inputs import rest_in
from harness.bench.image.player import Player, Stretch, Watch
from harness.bench.image.settings import ImageSettings
from harness.bench.image.updates import Updates, find_updates
from harness.bench.image.wiring import describe_traffic, miswired
from harness.bench.project import FilterSettings
from harness.build import Firmware
from harness.build.image.expressions import Number, find_function, numbers_of
from harness.build.image.symbols import Symbols
from harness.chips import Microcontroller
from harness.core import quaternion
from harness.core.arrays import Floats
from harness.core.errors import FirmwareError, HilError, InputError, RigError, suggest
from harness.core.recording import Recording
from harness.sensors import SensorFinding
from harness.sensors.record import RULES as SENSOR_RULES
from harness.virtual.findings import RULES, Finding
from harness.virtual.image.observer import CALL, MOST_WORDS

LEVEL = np.array([1.0, 0.0, 0.0, 0.0])
FAULT_HANDLERS = range(3, 7)
_RULES = {*RULES, *SENSOR_RULES}
_STILL_STARTING = "if it is still calibrating, raise `warm_up_s`"
_NOT_STARTING = "check `crystal_mhz` and each sensor's `chip`, or raise `warm_up_s`"
_FIELD_TURN, _FIELD_S, _UNMOVED = np.radians(3.0), 2.0, np.radians(0.003)
"""A heading that follows the field with a time constant of half an hour moves more."""


def place_in(firmware: Firmware, address: int) -> str:
    """An instruction's function and source line, or else its address."""
    parts = (firmware.function_at(address), firmware.source_line(address))
    return ", ".join(filter(None, parts)) or f"0x{address:08X}"


class Image:
    """A firmware with its sensors, on a virtual board."""

    def __init__(
        self,
        firmware: Firmware,
        chip: Microcontroller,
        settings: ImageSettings,
        project: Path,
        symbols: Symbols | None = None,
    ) -> None:
        self.firmware, self.chip, self.settings, self.project = firmware, chip, settings, project
        self.symbols = symbols or Symbols(firmware)
        self.player = Player(firmware, chip, settings, project)
        self.level_rest = rest_in(LEVEL, settings.warm_up_s)

    def tell(self, finding: Finding | SensorFinding) -> str:
        """A finding, placed in the source if it has a place."""
        if isinstance(finding, SensorFinding):
            return str(finding) if finding.fatal else f"{finding.message} [{finding.rule}]"
        return f"{finding.message} [{finding.rule}, in {place_in(self.firmware, finding.pc)}]"


@dataclass(frozen=True, eq=False)
class Outcome:
    """A warm-up, a motion, and the updates through both."""

    boot: Stretch
    motion: Stretch
    updates: Updates

    @property
    def outputs(self) -> Floats:
        """Those during the motion, behind the last one before it."""
        first = self.updates.starts.searchsorted(self.motion.start)
        return self.updates.outputs[max(first - 1, 0) :]


class ImageSubject:
    """The filter of an image that a `[filter.NAME]` table describes. Making one boots the image."""

    def __init__(self, image: Image, name: str, settings: FilterSettings) -> None:
        self.image, self.name, self.settings = image, name, settings
        for rule in sorted(settings.tolerate.keys() - _RULES):
            raise InputError(
                f"{image.project}: filter.{name}.tolerate: there is no rule '{rule}'; "
                f"{suggest(rule, sorted(_RULES))}"
            )
        self.watch = self._locate()
        self.first_boot = image.player.boot(self.watch, image.level_rest)
        self.clock_hz = int(self.first_boot.totals.clock_hz)
        late = self._updates(self.first_boot).starts
        self.period = float(np.diff(late[len(late) // 2 - 1 :]).mean())

    def run(
        self, rest: Recording, motion: Recording, progress: Callable[[float], None] | None = None
    ) -> Outcome:
        """Warm up, then move. FirmwareError if the firmware crashes or gives no output."""
        return self.go_on([self.image.player.boot(self.watch, rest)], motion, progress)

    def go_on(
        self,
        before: Sequence[Stretch],
        motion: Recording,
        progress: Callable[[float], None] | None = None,
    ) -> Outcome:
        """Move from where the board is, which is the end of these stretches from power-on."""
        played = self.image.player.play(motion, min(4 * self.period, 1.0), progress)
        return Outcome(before[0], played, self._updates(*before, played))

    @cached_property
    def uses_field(self) -> bool:
        """Whether the firmware keeps reading a magnetometer, and its heading follows that."""
        mag = self.first_boot.deliveries.get("mag")
        if self.settings.lacks_yaw:
            return False
        if mag is None or "heading" in self.settings.model_fields_set:
            return mag is not None
        still, ends = rest_in(LEVEL, _FIELD_S), []
        assert still.mag is not None
        for angle in (_FIELD_TURN, -_FIELD_TURN):
            turn = quaternion.from_rotation_vector(np.array([0, 0, angle]))
            motion = replace(still, mag=quaternion.rotate(turn, still.mag))
            try:
                outputs = self.run(self.image.level_rest, motion).outputs
            except FirmwareError:  # which the runs will tell
                return True
            ends.append(self.settings.convention.quaternions(outputs[-1:])[0])
        twist = quaternion.multiply(ends[0], quaternion.conjugate(ends[1]))[3]
        return not abs(twist) < _UNMOVED

    def _locate(self) -> Watch:
        settings, symbols = self.settings, self.image.symbols
        key, names = (
            ("euler", ("roll", "pitch", "yaw")) if settings.euler else ("quaternion", "wxyz")
        )
        texts = settings.euler or settings.quaternion
        try:
            wanted = names if len(texts) == 1 else [""]
            numbers = [n for t in texts for n in numbers_of(t, wanted, symbols, self._pointer_at)]
            self._check_in_ram(numbers)
            key = "function"
            function = find_function(settings.function, symbols) if settings.function else None
        except InputError as error:
            raise InputError(f"{self.image.project}: filter.{self.name}.{key}: {error}") from None
        return Watch(tuple(numbers), function)

    def _pointer_at(self, address: int) -> int:
        self._check_in_ram([Number(address, "<u4")], or_flash=True)
        self.image.player.boot(Watch(), self.image.level_rest)
        return int.from_bytes(self.image.player.circuit.read(address, 4), "little")

    def _check_in_ram(self, numbers: list[Number], or_flash: bool = False) -> None:
        chip = self.image.chip
        regions = [*chip.ram, chip.flash] if or_flash else chip.ram
        for each in numbers:
            if not any(each.address in r and each.address + each.size <= r.stop for r in regions):
                raise InputError(
                    f"0x{each.address:08X} is not in the RAM of an {chip.label}; check the address,"
                    " or that the pointer is set after the warm-up"
                )
        if len(Watch(tuple(numbers)).words) > MOST_WORDS:
            raise InputError("its numbers are not aligned; name a copy that is")

    def _updates(self, *stretches: Stretch) -> Updates:
        last = stretches[-1]
        updates = find_updates(stretches, self.watch, self.clock_hz)
        has_some = updates is not None and (updates.starts >= last.start).sum() > 1
        if updates is None or not has_some or last.totals.exception in FAULT_HANDLERS:
            raise self._failure(last, is_boot=len(stretches) == 1)
        return updates

    def _failure(self, stretch: Stretch, is_boot: bool) -> HilError:
        """Why there is no output, as the error of whoever is at fault."""
        image, circuit = self.image, self.image.player.circuit
        gyr = stretch.deliveries.get("gyr")
        is_read = gyr is not None and len(gyr.read_at) > 3
        has_crashed = stretch.totals.exception in FAULT_HANDLERS
        if (
            is_boot
            and not has_crashed
            and (key := miswired(circuit, image.settings.sensor, is_read))
        ):
            return InputError(f"{image.project}: {key}")
        when = f"the warm-up of {image.settings.warm_up_s:g} s" if is_boot else "the input"
        if has_crashed:
            told = [f"the firmware crashes during {when}"]
        elif is_read and self.watch.function and (stretch.log["kind"] == CALL).sum() <= 3:
            told = [f"the firmware does not keep calling {self.settings.function} during {when}"]
        else:
            told = [f"the firmware does not keep reading a gyroscope during {when}"]
        told.append(f"it ends up in {place_in(image.firmware, stretch.totals.pc)}")
        told += [image.tell(e) for e in stretch.findings if e.fatal or isinstance(e, SensorFinding)]
        if is_boot and not has_crashed:
            told += [] if is_read else [describe_traffic(circuit.traffic)]
            told.append(_STILL_STARTING if is_read else _NOT_STARTING)
        if not has_crashed and (register := circuit.polled_register):
            told.insert(0, f"the virtual board does not model {register}, which is being polled")
            return RigError("; ".join(told))
        return FirmwareError("; ".join(told))

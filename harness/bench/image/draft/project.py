"""The drafted file: each key that could be found, what it rests on, and what is left to do."""

import math
import os
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from harness.bench.image.draft.attempt import Attempt, Breadboard, describe_end
from harness.bench.image.draft.crystal import find_crystal
from harness.bench.image.draft.guesses import mentions
from harness.bench.image.draft.output import WAITS_S, Output, OutputSearch
from harness.bench.image.draft.survey import Survey, free_pins
from harness.bench.image.draft.table import Table, comment
from harness.bench.image.inquiry import DriverInquiry
from harness.bench.image.settings import ImageSettings, SensorSettings
from harness.bench.image.settling import await_stillness, boot_in
from harness.bench.image.subject import LEVEL, Image, ImageSubject
from harness.bench.image.wiring import describe_traffic, place_of
from harness.bench.project import FilterSettings
from harness.build import load_firmware
from harness.build.image.symbols import Symbols
from harness.chips import chip_named
from harness.core.errors import HilError
from harness.core.readings import SENSORS
from harness.sensors import make_sensor
from harness.verdict.capture import NORM_TOLERANCE, WIDEST_NORM_TOLERANCE
from harness.verdict.figures import rounded_up

_NAME = "app"
_MARGIN_S = 2
_MOST_TOLD = 3
_UNKNOWN_CHIP = "A guess: the vector table does not tell. Only an STM32F4's image can run here."
_MISSING_PARTS = ("auxiliary-silent", "unmodelled-feature")


class Draft:
    """Making one runs the image many times."""

    def __init__(self, path: Path, project: Path, say: Callable[[str], None]) -> None:
        """`project` is where the file will lie. `say` is told of each step."""
        self._firmware, self._project, self._say = load_firmware(path), project, say
        self._chip, self._symbols = chip_named(self._firmware.chip), Symbols(self._firmware)
        self._remarks: list[str] = []
        self._image, self._filter = Table("[image]"), Table(f"[filter.{_NAME}]")
        self._sensors: list[Table] = []
        self._image.set("path", Path(os.path.relpath(path, project.parent)).as_posix())
        if not self._firmware.chip:
            self._image.set("chip", self._chip.name, _UNKNOWN_CHIP)
        say(f"{path}: trying crystals on an {self._chip.label}")
        self._image.set("crystal_mhz", *find_crystal(self._firmware, self._chip, self._symbols))
        found = self._find_sensors()
        if "gyr" not in found.quantities:
            self._remarks.append(f"It does not keep reading a gyroscope. {found.describe_end()}.")
        elif output := OutputSearch(image := self._boot(), say).find():
            self._declare(output)
        else:
            end = describe_end(image.player.circuit, self._firmware)
            self._remarks.append(
                f"No quaternion, and no roll and pitch, were found that follow a turn within "
                f"{sum(WAITS_S)} s of power-on. {end}."
            )
        if not self._filter.keys:
            self._filter.notes["quaternion"] = 'Name the output, as in quaternion = "state.q".'

    @property
    def is_complete(self) -> bool:
        return bool(self._sensors and self._filter.keys)

    def text(self) -> str:
        """As TOML."""
        remarks = [line for each in self._remarks for line in comment(each)]
        parts = [remarks, *(each.lines() for each in (self._image, *self._sensors, self._filter))]
        return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"

    def _keys(self) -> list[dict[str, Any]]:
        return [dict(each.keys) for each in (self._image, *self._sensors, self._filter)]

    def _boot(self) -> Image:
        """The image on a new board, as drafted so far."""
        sensors = tuple(SensorSettings(**each.keys) for each in self._sensors)
        settings = ImageSettings(**self._image.keys, sensor=sensors)
        return Image(self._firmware, self._chip, settings, self._project, self._symbols)

    def _find_sensors(self) -> Attempt:
        board = Breadboard(self._firmware, self._chip, self._image.keys["crystal_mhz"])
        survey = Survey(board, named := mentions(self._firmware, self._symbols), self._say)
        found = survey.find_sensors()
        for number, sensor in enumerate(found.tables):
            self._sensors.append(table := Table("[[image.sensor]]", _keys_of(sensor)))
            if rivals := survey.rivals[number]:
                is_told = named[sensor.chip] and not any(named[each] for each in rivals)
                why = ", but the image names only this one" if is_told else ""
                table.notes["chip"] = f"A guess: it gets as far with {', '.join(rivals)}{why}."
            if note := _lacking_interrupt(found, number):
                table.notes["interrupt"] = note
        if left := [each for each in found.traffic if place_of(each) in found.unanswered]:
            self._remarks.append(
                f"No known sensor fits where {describe_traffic(left)}. Add an [[image.sensor]] "
                "for any that measures motion."
            )
        elif not found.traffic:
            self._remarks.append(
                "It uses no SPI or I2C bus. Add an [[image.sensor]] for each chip."
            )
        told = (each for each in found.findings if each.rule in _MISSING_PARTS)
        self._remarks += [f"On a trial, {each.message}." for each in told]
        return found

    def _declare(self, output: Output) -> None:
        candidate, ready_s = output.candidate, math.ceil(output.ready_s - 0.01)
        others = "; ".join(", ".join(each.expressions) for each in output.others[:_MOST_TOLD])
        notes = (candidate.doubt, others and f"These follow a turn too: {others}.")
        self._filter.set(candidate.key, candidate.value, " ".join(filter(None, notes)))
        if output.function:
            note = "A guess: it writes the output. Name its caller to time more."
            self._filter.set("function", output.function, note)
        else:
            self._filter.notes["function"] = "Name the filter's update in `function` to time it."
        note = f"A guess: it follows a turn after {ready_s} s. This must outlast any calibration."
        self._image.set("warm_up_s", ready_s + _MARGIN_S, note)
        self._say(f"found {', '.join(candidate.expressions)}; trying its axes and conventions")
        try:
            before = self._keys()
            self._refine(subject := self._subject())
            self._allow_settling(subject if self._keys() == before else self._subject())
        except HilError as error:
            self._remarks.append(f"On a trial, {error}.")

    def _subject(self) -> ImageSubject:
        return ImageSubject(self._boot(), _NAME, FilterSettings(**self._filter.keys))

    def _allow_settling(self, subject: ImageSubject) -> None:
        """Most scenarios start level, and are judged from their first sample."""
        _, still_s = await_stillness(subject, LEVEL, boot_in(subject, LEVEL, 0.0))
        if still_s is None:
            self._remarks.append("On a trial at rest, the output never stopped moving.")
        elif still_s > subject.first_boot.end:
            note = "A guess: at rest and level, its output takes so long to settle."
            self._image.set("warm_up_s", math.ceil(still_s) + 1, note)

    def _refine(self, subject: ImageSubject) -> None:
        """Declare what is a matter of convention. A fault stays for `check` to find."""
        inquiry = DriverInquiry(subject)
        if (reading := inquiry.reading) is None:
            return
        if inquiry.ready_s:
            note = "A guess: some seconds earlier it follows a turn badly, as if it calibrated."
            self._image.set("warm_up_s", math.ceil(inquiry.ready_s), note)
        for key, value in tomllib.loads("\n".join(reading.keys)).items():
            self._filter.set(key, value, "A guess: it explains how the output turns.")
        for table, (_, axes) in zip(self._sensors, inquiry.mountings(reading), strict=True):
            if axes:
                note = "A guess: the firmware takes the chip to lie so. Check it against the board."
                table.set("axes", axes, note)
        self._remarks += [f"On a trial, {each}." for each in inquiry.lasting_faults]
        self._remarks += [f"On a trial, {each}." for each in inquiry.doubts]
        outputs = subject.settings.convention.quaternions(inquiry.turning_outputs)
        off = np.abs(np.linalg.norm(outputs, axis=1) - 1).max()
        if NORM_TOLERANCE < 2 * off < WIDEST_NORM_TOLERANCE:
            note = f"On a trial, the norm was up to {off:.2g} from 1. Keep this if that is meant."
            self._filter.set("norm_tolerance", float(rounded_up(2 * off)), note)


def _lacking_interrupt(found: Attempt, number: int) -> str | None:
    """Why this sensor may need an interrupt pin that was not found."""
    announced = frozenset().union(*(e.quantities for e in found.signals if e.sensor == number))
    if unread := " and ".join(SENSORS[each] for each in sorted(announced - found.quantities)):
        return f"It has the {unread} announce samples, but no `interrupt` makes it read them."
    if announced and not found.tables[number].interrupt and (pins := free_pins(found)):
        return f"It reads this sensor without an `interrupt`, but listens on {', '.join(pins)}."
    return None


def _keys_of(table: SensorSettings) -> dict[str, Any]:
    """A pin needs no name where the chip has no other of its kind."""
    keys, sensor = table.model_dump(exclude_defaults=True), make_sensor(table.chip)
    usual = {
        "select": [name for name, die in sensor.dies.items() if die.has_spi],
        "interrupt": list(sensor.pins)[:1],
    }
    for key, names in usual.items():
        if len(names) == 1 and list(keys.get(key, ())) == names:
            keys[key] = keys[key][names[0]]
    return keys

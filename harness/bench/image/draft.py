"""A project file for an unknown image, from what the image does on the virtual board."""

import json
import math
import os
import tomllib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from harness.bench.image.finding import find_output
from harness.bench.image.inquiry import DriverInquiry
from harness.bench.image.settings import ImageSettings, SensorSettings
from harness.bench.image.subject import Image, ImageSubject
from harness.bench.image.survey import Survey, find_crystal
from harness.bench.image.wiring import describe_traffic
from harness.bench.project import FilterSettings
from harness.build import load_firmware
from harness.build.image.symbols import Symbols
from harness.chips import chip_named
from harness.core.errors import HilError
from harness.core.text import one_line
from harness.sensors import make_sensor
from harness.verdict.capture import NORM_TOLERANCE, WIDEST_NORM_TOLERANCE
from harness.verdict.figures import rounded_up

Keys = dict[str, Any]

_SETTLE_S = 3
"""That a filter is given once it has begun to run."""
_NAME = "app"


class Draft:
    """The keys that could be found, and what is left to the user."""

    def __init__(self, path: Path, project: Path, say: Callable[[str], None]) -> None:
        """`project` is where the file will lie. `say` is told of each step."""
        firmware = load_firmware(path)
        chip, symbols = chip_named(firmware.chip), Symbols(firmware)
        self.remarks: list[str] = []
        self._filter: Keys = {}
        self._image: Keys = {
            "path": Path(os.path.relpath(path, project.parent)).as_posix(),
            "crystal_mhz": (crystal := find_crystal(firmware, chip, symbols)),
        }
        say(f"{path}: for an {chip.label}, likely with a crystal of {crystal} MHz; trying sensors")
        found = Survey(firmware, chip, crystal).find_sensors()
        self._sensors = list(found.tables)
        if found.unanswered or not found.traffic:
            left = [each for each in found.traffic if each in found.unanswered.values()]
            self.remarks.append(f"No known sensor fits where {describe_traffic(left)}.")
        if not found.tables:
            self.remarks.append("Add an [[image.sensor]] table for each sensor.")
        else:
            say(f"found {', '.join(each.chip for each in found.tables)}; looking for the output")
            self._find_output(lambda: Image(firmware, chip, self._settings, project))
        if not self._filter:
            self.remarks.append('Name the output in [filter.app], as in quaternion = "state.q".')

    @property
    def is_complete(self) -> bool:
        return bool(self._sensors and self._filter)

    @property
    def _settings(self) -> ImageSettings:
        return ImageSettings(**self._image, sensor=tuple(self._sensors))

    def _find_output(self, make_image: Callable[[], Image]) -> None:
        if (output := find_output(make_image())) is None:
            return
        self._image["warm_up_s"] = math.ceil(output.ready_s - 0.01) + _SETTLE_S
        texts = output.expressions
        self._filter = {output.key: texts[0] if len(texts) == 1 else texts}
        if output.function:
            self._filter["function"] = output.function
        else:
            self.remarks.append("Name the filter's update in `function` to have it timed.")
        with suppress(HilError):  # `check` will tell
            self._refine(ImageSubject(make_image(), _NAME, FilterSettings(**self._filter)))

    def _refine(self, subject: ImageSubject) -> None:
        """Declare what is a matter of convention. A fault stays for `check` to find."""
        inquiry = DriverInquiry(subject)
        if (reading := inquiry.reading) is None:
            return
        self._filter |= tomllib.loads("\n".join(reading.keys))
        for number, (_, axes) in enumerate(inquiry.mountings(reading)):
            if axes:
                table = self._sensors[number] = self._sensors[number].model_copy(
                    update={"axes": axes}
                )
                self.remarks.append(
                    f"Check that the {table.chip} lies as the firmware assumes: `axes`."
                )
        self.remarks += [f"On a trial, {each}." for each in inquiry.doubts]
        outputs = inquiry.turning_outputs
        off = np.abs(np.linalg.norm(subject.settings.convention.quaternions(outputs), axis=1) - 1)
        if NORM_TOLERANCE < 2 * off.max() < WIDEST_NORM_TOLERANCE:
            self._filter["norm_tolerance"] = float(rounded_up(2 * off.max()))
            self.remarks.append(f"The quaternion's norm is up to {off.max():.2g} from 1.")

    def text(self) -> str:
        """As TOML."""
        lines = [f"# {one_line(each)}" for each in self.remarks]
        tables = [
            ("[image]", self._image),
            *(("[[image.sensor]]", _keys_of(each)) for each in self._sensors),
            (f"[filter.{_NAME}]", self._filter),
        ]
        for heading, keys in tables:
            lines += ["", heading, *(f"{key} = {_toml(value, key)}" for key, value in keys.items())]
        return "\n".join(lines).lstrip() + "\n"


def _keys_of(table: SensorSettings) -> Keys:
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


def _toml(value: object, key: str) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{name} = {_toml(each, key)}' for name, each in value.items())} }}"
    return f"0x{value:02X}" if key == "address" else json.dumps(value, ensure_ascii=False)

"""Further runs of an image, made once, to find out why it has failed."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from harness.bench.image.inputs import rest_in, turn
from harness.bench.image.scales import accelerometer_mismatch
from harness.bench.image.subject import ImageSubject
from harness.core.errors import HilError
from harness.readers.axes import to_text
from harness.sensors import make_sensor
from harness.sensors.motion import axes_matrix
from harness.verdict.image.suspects import GAIN_TOLERANCE, Evidence, Reading, best_reading

_STARTS = ({"yaw": 40, "roll": 29, "pitch": -14}, {"yaw": -65, "roll": -16, "pitch": 33})
"""Degrees. Each axis has another share of gravity and of the field, so no swap goes unseen."""
_TURN_DEG, _TURN_S = 20.0, 0.25
"""Within the narrowest usual range, 250°/s, and too short for a filter to correct much."""


class DriverInquiry:
    """What trials show of an image's scales, axes and conventions."""

    def __init__(self, subject: ImageSubject) -> None:
        self._subject = subject
        self.turning_outputs = np.zeros((0, 4))
        """The raw outputs on the trials, once they are made."""

    @cached_property
    def reading(self) -> Reading | None:
        """How the firmware takes its sensors; None if it does not get through the trials."""
        subject, turns, rests, outputs = self._subject, [], [], []
        if subject.settings.lacks_yaw:
            return None
        try:
            for start, axes in zip(_STARTS, ("xyz", "x"), strict=True):
                for axis in axes:
                    motion = turn(_TURN_DEG, axis, _TURN_S, start)
                    assert motion.truth is not None
                    rest = rest_in(motion.truth[0], subject.image.settings.warm_up_s)
                    turns.append(subject.run(rest, motion).outputs)
                rests.append(motion)
                outputs.append(turns[-1][0])
        except HilError:
            return None
        self.turning_outputs = np.concatenate(turns)
        acc, mag = (np.array([getattr(e, name)[0] for e in rests]) for name in ("acc", "mag"))
        knows_north = subject.uses_field and subject.settings.heading == "north"
        angle, field = math.radians(_TURN_DEG), mag if knows_north else None
        evidence = Evidence(turns[:3], angle, np.array(outputs), acc, field)
        return best_reading(evidence, subject.settings.convention)

    def mountings(self, reading: Reading) -> Iterator[tuple[set[str], str | None]]:
        """For each sensor, what it measures, and any other `axes` that the firmware assumes."""
        image = self._subject.image
        for table in image.settings.sensor:
            dies = make_sensor(table.chip, folder=image.project.parent).dies.values()
            measured = {str(channel.quantity) for die in dies for channel in die.channels}
            back = reading.mounting(measured)
            yield measured, None if back is None else to_text(axes_matrix(table.axes) @ back.T)

    @cached_property
    def accelerometer_scale(self) -> list[str]:
        """That it is wrong, if it is. A filter that takes only the direction is unharmed."""
        return list(filter(None, [accelerometer_mismatch(self._subject)]))

    @cached_property
    def faults(self) -> list[str]:
        """What is certainly wrong, each with its remedy."""
        if (reading := self.reading) is None:
            return []
        faults = []
        if reading.keys:
            keys = " and ".join(f"`{each}`" for each in reading.keys)
            faults.append(f"its output has another convention; if that is meant, declare {keys}")
        tables = self._subject.image.settings.sensor
        for table, (measured, axes) in zip(tables, self.mountings(reading), strict=True):
            faults += reading.axis_faults(measured)
            if axes:
                faults.append(f'if the {table.chip} is mounted so, declare `axes = "{axes}"`')
        return faults + ([self._explain_gain(reading.gain)] if reading.has_wrong_gain else [])

    @property
    def doubts(self) -> list[str]:
        """What the trials show to be amiss, but do not explain."""
        if (reading := self.reading) is None:
            return []
        if reading.axes["gyr"] is None:
            if not reading.gain > GAIN_TOLERANCE:
                return [
                    "the output does not follow a turn; check that it is the right variable, and "
                    "that `warm_up_s` outlasts any calibration"
                ]
            return ["the output does not turn as the gyroscope does; check each axis's two bytes"]
        if reading.axes["acc"] is None:
            return ["it has not found the vertical by the end of the warm-up; raise `warm_up_s`"]
        if "mag" in reading.axes and reading.axes["mag"] is None:
            return [
                "it has not found north by the end of the warm-up; check the magnetometer's bytes "
                'and calibration, raise `warm_up_s`, or declare `heading = "relative"`'
            ]
        return []

    def _explain_gain(self, gain: float) -> str:
        gyr = self._subject.first_boot.deliveries["gyr"]
        per_sample = 1 / (self._subject.period * gyr.rate) if gyr.rate else 1.0

        def fits(factor: float) -> bool:
            return abs(gain / factor - 1) < 2 * GAIN_TOLERANCE < 2 * abs(factor - 1)

        causes = []
        if fits(per_sample):
            what = "samples are read twice" if per_sample > 1 else "samples are missed"
            causes.append(
                f"{what}: it makes {per_sample:.2g} updates to a sample, and takes each for a "
                "whole sample period"
            )
        nearest = min(gyr.steps, key=lambda step: abs(math.log(step / gyr.step / gain)))
        if fits(nearest / gyr.step):
            full = math.degrees(gyr.range)
            causes.append(
                f"a scale that does not match the configured range: the gyroscope is set to "
                f"±{full:.0f} °/s and scaled as for ±{full * nearest / gyr.step:.0f}"
            )
        if fits(math.degrees(1)) or fits(math.radians(1)):
            causes.append("a wrong unit: degrees and radians are confused")
        if not causes or not fits(per_sample):
            causes.append(
                f"a wrong dt, where an update comes every {self._subject.period * 1e3:.3g} ms"
                + ("" if causes else ", or a wrong gyroscope scale")
            )
        return f"it turns {gain:.2g} times as far as the board: {'; or '.join(causes)}"

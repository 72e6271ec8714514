"""Further runs of an image, made once, to find out why it has failed."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.bench.image.inputs import rest_in, turn
from harness.bench.image.player import Stretch
from harness.bench.image.scales import accelerometer_mismatch
from harness.bench.image.settling import await_stillness, boot_in
from harness.bench.image.subject import ImageSubject
from harness.core.arrays import Floats
from harness.core.errors import HilError
from harness.readers.axes import to_text
from harness.sensors import make_sensor
from harness.sensors.motion import axes_matrix
from harness.verdict.image.suspects import GAIN_TOLERANCE, Evidence, Reading, best_reading

_STARTS = ({"yaw": 40, "roll": 29, "pitch": -14}, {"yaw": -65, "roll": -16, "pitch": 33})
"""Degrees. Each axis has another share of gravity and of the field, so no swap goes unseen."""
_TURN_DEG, _TURN_S = 20.0, 0.25
"""Within the narrowest usual range, 250°/s, and too short for a filter to correct much."""
_WAITS_S = (4.0, 6.0, 6.0)


class _Trial(NamedTuple):
    attitude: Floats
    acc: Floats
    mag: Floats
    before: list[Stretch]
    turns: list[Floats]
    """The raw outputs through each."""


class DriverInquiry:
    """What trials show of an image's scales, axes and conventions."""

    def __init__(self, subject: ImageSubject) -> None:
        self._subject = subject
        self.turning_outputs = np.zeros((0, 4))
        """The raw outputs on the trials, once they are made."""
        self.ready_s: float | None = None
        """When it followed their turns, if it did not at first."""
        self._can_settle = True
        self._knows_north = subject.uses_field and subject.settings.heading == "north"

    @cached_property
    def reading(self) -> Reading | None:
        """How the firmware takes its sensors; None if it does not get through the trials."""
        if self._subject.settings.lacks_yaw:
            return None
        try:
            trials = self._first_trial(), self._trial(_STARTS[1], "x")
        except HilError:
            return None
        self.turning_outputs = np.concatenate(trials[0].turns)
        return self._read(*trials)

    def _first_trial(self) -> _Trial:
        """A firmware that is still calibrating may follow a turn badly, so it gets more time."""
        trial = first = self._trial(_STARTS[0], "xyz")
        reading, player = self._read(first), self._subject.image.player
        for wait_s in () if reading.follows_turns or reading.ignores_some_axes else _WAITS_S:
            waited = player.play(rest_in(trial.attitude, wait_s), 0.0)
            trial = self._trial(_STARTS[0], "xyz", [*trial.before, waited])
            if self._read(trial).follows_turns:
                self.ready_s = waited.end
                settled = await_stillness(self._subject, trial.attitude, trial.before)
                return self._trial(_STARTS[0], "xyz", settled.stretches)
        return first

    def _trial(
        self, start: Mapping[str, float], axes: str, before: list[Stretch] | None = None
    ) -> _Trial:
        """A turn about each axis from one moment, at which the board is then left."""
        subject, circuit = self._subject, self._subject.image.player.circuit
        motions = [turn(_TURN_DEG, axis, _TURN_S, start) for axis in axes]
        truth, acc, mag = motions[0].truth, motions[0].acc, motions[0].mag
        assert truth is not None
        assert mag is not None
        if before is None:
            before = boot_in(subject, truth[0], self.ready_s or 0.0)
            if self._can_settle:
                before, still_s = await_stillness(subject, truth[0], before)
                self._can_settle = still_s is not None
        snapshot, turns = circuit.snapshot(), []
        for motion in motions:
            turns.append(subject.go_on(before, motion).outputs)
            circuit.restore(snapshot)
        return _Trial(truth[0], acc[0], mag[0], before, turns)

    def _read(self, *trials: _Trial) -> Reading:
        settings = self._subject.settings
        evidence = Evidence(
            turns=trials[0].turns,
            angle=math.radians(_TURN_DEG),
            at_rest=np.array([each.turns[0][0] for each in trials]),
            acc=np.array([each.acc for each in trials]),
            mag=np.array([each.mag for each in trials]) if self._knows_north else None,
        )
        return best_reading(evidence, settings.convention)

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
        if self.ready_s:
            faults.append(
                f"it follows a turn {self.ready_s:.0f} s after power-on, but not yet at the end of "
                "the warm-up; raise `warm_up_s`"
            )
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
    def lasting_faults(self) -> list[str]:
        """Those that no key of the project file takes away."""
        if (reading := self.reading) is None:
            return []
        unmounted = (measured for measured, axes in self.mountings(reading) if not axes)
        faults = [each for measured in unmounted for each in reading.axis_faults(measured)]
        return faults + ([self._explain_gain(reading.gain)] if reading.has_wrong_gain else [])

    @property
    def doubts(self) -> list[str]:
        """What the trials show to be amiss, but do not explain."""
        if (reading := self.reading) is None:
            return []
        if reading.axes["gyr"] is None:
            if reading.ignores_some_axes:
                axes = " or ".join(reading.ignored)
                return [
                    f"the output does not follow a turn about {axes}; check what the filter is fed"
                ]
            if not reading.gain > GAIN_TOLERANCE:
                return [
                    "the output does not follow a turn; check that it is the right variable, and "
                    "that `warm_up_s` outlasts any calibration"
                ]
            return ["the output does not turn as the gyroscope does; check each axis's two bytes"]
        if reading.axes["acc"] is None:
            return [
                "started at a tilt, it does not find the vertical; check the accelerometer's "
                "bytes, and that no calibration at boot takes the board to be level"
            ]
        if "mag" in reading.axes and reading.axes["mag"] is None:
            return [
                "at rest it does not find north; check the magnetometer's bytes and calibration, "
                'or declare `heading = "relative"`'
            ]
        if offset := reading.heading_offset_deg:
            return [
                f"at rest its heading stays {offset:.0f}° from magnetic north; check for a "
                'declination or a bad start, or declare `heading = "relative"`'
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

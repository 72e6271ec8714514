"""A scenario: samples to feed a filter, and what the filter must achieve on them."""

import copy
from collections import Counter
from dataclasses import replace
from typing import Self

import numpy as np

from harness.core.errors import InputError
from harness.core.recording import Recording
from harness.core.schema import validate
from harness.core.text import one_line
from harness.scenario.disturbances.base import Disturbance, MisfitError
from harness.scenario.disturbances.faults import Gap, GyroBias, RepeatedTimestamp
from harness.scenario.disturbances.thermal import TemperatureSweep
from harness.scenario.geometry import along
from harness.scenario.literal import recording_of
from harness.scenario.part import random_stream
from harness.scenario.spec import FilterSpec, Spec
from harness.scenario.suites import scenario_names, shipped_files
from harness.scenario.trajectory import follow

_USUAL_JITTER = 0.05


class Scenario:
    """Synthetic motion or a recording, with disturbances and accuracy limits. It never changes.

    The keywords are the keys of a scenario file:

        Scenario("nod", sensor="mti670", motion=[Turn(duration=2, angle="30 deg", axis="y")])
    """

    def __init__(self, name: str, **keys: object) -> None:
        self._set(name, name, validate(keys, Spec, name), None)

    @classmethod
    def from_recording(cls, recording: Recording) -> Self:
        """A recording as it is, with no limits."""
        return cls._assemble(recording.name, recording.name, Spec(), recording)

    @classmethod
    def _assemble(cls, name: str, origin: str, spec: Spec, source: Recording | None) -> Self:
        scenario = cls.__new__(cls)
        scenario._set(name, origin, spec, source)
        return scenario

    def _set(self, name: str, origin: str, spec: Spec, source: Recording | None) -> None:
        if source is None and spec.sample:
            source = recording_of(name, spec.sample)
        if source is None and not spec.motion:
            raise InputError(f"{origin}: motion: there is none; add a [[motion]] or a [recording]")
        self.name = one_line(name)
        self.description = spec.description
        self.exposes = spec.exposes
        """The kind of bug that it is made to show."""
        self.tags = spec.tags
        self.at_max_rate = spec.at_max_rate
        """Whether it is made at the highest rate that a filter declares."""
        self.move_parameters = spec.move_parameters
        """Whether it is also run with each parameter changed, and with all."""
        self.only_for = spec.only_for
        """The filters that it is for, if not for all."""
        self.soak = spec.soak
        self.raw = spec.raw
        """Whether the samples go to the firmware as ICM-20948 registers."""
        self.synthetic = source is None
        self.rate = spec.rate if self.synthetic else None
        """Samples a second, if they are synthetic."""
        self.written_rate = self.rate
        """The rate that its limits were set for."""
        self._notes: tuple[str, ...] = ()
        self._origin, self._spec, self._source = origin, spec, source
        self._recording: Recording | None = None

    def __repr__(self) -> str:
        return f"Scenario({self.name!r})"

    def with_disturbance(self, *disturbances: Disturbance) -> Self:
        """This scenario with more disturbances, and the very same sensor noise.

        The limits were set for other samples, so they are left behind. The name tells the two
        apart, as in "walk_straight+magnet".
        """
        added = validate({"disturbance": disturbances}, Spec, self._origin).disturbance
        unjudged = {
            name: FilterSpec(parameters=each.parameters) for name, each in self._spec.filter.items()
        }
        changes = {"disturbance": self._spec.disturbance + added, "filter": unjudged}
        spec = self._spec.model_copy(update={**changes, "limits": FilterSpec().limits})
        name = "+".join((self.name, *(each.kind for each in added)))
        return self._assemble(name, name, spec, self._source)

    @property
    def origin(self) -> str:
        """Its file, or else its name."""
        return self._origin

    @property
    def is_shipped(self) -> bool:
        """Whether it is of a shipped suite. A copy of one of `core` counts, by its name."""
        return self.name in scenario_names() or self._origin == str(shipped_files().get(self.name))

    @property
    def named_filters(self) -> list[str]:
        """The filters that it has a table for."""
        return list(self._spec.filter)

    @property
    def disturbances(self) -> tuple[Disturbance, ...]:
        """As it lists them."""
        return self._spec.disturbance

    @property
    def is_uneven(self) -> bool:
        """Whether it is made to have gaps, repeats, or more jitter than any sensor's clock has."""
        has_gaps = any(isinstance(each, Gap | RepeatedTimestamp) for each in self._spec.disturbance)
        return has_gaps or (self.synthetic and self._spec.sensor.jitter > _USUAL_JITTER)

    def at_rate(self, rate: float, *, steady: bool = False) -> Self:
        """This synthetic scenario at another rate, and if `steady` with no jitter."""
        sensor = self._spec.sensor.model_copy(update={"jitter": 0.0} if steady else {})
        keys = {key: getattr(self._spec, key) for key in self._spec.model_fields_set}
        spec = validate(keys | {"rate": rate, "sensor": sensor}, Spec, self._origin)
        changed = self._assemble(self.name, self._origin, spec, None)
        changed.written_rate, changed.raw, changed._notes = self.written_rate, self.raw, self._notes
        return changed

    def with_drift(self, factor: float) -> Self:
        """This scenario on a part whose errors follow the temperature so many times as much."""
        disturbances = tuple(
            each.magnified(factor) if isinstance(each, TemperatureSweep) else each
            for each in self._spec.disturbance
        )
        changed = copy.copy(self)
        changed._spec = self._spec.model_copy(update={"disturbance": disturbances})
        changed._recording = None
        return changed

    def with_note(self, note: str) -> Self:
        """This scenario, with something that its results should tell."""
        changed = copy.copy(self)
        changed._notes, changed._recording = (*self._notes, note), None
        return changed

    def with_samples(self, recording: Recording) -> Self:
        """This scenario with its samples reworked, and all else as it is."""
        changed = copy.copy(self)
        changed._recording = recording
        return changed

    def gyr_bias(self) -> tuple[float, float, float] | None:
        """The gyroscope's bias at the end, in rad/s, if a synthetic scenario is about that."""
        spec = self._spec
        lasting = [e for e in spec.disturbance if isinstance(e, GyroBias) and e.duration is None]
        asked = any("gyr_bias_error_deg_s" in self.limits_for(name) for name in ("", *spec.filter))
        if not self.synthetic or not (lasting or asked):
            return None
        time = self.recording().time
        bias = spec.sensor.gyr.read(np.zeros((len(time), 3)), time, 0.0, spec.seed, "gyr")[-1]
        x, y, z = (bias + sum(along(each.direction, each.strength) for each in lasting)).tolist()
        return x, y, z

    def parameters_for(self, filter: str) -> dict[str, float]:
        """The parameters that this scenario sets for a filter."""
        return dict(self._about(filter).parameters)

    def limits_for(self, filter: str) -> dict[str, float]:
        """Upper limits by metric: the general ones, replaced by any that name this filter."""
        if self.rate and self.rate < self._spec.lowest_judged_rate:
            return {}
        general = self._spec.limits.model_dump(exclude_none=True)
        return general | self._about(filter).limits.model_dump(exclude_none=True)

    def known_limit(self, filter: str) -> str | None:
        """Why this filter is expected to miss its limits here, if it is."""
        return self._about(filter).known_limit

    def recording(self) -> Recording:
        """The samples, made once."""
        if self._recording is None:
            made = self._score(self._make())
            self._recording = replace(made, notes=(*made.notes, *self._notes))
        return self._recording

    def exact(self) -> Recording:
        """The samples before the sensor's errors and faults."""
        undisturbed = self._source or self._exact()
        return self._disturb(replace(undisturbed, name=self.name), after_sensor=False)

    def _about(self, filter: str) -> FilterSpec:
        return self._spec.filter.get(filter, FilterSpec())

    def _make(self) -> Recording:
        spec, recording = self._spec, self.exact()
        if self.synthetic:
            recording = spec.sensor.measure(recording, spec.rate, spec.seed)
        return self._disturb(recording, after_sensor=True)

    def _exact(self) -> Recording:
        spec = self._spec
        time = spec.sensor.clock(spec.samples, spec.rate, spec.seed)
        exact = follow(self.name, spec.motion, time, spec.start, spec.field, spec.substeps)
        return exact if spec.sensor.axes == 9 else replace(exact, mag=None)

    def _disturb(self, undisturbed: Recording, *, after_sensor: bool) -> Recording:
        recording = undisturbed
        seen: Counter[str] = Counter()
        for number, disturbance in enumerate(self._spec.disturbance, start=1):
            if disturbance.after_sensor != after_sensor:
                continue
            seen[disturbance.kind] += 1
            random = random_stream(self._spec.seed, f"{disturbance.kind}/{seen[disturbance.kind]}")
            try:
                with np.errstate(invalid="ignore"):  # readings may be infinite already
                    recording = disturbance.apply(recording, undisturbed, random)
            except MisfitError as error:
                raise InputError(
                    f"{self._origin}: disturbance[{number}] ({disturbance.kind}): {error}"
                ) from None
        return recording

    def _score(self, recording: Recording) -> Recording:
        spec = self._spec
        judged = any(self.limits_for(name) for name in ("", *spec.filter))
        if judged and recording.truth is None:
            raise InputError(
                f"{self._origin}: limits: the recording has no true orientation to judge them by; "
                "remove the limits or use a recording with ground truth"
            )
        if not spec.score_from:
            return recording
        scored = recording.time - recording.time[0] >= spec.score_from
        if recording.scored is not None:
            scored &= recording.scored
        if not scored.any():
            raise InputError(
                f"{self._origin}: score_from: leaves no sample of the {recording.duration:g} s "
                "to score; give an earlier time"
            )
        return replace(recording, scored=scored)

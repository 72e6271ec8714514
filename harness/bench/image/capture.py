"""An image's updates through one input, as the verdicts take them."""

import math
from dataclasses import replace

import numpy as np

from harness.bench.image.subject import ImageSubject, Outcome
from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.core.recording import Recording
from harness.scenario.resampling import orientations_between
from harness.sensors import BusFault
from harness.verdict.capture import Capture
from harness.verdict.image.loop import Loop
from harness.verdict.outcome import Setup

_LOW_PASS_DELAY = math.sqrt(2) / (2 * math.pi)  # of a second-order Butterworth filter, times Hz
_OLDEST_SAMPLE_S = 0.1
"""An output is held against the truth when its sample was taken, but no earlier than this."""


class Timeline:
    """The updates up to the end of an input, on that input's clock."""

    def __init__(self, subject: ImageSubject, outcome: Outcome, source: Recording) -> None:
        self._subject, self._outcome, self._source = subject, outcome, source
        self._shift = float(source.time[0]) - outcome.motion.start
        self._gyr = outcome.motion.deliveries.get("gyr") or outcome.boot.deliveries["gyr"]
        self._starts = outcome.updates.starts + self._shift
        self._first = int(self._starts.searchsorted(source.time[0]))
        self._stop = int(self._starts.searchsorted(source.time[-1]))
        if self._stop - self._first < 2:
            raise InputError(f"{source.name}: it is over within one update; give a longer input")
        self._quaternions = subject.settings.convention.quaternions(outcome.updates.outputs)

    def at_each_sample(self) -> Floats:
        """The orientation that the firmware gives for each sample of the input."""
        rows = self._starts.searchsorted(self._source.time, side="right") - 1
        return self._quaternions[np.maximum(rows, 0)]

    def capture(self, setup: Setup, has_field: bool) -> Capture:
        """One sample for each update, with the readings that the firmware had by then."""
        updates, source, rows = self._outcome.updates, self._source, slice(self._stop)
        delay = _LOW_PASS_DELAY / self._gyr.bandwidth if self._gyr.bandwidth else 0.0
        felt = np.maximum(updates.made_at + self._shift - delay, self._starts - _OLDEST_SAMPLE_S)
        place = np.interp(felt[rows], source.time, np.arange(len(source)))
        nothing = np.zeros((len(self._starts), 3))
        recording = replace(
            source,
            time=self._times()[rows],
            gyr=updates.values["gyr"][rows],
            acc=updates.values.get("acc", nothing)[rows],
            mag=updates.values.get("mag", nothing)[rows] if has_field else None,
            truth=None if source.truth is None else orientations_between(source.truth, place),
            scored=None if source.scored is None else source.scored[np.rint(place).astype(int)],
            temperature=None,
            extra={},
        )
        with np.errstate(over="ignore"):
            quaternions = self._quaternions[rows].astype(np.float32)
        return Capture(
            filter=self._subject.name,
            recording=recording,
            parameters={},
            setup=setup,
            quaternions=quaternions,
            cycles=updates.cycles[rows],
            state_index=np.zeros(0, np.int64),
            states=np.zeros((0, 0), np.float32),
            stack_bytes=self._stack_bytes(),
            lead_in=self._first,
        )

    def loop(self) -> Loop:
        updates, source, motion = self._outcome.updates, self._source, self._outcome.motion
        rows, gyr = slice(self._first, self._stop), self._gyr
        period = float(np.median(np.diff(gyr.made))) if len(gyr.made) > 1 else self._subject.period
        made_at = updates.made_at[rows]
        return Loop(
            starts=self._starts[rows],
            span=(float(source.time[0]), float(source.time[-1])),
            used=np.rint((made_at - made_at[0]) / period).astype(np.int64),
            read=gyr.sample,
            delays=updates.output_at[rows] - made_at,
            sample_rate=1 / period,
            is_paced=updates.follows_pace(rows, period),
            load=1 - motion.totals.slept_cycles / motion.totals.cycles,
            excused=tuple((e.start, e.end) for e in source.disturbances if isinstance(e, BusFault)),
        )

    def _times(self) -> Floats:
        """What the firmware can take the time of each update to be."""
        updates, rate = self._outcome.updates, self._subject.settings.rate_hz
        if rate:
            steps = np.arange(len(self._starts)) - self._first
            return self._starts[self._first] + steps / rate  # type: ignore[no-any-return]
        is_sampled = updates.is_buffered and (np.diff(updates.made_at) > 0).all()
        return updates.made_at + self._shift if is_sampled else self._starts

    def _stack_bytes(self) -> int:
        """The main stack's depth since power-on, or the function's own if a task's is deeper."""
        totals = [self._outcome.boot.totals, self._outcome.motion.totals]
        top = int.from_bytes(self._subject.image.firmware.segments[0].data[:4], "little") & ~3
        main = top - min(each.lowest_main_stack for each in totals)
        return int(max(main, *(each.function_stack_bytes for each in totals)))

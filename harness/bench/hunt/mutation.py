"""New inputs from known ones. Starting a run costs far more than a sample does, so one input
tries hundreds of changes in a row."""

from dataclasses import dataclass

import numpy as np

from harness.bench.hunt.envelope import LONGEST_DT, RANGES, Envelope
from harness.core.arrays import Flags, Floats, Integers, Singles
from harness.core.units import STANDARD_GRAVITY

MOST_SAMPLES = 8192
_TRIES = 384
_RANGES = RANGES[::3]
_UNITS = np.array(
    [
        (1, 1, np.pi / 180, np.pi / 180),
        (1, 1, STANDARD_GRAVITY, 9.81),
        (1, 1, 100, 0.1),  # gauss and milligauss
    ]
)
"""For each sensor, what a constant in the code may have to be multiplied by."""


@dataclass(frozen=True, eq=False)
class Mutator:
    """Changes samples at random. Most changes act on one sensor's vector in each of many rows."""

    envelope: Envelope
    random: np.random.Generator
    constants: Floats
    """That the code may compare a reading with."""
    donors: Singles
    """Samples that have each led somewhere new."""

    def child(self, parent: Singles) -> Singles:
        """An input that begins as `parent` does, or that repeats it with changes."""
        random, last = self.random, parent[-1:]
        shape = random.choice(5, p=(0.5, 0.15, 0.15, 0.1, 0.1))
        if shape == 0:
            parts = [parent, self._changed(np.repeat(last, _TRIES, axis=0))]
        elif shape == 1:  # what depends on the samples before
            tail = parent[-self._length(2 * len(parent)) :]
            parts = [parent, *self._copies(tail if len(tail) > 1 else np.repeat(tail, 2, axis=0))]
        elif shape == 2:  # what has to last
            held = self._changed(last) if random.random() < 0.5 else last
            lasting = np.repeat(held, self._length(2048), axis=0)
            parts = [parent, lasting, self._changed(np.repeat(held, _TRIES // 4, axis=0))]
        elif shape == 3:
            length = self._length(64)
            tries = self._changed(np.repeat(last, _TRIES // length, axis=0))
            parts = [parent, np.repeat(tries, length, axis=0)]
        else:  # the filter's start
            parts = [*self._copies(parent, 1), self._changed(np.repeat(last, 8, axis=0))]
        rows = np.concatenate(parts)[:MOST_SAMPLES]
        if random.random() < 0.1:  # seldom, since one may spoil all that follows
            spoilt = random.integers(len(rows), size=self._length(16))
            axes = random.integers(1, 10, size=len(spoilt))
            rows[spoilt, axes] = random.choice((np.nan, np.inf, -np.inf), len(spoilt))
        return rows

    def probe(self, parent: Singles) -> Singles:
        """`parent`, then copies of its last sample, each with an axis or length near a constant."""
        random, every = self.random, np.arange(_TRIES)
        rows = np.repeat(parent[-1:], _TRIES, axis=0)
        vectors, sensors = rows[:, 1:].reshape(_TRIES, 3, 3), self._sensors(_TRIES)
        old = vectors[every, sensors]
        values = self._hints(sensors) * random.choice((-1, 1), _TRIES)
        axes = random.integers(4, size=(_TRIES, 1))
        one_axis = np.where(axes == np.arange(3), values[:, None], old)
        vectors[every, sensors] = np.where(axes < 3, one_axis, _resized(old, values))
        return np.concatenate((parent, rows))[:MOST_SAMPLES]

    def _sensors(self, count: int) -> Integers:
        return self.random.integers(3 if self.envelope.has_mag else 2, size=count)

    def _length(self, most: int) -> int:
        return int((most + 1) ** self.random.random())

    def _copies(self, rows: Singles, count: int | None = None) -> list[Singles]:
        """In each, one change is made to a stretch of samples."""
        count = count or max(1, _TRIES // len(rows))
        starts = self.random.integers(len(rows), size=count)
        copies = []
        for start, changed in zip(starts, self._changed(rows[starts]), strict=True):
            differs = changed != rows[start]
            copies.append(copy := rows.copy())
            copy[start : start + self._length(len(rows)), differs] = changed[differs]
        return copies

    def _changed(self, rows: Singles) -> Singles:
        random, count = self.random, len(rows)
        rows = rows.copy()
        vectors, every = rows[:, 1:].reshape(count, 3, 3), np.arange(count)
        for _ in range(random.choice((1, 1, 1, 2, 3, 6))):
            sensors = self._sensors(count)
            with np.errstate(all="ignore"):
                vectors[every, sensors] = self._changed_vectors(vectors, sensors)
        if random.random() < 0.2:
            spread = LONGEST_DT * (self.envelope.shortest_dt / LONGEST_DT) ** random.random(count)
            steps = self._mix([(3, spread), (2, self._near_constants(count)), (1, np.zeros(count))])
            rows[:, 0] = np.where(random.random(count) < 0.3, steps, rows[:, 0])
        return rows

    def _changed_vectors(self, vectors: Singles, sensors: Integers) -> Floats:
        random, count = self.random, len(vectors)
        every = np.arange(count)
        old = np.nan_to_num(vectors[every, sensors].astype(float), posinf=0, neginf=0)
        one_axis: Flags = np.eye(3, dtype=bool)[random.integers(3, size=count)]
        fresh = self._readings(np.repeat(sensors, 3)).reshape(count, 3)
        donated = self.donors[random.integers(len(self.donors), size=count), 1:]
        given = donated.reshape(count, 3, 3)[every, sensors]
        step = random.standard_normal((count, 3)) * 10 ** random.uniform(-6, 0, (count, 1))
        choices: list[tuple[int, Floats]] = [
            (12, np.where(one_axis, fresh, old)),
            (2, fresh),
            (2, np.where(one_axis, fresh, 0)),
            (3, _resized(old, fresh[:, 0])),
            (1, _resized(vectors[every, self._sensors(count)], fresh[:, 0])),  # along another
            (2, np.where(one_axis, given, old)),
            (2, given),
            (3, old * np.where(one_axis, 1 + step, 1)),
            (2, old + step * np.abs(old).max(axis=1, keepdims=True)),
            (1, np.where(one_axis, -old, old)),
            (1, old * random.choice((0, -1), (count, 1))),
        ]
        return self._mix(choices)

    def _readings(self, sensors: Integers) -> Floats:
        random, count = self.random, len(sensors)
        ends, hinted = _RANGES[sensors], self._hints(sensors)
        even = ends * random.random(count)
        choices = [
            (6, even),
            (5, ends * 10 ** random.uniform(-5, 0, count)),
            (10, np.where(hinted <= ends, hinted, even)),
            (1, ends * random.integers(2, size=count)),
        ]
        signs: Integers = random.choice((-1, 1), count)
        return self._mix(choices) * signs

    def _hints(self, sensors: Integers) -> Floats:
        units = _UNITS[sensors, self.random.integers(_UNITS.shape[1], size=len(sensors))]
        return self._near_constants(len(sensors)) * units  # type: ignore[no-any-return]

    def _near_constants(self, count: int) -> Floats:
        random = self.random
        one, other = random.choice(self.constants, (2, count))
        off = random.choice((-1, 1), count) * 10 ** random.uniform(-7, -0.3, count)
        near = self._mix([(6, one * (1 + off)), (1, one), (2, (one + other) / 2)])
        return np.where(random.random(count) < 0.2, np.sqrt(near), near)  # a squared length

    def _mix(self, choices: list[tuple[int, Floats]]) -> Floats:
        """Each row from one of the arrays, by their weights."""
        weights, arrays = zip(*choices, strict=True)
        chosen = self.random.choice(np.repeat(np.arange(len(arrays)), weights), len(arrays[0]))
        return np.stack(arrays)[chosen, np.arange(len(chosen))]  # type: ignore[no-any-return]


def _resized(vectors: Floats | Singles, lengths: Floats) -> Floats:
    """One that has no direction is laid along the diagonal."""
    usable = np.isfinite(vectors).all(axis=1, keepdims=True) & vectors.any(axis=1, keepdims=True)
    directions = np.where(usable, vectors, 1).astype(float)
    return directions * (lengths / np.linalg.norm(directions, axis=1))[:, None]  # type: ignore[no-any-return]

"""Making an input short and plain, for as long as it keeps what matters."""

import hashlib
from collections.abc import Callable, Iterator

import numpy as np

from harness.bench.hunt.envelope import run_starts
from harness.bench.hunt.trials import Trial
from harness.core.arrays import Singles

_MOST_PLAIN_RUNS = 12
"""Of equal samples. With more, single values are left as they are."""


def endings(rows: Singles, start: int = 0) -> Iterator[Singles]:
    """Its last samples, ever more of them: alone, and behind its first `start` ones."""
    for count in (1, 3, 24, 192):
        for kept in dict.fromkeys((0, start)):
            if kept + count < len(rows) - 1:
                yield np.concatenate((rows[:kept], rows[-count:]))


class Shrinker:
    """Holds the smallest trial so far that `keeps` accepts."""

    def __init__(
        self,
        trial: Trial,
        run: Callable[[Singles], Trial],
        keeps: Callable[[Trial], bool],
        may_go_on: Callable[[], bool],
    ) -> None:
        self.best = trial
        self._tried = {hashlib.sha256(trial.rows.tobytes()).digest()}
        self._run, self._keeps, self._may_go_on = run, keeps, may_go_on

    def _try(self, rows: Singles) -> bool:
        digest = hashlib.sha256(rows.tobytes()).digest()
        if digest in self._tried or not len(rows) or not self._may_go_on():
            return False
        self._tried.add(digest)
        if is_kept := self._keeps(trial := self._run(rows)):
            self.best = trial
        return is_kept

    def trim(self) -> Trial:
        """End with the sample that matters, and drop what it does not need of those before."""
        rows, sample = self.best.rows, self.best.sample
        if sample is None or not (sample + 1 == len(rows) or self._try(rows[: sample + 1])):
            low, high = 1, len(rows)
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if self._try(rows[:middle]) else (middle, high)
        any(map(self._try, endings(self.best.rows)))
        return self.best

    def simplify(self, at_rest: Singles) -> Trial:
        """Go on until no sample can be dropped, and no value be made plainer."""
        before = None
        while before is not self.best:
            before = self.best
            self._thin_out()
            for column, value in enumerate(at_rest):
                self._replace(slice(None), column, value)
            if len(run_starts(self.best.rows)) <= _MOST_PLAIN_RUNS:
                self._round(at_rest)
        return self.best

    def _chunks(self) -> Iterator[slice]:
        """Ever smaller, and from the end, so that dropping one moves none that is to come."""
        size = len(self.best.rows)
        while (size := size // 2) and self._may_go_on():
            for start in reversed(range(0, len(self.best.rows), size)):
                yield slice(start, start + size)

    def _thin_out(self) -> None:
        """Drop each chunk, or else make its samples equal, so that they take one line."""
        for chunk in self._chunks():
            rows = self.best.rows.copy()
            if not self._try(np.delete(rows, chunk, axis=0)):
                rows[chunk] = rows[chunk][-1:]
                self._try(rows)

    def _replace(self, where: slice, column: int, value: float) -> bool:
        rows = self.best.rows.copy()
        rows[where, column] = value
        return rows.tobytes() == self.best.rows.tobytes() or self._try(rows)

    def _round(self, at_rest: Singles) -> None:
        starts = run_starts(self.best.rows).tolist()
        for start, stop in zip(starts, [*starts[1:], None], strict=True):
            for column, plain in enumerate(at_rest):
                value = self.best.rows[start, column]
                rounded = (float(f"{value:.{digits}g}") for digits in (1, 2, 3, 5))
                any(self._replace(slice(start, stop), column, each) for each in (plain, *rounded))

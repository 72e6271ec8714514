"""The search: change the inputs that have led somewhere new, and the worst so far."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from harness.bench.hunt.aims import Gravity
from harness.bench.hunt.mutation import Mutator
from harness.bench.hunt.shrinking import Shrinker, endings
from harness.bench.hunt.trials import Trial, Trials
from harness.core.arrays import Singles
from harness.scenario import Scenario

_SEARCH_SHARE = 0.85
"""Of the budget. The rest is for shrinking."""
_WORST_SHARE = 0.25
"""Of the inputs: how many come from the worst so far."""
_PROBE_SHARE = 0.5
"""Of those from a lead with an open way: how many only try the constants there."""
_REACHES = (16, 32, 96, 400)
"""Bytes of code, from a decision to where its constant is loaded."""
_OPEN_WEIGHT = 10
_COSTLY_SAMPLES = 256
_FIRST_MOTION = (
    {"kind": "rest", "duration": "4 s"},
    {"kind": "tumble", "duration": "4 s", "angle": "120 deg", "frequency": "0.5 Hz"},
)


@dataclass
class _Lead:
    """An input whose last sample has led somewhere new."""

    rows: Singles
    open_marks: set[int] = field(default_factory=set)
    """The ways from there that no input has taken."""
    tries: int = 0

    @property
    def promise(self) -> float:
        cost = (1 + self.tries) * (1 + len(self.rows) / _COSTLY_SAMPLES)
        return (_OPEN_WEIGHT if self.open_marks else 1) / cost


class Hunt:
    """One search."""

    def __init__(self, trials: Trials, seed: int) -> None:
        self._trials, self._random = trials, np.random.default_rng(seed)
        given = {**trials.subject.info.parameters, **trials.subject.overrides}
        self._constants = np.abs([1.0, *filter(np.isfinite, given.values())])
        self._seen: set[int] = set()
        plain = np.tile(trials.envelope.at_rest, (2, 1))
        self._leads = [_Lead(plain)]
        self._worst = trials.run(plain)

    def run(self) -> Trial:
        """The worst that the budget lets it find, shrunk."""
        trials, inputs = self._trials, self._inputs()
        while self._may_search():
            self._follow(*next(inputs))
        worst = self._worst
        least = worst.score._replace(figure=worst.score.figure * trials.aim.kept_share)
        shrinker = Shrinker(
            worst, trials.run, lambda trial: trial.score >= least, lambda: trials.budget.spent < 1
        )
        shrinker.trim()
        return shrinker.simplify(trials.envelope.at_rest)

    def _may_search(self) -> bool:
        has_ended = self._worst.score.gravity is Gravity.ENDS_HUNT
        return not has_ended and self._trials.budget.spent < _SEARCH_SHARE

    def _inputs(self) -> Iterator[tuple[Singles, int]]:
        """Each with the length of the input that it was made from."""
        random = self._random
        yield Scenario("start", sensor="icm20948", motion=_FIRST_MOTION).recording().samples(), 0
        while True:
            promises = np.array([each.promise for each in self._leads])
            lead = self._leads[random.choice(len(promises), p=promises / promises.sum())]
            if random.random() < _WORST_SHARE:
                lead = _Lead(self._worst.rows)
            lead.tries += 1
            yield self._child(lead), len(lead.rows)

    def _child(self, lead: _Lead) -> Singles:
        random, trials = self._random, self._trials
        donors = np.array([each.rows[-1] for each in self._leads])
        mutator = Mutator(trials.envelope, random, self._constants, donors)
        if not lead.open_marks:
            return mutator.child(lead.rows)
        if (near := trials.guide.constants_near(lead.open_marks, random.choice(_REACHES))).size:
            mutator = replace(mutator, constants=near)
        return (mutator.probe if random.random() < _PROBE_SHARE else mutator.child)(lead.rows)

    def _run(self, rows: Singles) -> Trial:
        trial, worst = self._trials.run(rows), self._worst
        if (trial.score, -len(trial.rows)) > (worst.score, -len(worst.rows)):
            self._worst = trial
        return trial

    def _follow(self, rows: Singles, inherited: int) -> None:
        """Run an input, and make a lead of each sample that has shown something new."""
        before, trial = self._worst.score, self._run(rows)
        if trial.score > before:
            Shrinker(
                trial, self._run, lambda each: each.score >= trial.score, self._may_search
            ).trim()
        by_sample: dict[int, set[int]] = {}
        for mark in trial.marks.keys() - self._seen:
            by_sample.setdefault(trial.marks[mark], set()).add(mark)
        self._seen.update(trial.marks)
        for sample, marks in sorted(by_sample.items()):
            self._add_lead(trial.rows[: sample + 1], inherited, marks)
        for lead in self._leads if by_sample else ():
            lead.open_marks -= self._seen

    def _add_lead(self, rows: Singles, inherited: int, marks: set[int]) -> None:
        shorter = (each for each in endings(rows, inherited) if self._may_search())
        rows = next((each for each in shorter if marks <= self._run(each).marks.keys()), rows)
        guide = self._trials.guide
        self._constants = np.union1d(self._constants, guide.constants_near(marks, _REACHES[0]))
        self._leads.append(_Lead(rows, guide.beside(marks)))

"""A session at a glance: the causes of its failures, a matrix of verdicts, each filter's cost."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from string import ascii_uppercase

from harness.report import findings, wording
from harness.report.findings import Failure
from harness.verdict.outcome import GRAVITY, RunResult, Status, Verdict

SIGNS = {
    Status.FAILED: "✗",
    Status.NOT_COMPARABLE: "≠",
    Status.WAIVED: "w",
    Status.KNOWN_LIMIT: "!",
    Status.IMPROVED: "↓",
    Status.PASSED: "✓",
    Status.NOT_APPLICABLE: "–",
    Status.NOT_CHECKED: "?",
}


@dataclass(frozen=True)
class Cause:
    """Why some runs failed, whichever their filters."""

    letter: str
    failures: list[Failure]

    @property
    def members(self) -> list[tuple[RunResult, Verdict]]:
        """The failed checks."""
        return [member for failure in self.failures for member in failure.members]

    @property
    def headline(self) -> str:
        """The cause, or where none is known, what the worst run shows."""
        verdict = self._worst[1]
        if cause := self.failures[0].told_cause:
            return f"{verdict.check}: {cause}"
        return f"{verdict.check} {verdict.status}: {verdict.message.partition(chr(10))[0]}"

    @property
    def evidence(self) -> str | None:
        """What the worst run shows, unless the headline has said it."""
        run, verdict = self._worst
        shown = findings.without_cause(verdict)
        if not self.failures[0].cause or shown == verdict.cause:
            return None
        return f"{run.filter} on {run.scenario}: {shown}"

    @property
    def _worst(self) -> tuple[RunResult, Verdict]:
        """Of the check that fails first; the others follow from it."""
        first = self.members[0][1].check
        return max(self.members, key=lambda member: (member[1].check == first, member[1].size))

    @property
    def places(self) -> list[tuple[list[str], list[RunResult]]]:
        """Filters that fail on the same inputs, with the first one's run on each input."""
        alike = defaultdict(list)
        for failure in self.failures:
            alike[tuple(failure.inputs)].append(failure)
        return [
            (
                [each.filter for each in group],
                list({run.scenario: run for run, _ in group[0].members}.values()),
            )
            for group in alike.values()
        ]


@dataclass(frozen=True)
class Cost:
    """One filter's cycles over its runs."""

    filter: str
    runs: list[RunResult]

    @property
    def mean(self) -> float | None:
        """The mean of the runs' means."""
        means = [run.cycles.mean for run in self.runs if run.cycles]
        return fmean(means) if means else None

    @property
    def longest(self) -> float | None:
        """The longest update."""
        return max((run.cycles.max for run in self.runs if run.cycles), default=None)

    @property
    def share(self) -> float | None:
        """The largest share of its budget that a run's mean takes."""
        return max(filter(None, map(wording.budget_share, self.runs)), default=None)

    @property
    def figures(self) -> tuple[str, ...]:
        """The cells under the first four of `wording.FIGURE_HEADINGS`."""
        apart = [angle for angle in map(wording.judged_angle, self.runs) if angle is not None]
        return (
            wording.figure(self.mean, ",.0f"),
            wording.figure(self.longest, ",.0f"),
            wording.figure(self.share, ".1%"),
            wording.small_angle(max(apart, default=None)),
        )

    @property
    def change(self) -> str | None:
        """The largest change of a run's mean since the baseline."""
        found = _largest_change(self.runs)
        return found and (f"{found[0]:+.2%}" if found[0] else "same")


def _largest_change(runs: list[RunResult]) -> tuple[float, RunResult] | None:
    changes = (
        (run.cycles.mean / gate.baseline_mean - 1, run)
        for run in runs
        if run.cycles and (gate := run.verdict("regression")) and gate.baseline_mean
    )
    return max(changes, key=lambda each: abs(each[0]), default=None)


def costs(runs: Iterable[RunResult]) -> list[Cost]:
    """Each filter's, in the order of the runs."""
    groups = defaultdict(list)
    for run in runs:
        groups[run.filter].append(run)
    return [Cost(name, group) for name, group in groups.items()]


class Overview:
    """What the HTML report and the Markdown summary open with."""

    def __init__(self, runs: list[RunResult]) -> None:
        self._runs = runs
        self.costs = costs(runs)
        self.filters = [cost.filter for cost in self.costs]

    @cached_property
    def causes(self) -> list[Cause]:
        """The most widespread first. Failures with no known cause stay apart by filter."""
        groups = defaultdict(list)
        for number, failure in enumerate(findings.failures(self._runs)):
            groups[failure.cause or number].append(failure)
        ranked = sorted(groups.values(), key=lambda group: -sum(len(f.inputs) for f in group))
        return [Cause(_letter(number), group) for number, group in enumerate(ranked)]

    @cached_property
    def rows(self) -> list[tuple[str, list[list[RunResult]]]]:
        """Each input with its runs by filter, the gravest first. Tests may repeat a run."""
        cells: dict[str, dict[str, list[RunResult]]] = defaultdict(lambda: defaultdict(list))
        for run in sorted(self._runs, key=_urgency):
            cells[run.scenario][run.filter].append(run)
        return [(name, [row[each] for each in self.filters]) for name, row in cells.items()]

    @property
    def since_baseline(self) -> str:
        """How the comparisons with the baseline ended."""
        gates = (run.verdict("regression") for run in self._runs)
        if not (counts := Counter(gate.status for gate in gates if gate)):
            return "not compared, since no baseline was given."
        tally = ", ".join(f"{counts[each]} {each}" for each in GRAVITY if counts[each])
        if not (largest := _largest_change(self._runs)) or not largest[0]:
            return f"{tally}."
        change, run = largest
        return f"{tally}. Mean cycles moved most for {run.filter} on {run.scenario}: {change:+.2%}."

    def sign(self, run: RunResult) -> str:
        """A run's verdict in a few characters, with the letters of its causes."""
        is_partial = run.passed and wording.unmade(run)
        return SIGNS[run.status] + "?" * bool(is_partial) + "".join(self._letters[id(run)])

    @property
    def legend(self) -> list[tuple[str, str, Status]]:
        """The signs in use, each with its meaning and the status that colours it."""
        used = {run.status for run in self._runs}
        keys = [(SIGNS[each], each.value, each) for each in GRAVITY if each in used]
        if any(run.passed and wording.unmade(run) for run in self._runs):
            keys.append(("✓?", "some checks not made", Status.NOT_CHECKED))
        return keys

    @cached_property
    def _letters(self) -> dict[int, dict[str, None]]:
        letters: dict[int, dict[str, None]] = defaultdict(dict)
        for cause in self.causes:
            for run, _ in cause.members:
                letters[id(run)][cause.letter] = None
        return letters


def _urgency(run: RunResult) -> tuple[bool, int, bool]:
    """What plainly passed comes last."""
    is_whole = not wording.unmade(run)
    return run.status is Status.PASSED, GRAVITY.index(run.status), is_whole


def _letter(number: int) -> str:
    rounds, place = divmod(number, len(ascii_uppercase))
    return f"{ascii_uppercase[place]}{rounds or ''}"

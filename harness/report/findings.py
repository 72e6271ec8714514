"""What a session found, each thing once, with the runs that it concerns."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from harness.report.wording import MOST_LISTED, some
from harness.results.results_file import Results
from harness.verdict.outcome import RunResult, Status, Verdict
from harness.verdict.timing import counted_readout

_MOST_EXAMPLES = 5
_OF_INPUTS = {"output", "accuracy", "sample rate"}


@dataclass(frozen=True)
class Failure:
    """One filter's failed checks that have one cause."""

    filter: str
    cause: str | None
    members: list[tuple[RunResult, Verdict]]

    @property
    def inputs(self) -> list[str]:
        """Where it shows."""
        return list(dict.fromkeys(run.scenario for run, _ in self.members))

    @property
    def title(self) -> str:
        """The filter and its inputs."""
        count = len(self.inputs)
        return f"{self.filter} on {f'{count} inputs: ' if count > 1 else ''}{some(self.inputs)}"

    @property
    def told_cause(self) -> str | None:
        """The cause as it reads alone."""
        return self.cause and self.cause.removeprefix("it is explained by ")

    @property
    def headline(self) -> str | None:
        """The cause, where several inputs share it. With one, its verdicts tell it."""
        return self.told_cause if len(self.inputs) > 1 else None

    @property
    def may_be_waived(self) -> bool:
        """Whether the algorithm fails on a few inputs, and no other key would settle that."""
        checks = {verdict.check for _, verdict in self.members}
        is_named = "`" in f"{self.cause}{self.members[0][1].message}"
        return len(self.inputs) <= _MOST_EXAMPLES and not is_named and checks <= _OF_INPUTS

    @property
    def examples(self) -> list[tuple[RunResult, str]]:
        """For a known cause, the worst of each check; without one, the runs may differ."""
        shown = self.members[:_MOST_EXAMPLES]
        if self.cause:
            worst: dict[str, tuple[RunResult, Verdict]] = {}
            for run, verdict in self.members:
                if verdict.check not in worst or verdict.size > worst[verdict.check][1].size:
                    worst[verdict.check] = run, verdict
            shown = list(worst.values())
        return [(run, self._line(run, verdict)) for run, verdict in shown]

    def _line(self, run: RunResult, verdict: Verdict) -> str:
        if len(self.inputs) == 1:
            return f"{verdict.check} {verdict.status}: {verdict.message}"
        return f"{verdict.check} {verdict.status} on {run.scenario}: {without_cause(verdict)}"


def without_cause(verdict: Verdict) -> str:
    """What was found, for where the cause stands beside it."""
    return verdict.message.removesuffix(f"; {verdict.cause}").removeprefix(f"{verdict.cause}; ")


def failures(runs: Iterable[RunResult]) -> list[Failure]:
    """The failed checks by cause, the most widespread first."""
    groups = defaultdict(list)
    for run in runs:
        for verdict in run.verdicts:
            if not verdict.status.passes:
                groups[run.filter, verdict.cause or _kind(verdict)].append((run, verdict))
    found = [Failure(name, each[0][1].cause or None, each) for (name, _), each in groups.items()]
    return sorted(found, key=lambda failure: -len(failure.inputs))


def _kind(verdict: Verdict) -> str:
    """Crashes and broken rules are alike if they differ only in their numbers."""
    is_told_in_words = verdict.check in ("execution", "chip rules")
    return re.sub(r"[\d,.]+", "", verdict.message) if is_told_in_words else verdict.check


@dataclass(frozen=True)
class Remark:
    """Something to know of these filters on these inputs."""

    text: str
    filters: Sequence[str] = ()
    inputs: Sequence[str] = ()

    @classmethod
    def on(cls, runs: list[RunResult], text: str) -> Self:
        """The remark on some runs."""
        return cls(text, [run.filter for run in runs], [run.scenario for run in runs])

    def where(self, most: int = MOST_LISTED) -> str:
        """Empty if it concerns the session."""
        return f"{some(self.filters)} on {some(self.inputs, most)}" if self.inputs else ""

    def __str__(self) -> str:
        return f"{self.where()}: {self.text}" if self.inputs else self.text


def gaps(results: Results) -> list[Remark]:
    """What was not checked, waived, not applicable or left out, and why."""
    concerned: dict[tuple[str, str], list[tuple[RunResult, Verdict]]] = defaultdict(list)
    for run in results.runs:
        for verdict in run.gaps:
            what = "" if verdict.check in ("input", "run") else f"{verdict.check} "
            what = "" if verdict.status is Status.WAIVED else what
            concerned[f"{what}{verdict.status}", verdict.cause or verdict.message].append(
                (run, verdict)
            )
    lines = []
    for (what, why), members in concerned.items():
        runs, detail = [run for run, _ in members], members[0][1].message
        lines.append(Remark.on(runs, f"{what}: {detail if len(members) == 1 else why}"))
    return [*lines, *([Remark(f"left out: {some(results.excluded)}")] if results.excluded else [])]


def remarks(runs: list[RunResult]) -> list[Remark]:
    """What else passed but should be known."""
    limited, concerned = defaultdict(list), defaultdict(list)
    for run in runs:
        if run.status is Status.KNOWN_LIMIT:
            limited[run.filter].append(run.scenario)
        for remark in _remarks_on(run):
            concerned[remark].append(run)
    alike = defaultdict(list)
    for name, inputs in limited.items():
        alike[tuple(inputs)].append(name)
    return [
        *(
            Remark("a known limit of the algorithm, not of the firmware", names, inputs)
            for inputs, names in alike.items()
        ),
        *(Remark.on(group, remark) for remark, group in concerned.items()),
    ]


def _remarks_on(run: RunResult) -> Iterator[str]:
    yield from (f"note: {note}" for note in run.notes)
    yield from (f"the rig needed recovery: {step}" for step in run.recoveries)
    if run.missed_deadlines is not None:
        yield f"in real time, {run.missed_deadlines:,} deadlines were missed"
    if counted_readout(run.readout_cycles):
        yield (
            "the getter, such as get_quaternion, does more than a copy, so its cycles are added "
            "to the update's for the budget"
        )
    for verdict in run.verdicts:
        if verdict.status is Status.IMPROVED:
            yield f"{verdict.check} {verdict.status}: {verdict.message}"

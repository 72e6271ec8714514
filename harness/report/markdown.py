"""The summary for a pull request: the report's overview, in Markdown."""

import re
from collections.abc import Iterable, Iterator, Sequence

from harness.report import findings, wording
from harness.report.overview import Cause, Overview
from harness.results.results_file import Results
from harness.verdict.outcome import RunResult

_MOST_CHARACTERS = 60_000
"""GitHub refuses a comment of more than 65,536."""
_MOST_OPEN_ROWS = 15
_MOST_ITEMS = 20
_LONGEST_ITEM = 600


def to_markdown(results: Results) -> str:
    """Failures, the matrix, cycles, and what was not checked."""
    runs, overview = results.runs, Overview(results.runs)
    blocks = [
        [f"### imu-hil {wording.ending(results)}: {_literal(wording.tally(runs))}"],
        *([_literal(wording.describe(setup))] for setup in wording.setups(results)),
        _items(_literal(problem.message[:_LONGEST_ITEM]) for problem in results.problems),
        _items(map(_cause, overview.causes)),
    ]
    if runs:
        remarks = (*findings.gaps(results), *findings.remarks(runs))
        legend = " · ".join(f"{_literal(sign)} {meaning}" for sign, meaning, _ in overview.legend)
        matrix = _matrix(overview)
        blocks += [
            matrix[: 2 + _MOST_OPEN_ROWS],
            [legend],
            list(_costs(overview, runs)),
            [_literal(f"Since the baseline: {overview.since_baseline}")],
            _items(_literal(str(each)[:_LONGEST_ITEM]) for each in remarks),
        ]
        if others := matrix[2 + _MOST_OPEN_ROWS :]:
            summary = f"<details><summary>{len(others)} more inputs</summary>"
            blocks += [[summary], [*matrix[:2], *others], ["</details>"]]
    text = "\n\n".join("\n".join(block) for block in blocks if block)
    if len(text) > _MOST_CHARACTERS:
        text = text[:_MOST_CHARACTERS].rpartition("\n")[0]
        text += "\n\n</details>" * ("<details>" in text)
        text += f"\n\nShortened: the HTML report has all {len(runs)} runs."
    return text + "\n"


def _cause(cause: Cause) -> str:
    where = "; ".join(
        f"{wording.some(filters)} on {wording.some(run.scenario for run in runs)}"
        for filters, runs in cause.places
    )
    headline, *others = (
        _literal(text[:_LONGEST_ITEM]) for text in (cause.headline, where, cause.evidence) if text
    )
    return "<br>".join((f"**{cause.letter}. {headline}**", *others))


def _matrix(overview: Overview) -> list[str]:
    rows = (
        _row((name, *(" ".join(map(overview.sign, cell)) for cell in cells)))
        for name, cells in overview.rows
    )
    return [_row(("input", *overview.filters)), f"| --- |{' :-: |' * len(overview.filters)}", *rows]


def _costs(overview: Overview, runs: list[RunResult]) -> Iterator[str]:
    first, *others = wording.FIGURE_HEADINGS[:4]
    yield _row(("filter", f"{first} ({wording.cycle_kinds(runs)})", *others, "since the baseline"))
    yield f"| --- |{' ---: |' * 4} --- |"
    for cost in overview.costs:
        yield _row((cost.filter, *cost.figures, cost.change or "-"))


def _items(lines: Iterable[str]) -> list[str]:
    items = [f"- {line}" for line in lines]
    left = len(items) - _MOST_ITEMS
    return items if left <= 0 else [*items[:_MOST_ITEMS], f"- and {left} more in the HTML report"]


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(map(_literal, cells))} |"


def _literal(text: str) -> str:
    """Text that Markdown shows as it is, on one line."""
    escaped = re.sub(r"([\\`*_\[\]|~$#@!])", r"\\\1", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")

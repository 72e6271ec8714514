"""Phrases that every report uses alike."""

from collections import Counter

from harness.results.results_file import Results
from harness.verdict.outcome import RunResult, Setup, Status

_ENDINGS = {0: "PASSED", 1: "FAILED", 2: "BAD INPUT", 3: "RIG FAULT", 130: "INTERRUPTED"}
_GRAVITY = (
    Status.FAILED,
    Status.NOT_COMPARABLE,
    Status.KNOWN_LIMIT,
    Status.IMPROVED,
    Status.PASSED,
)
"""The statuses that a run can have, the one that most needs telling first."""


def ending(results: Results) -> str:
    """How a session ended, in a word or two."""
    return _ENDINGS.get(results.exit_status, "INCOMPLETE")


def status_of(run: RunResult) -> Status:
    """The status of a run as a whole."""
    found = {verdict.status for verdict in run.verdicts}
    return next((status for status in _GRAVITY if status in found), Status.PASSED)


def gravest_first(runs: list[RunResult]) -> list[RunResult]:
    """The runs with the failures on top."""
    return sorted(runs, key=lambda run: _GRAVITY.index(status_of(run)))


def tally(runs: list[RunResult]) -> str:
    """Such as "26 passed, 2 known limit"."""
    counts = Counter(status_of(run) for run in runs)
    return ", ".join(f"{counts[each]} {each}" for each in Status if counts[each]) or "no runs"


def setups(results: Results) -> list[Setup]:
    """Each board and firmware of a session."""
    return list(dict.fromkeys(run.setup for run in results.runs))


def describe(setup: Setup) -> str:
    """The board, the firmware and the kind of cycles."""
    cycles = (
        f"Cycles are modelled (cycle model {setup.cycle_model}), not measured on hardware."
        if setup.cycle_source == "model"
        else "Cycles are measured on silicon."
    )
    return (
        f"{setup.probe} at {setup.clock_hz / 1e6:g} MHz, FLASH_ACR {setup.flash_acr:#x}, "
        f"IDCODE {setup.idcode:#x}; {setup.toolchain}, build {setup.build_id[:8]}, "
        f"{setup.flash_bytes:,} bytes of flash.\n{cycles}"
    )


def cycle_kinds(runs: list[RunResult]) -> str:
    """A word for a heading over these runs' cycles."""
    kinds = {"modelled" if run.cycle_source == "model" else "silicon" for run in runs}
    return "/".join(sorted(kinds))


def figure(value: float | None, style: str) -> str:
    """A number for a table, or a dash."""
    return "-" if value is None else format(value, style)


def budget_share(run: RunResult) -> float | None:
    """The mean as a share of the tightest budget."""
    return run.cycles.mean / run.budget_cycles if run.cycles and run.budget_cycles else None


FIGURE_HEADINGS = ("mean cycles", "max cycles", "of budget", "from golden °", "error RMSE °")


def figures(run: RunResult) -> tuple[str, ...]:
    """A run's cells under `FIGURE_HEADINGS`."""
    return (
        figure(run.cycles.mean if run.cycles else None, ",.0f"),
        figure(run.cycles.max if run.cycles else None, ",.0f"),
        figure(budget_share(run), ".1%"),
        figure(run.golden.max_deg, ".4f"),
        figure(run.accuracy.get("total_rmse_deg"), ".2f"),
    )


def printable(text: str) -> str:
    """Text with its control characters made visible, so that a terminal does not act on them."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)

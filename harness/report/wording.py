"""Phrases that every report uses alike."""

import math
from collections import Counter
from collections.abc import Iterable

from harness.results.baseline import FIRST_SUITE
from harness.results.results_file import Results
from harness.verdict.outcome import RunResult, Setup, Status
from harness.verdict.timing import counted_readout

_ENDINGS = {
    0: "PASSED",
    1: "FAILED",
    2: "BAD INPUT",
    3: "RIG FAULT",
    70: "INTERNAL ERROR",
    130: "INTERRUPTED",
}
MOST_LISTED = 8


def ending(results: Results) -> str:
    """How a session ended, in a word or two."""
    return _ENDINGS.get(results.exit_status, "INCOMPLETE")


def tally(runs: list[RunResult]) -> str:
    """Such as "26 passed, 2 known limit; not checked: accuracy on 6"."""
    counts = Counter(run.status for run in runs)
    whole = ", ".join(f"{counts[each]} {each}" for each in Status if counts[each]) or "no runs"
    missing = Counter(check for run in runs for check in unmade(run))
    listing = ", ".join(f"{check} on {count}" for check, count in missing.items())
    return f"{whole}; not checked: {listing}" if missing else whole


def outcome(run: RunResult) -> str:
    """A run's status, with the checks that it does not cover."""
    missing = " and ".join(unmade(run))
    return f"{run.status} ({missing} not checked)" if missing else run.status.value


def unmade(run: RunResult) -> list[str]:
    """The checks that could not be made."""
    checks = (each.check for each in run.verdicts if each.status is Status.NOT_CHECKED)
    return [check for check in checks if check != "run"]


def some(names: Iterable[str], most: int = MOST_LISTED) -> str:
    """A list that stays short."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more


def wider_suites(results: Results) -> list[str]:
    """After a run of the core suite, a line on what that leaves out."""
    if {*(run.scenario for run in results.runs), *results.excluded} != set(FIRST_SUITE):
        return []
    return [
        "This was the core suite. --suite full adds high rates, the ends of each range, "
        "temperature and parameters; --suite soak adds long uptimes."
    ]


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
    chip = "" if setup.probe.startswith("virtual:") else f" ({setup.chip})"
    return (
        f"{setup.probe}{chip} at {setup.clock_hz / 1e6:g} MHz, FLASH_ACR {setup.flash_acr:#x}, "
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


def small_angle(degrees: float | None) -> str:
    """Two significant digits and no exponent, down to a millionth."""
    if not degrees:
        return figure(degrees, ".0f")
    return figure(degrees, f".{min(max(1 - math.floor(math.log10(degrees)), 0), 6)}f")


def judged_angle(run: RunResult) -> float | None:
    """The difference from the golden model that agreement was judged by."""
    golden = run.golden  # results of 0.1.0 do not say which
    found = (golden.judged_deg, golden.window_max_deg, golden.max_deg)
    return next((each for each in found if each is not None), None)


def budget_share(run: RunResult) -> float | None:
    """The mean as a share of the tightest budget."""
    if not (run.cycles and run.budget_cycles):
        return None
    return (run.cycles.mean + counted_readout(run.readout_cycles)) / run.budget_cycles


FIGURE_HEADINGS = ("mean cycles", "max cycles", "of budget", "from golden °", "error RMSE °")


def figures(run: RunResult) -> tuple[str, ...]:
    """A run's cells under `FIGURE_HEADINGS`."""
    return (
        figure(run.cycles.mean if run.cycles else None, ",.0f"),
        figure(run.cycles.max if run.cycles else None, ",.0f"),
        figure(budget_share(run), ".1%"),
        small_angle(judged_angle(run)),
        figure(run.accuracy.get("total_rmse_deg"), ".2f"),
    )

"""Options of a test session: what it is compared with, and what it leaves behind."""

from pathlib import Path

from harness.bench.options import bench
from harness.bench.options.table import Option, Values
from harness.core.errors import InputError

RESULTS_FOLDER = "hil-results"

INPUT = Option("input", "a scenario, recording or pattern for the acceptance suite", "INPUT", True)
SUITE = Option(
    "suite", "core (the default), full for the whole envelope, or soak for long uptimes", "NAME"
)
EXCLUDE = Option("exclude", "leave out the inputs that match, as in 'lockout_*'", "PATTERN", True)
STRICT = Option("strict", "fail whatever is not checked, unless the project declares it")
BASELINE = Option("baseline", "fail on a regression against this baseline", "FILE")
SAVE_BASELINE = Option("save-baseline", "put the passing runs' figures in this baseline", "FILE")
HISTORY = Option("history", f"the history's folder (default: {RESULTS_FOLDER}/history)", "DIR")

OPTIONS = (
    SUITE,
    EXCLUDE,
    STRICT,
    Option("json", "write the results to this file as well", "FILE"),
    Option(
        "results", f"for the results, report and failed runs (default: {RESULTS_FOLDER})", "DIR"
    ),
    Option("coverage", "show what no input reached in your sources, and write it for lcov", "FILE"),
    BASELINE,
    SAVE_BASELINE,
    Option(
        "repeat",
        "time each run this often, to learn its spread (default: 5 for a baseline on silicon)",
        "N",
    ),
    HISTORY,
)
PYTEST_OPTIONS = (INPUT, *OPTIONS, *bench.OPTIONS)


def results_folder(values: Values) -> Path:
    """Where a session leaves its files."""
    return Path(values.get("results") or RESULTS_FOLDER)


def history_folder(values: Values) -> Path:
    """Where the history is kept."""
    return Path(values.get(HISTORY.key) or results_folder(values) / "history")


def count(values: Values, name: str, most: int) -> int | None:
    """An option that is a whole number from 1 to `most`."""
    if (text := values.get(name)) is None:
        return None
    if not (text.isascii() and text.isdigit() and 1 <= int(text[:9]) <= most):
        raise InputError(f"--{name} {text}: give a whole number from 1 to {most}")
    return int(text)

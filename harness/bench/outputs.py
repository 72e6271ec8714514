"""What a session leaves behind: results, baseline, history and report."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from harness.bench.coverage import Tally
from harness.bench.inputs import chosen_inputs, excluded_inputs
from harness.bench.options.rig import is_only_virtual
from harness.bench.options.session import RESULTS_FOLDER, history_folder, results_folder
from harness.bench.options.table import Values
from harness.core.errors import InputError
from harness.core.files import write_atomically
from harness.golden import MODELS
from harness.report.html import TREND_SESSIONS, render_html
from harness.results.baseline import Entry, load_baseline, save_baseline
from harness.results.history import add_to_history, current_commit, load_trends
from harness.results.results_file import Problem, Results
from harness.verdict.outcome import RunResult, Status


@dataclass(frozen=True)
class Outcome:
    """A session's results, and a line for each file worth telling of."""

    results: Results
    written: list[str]


def check_baselines(values: Values) -> None:
    """Refuse an unreadable baseline before anything runs, so that it is never overwritten."""
    if any(map(values.get, ("input", "exclude", "suite"))):
        chosen_inputs(values)
    if values.get("coverage") and not is_only_virtual(values):
        raise InputError(
            "--coverage needs a virtual board in this process, since no other shows what it"
            " executes; leave out --probe, --port, --rig and --labgrid"
        )
    if path := values.get("baseline"):
        load_baseline(Path(path))
    if (path := values.get("save_baseline")) and Path(path).exists():
        load_baseline(Path(path))


def finish(
    values: Values,
    folder: Path,
    runs: Iterable[str],
    problems: Iterable[tuple[int, str]],
    exit_status: int,
    tally: Tally | None = None,
) -> Outcome:
    """Write every file. One that cannot be written is a problem, and the others still are."""
    ordered = sorted(map(RunResult.model_validate_json, runs), key=_place)
    distinct = [Problem(exit_status=code, message=text) for code, text in dict.fromkeys(problems)]
    if exit_status == 0 and (reason := _why_nothing_is_known(ordered)):
        exit_status = InputError.exit_status
        distinct.append(Problem(exit_status=exit_status, message=reason))
    results = Results.of(
        ordered, exit_status, distinct, current_commit(folder), excluded_inputs(values)
    )
    if tally:
        results = results.model_copy(update={"coverage": tally.coverage(folder)})
    written = []
    for step, asked_for in (
        (_write_baseline, True),
        (_write_coverage, True),
        (_write_history, values.get("history") or values.get("results")),
        (_write_results, values.get("results")),
        (_write_json, True),
    ):
        try:
            if line := step(values, folder, results):
                written.append(line)
        except InputError as error:
            if not asked_for:  # a read-only working folder must not turn a pass into a failure
                written.append(f"Not saved: {error}")
                continue
            problem = Problem(exit_status=error.exit_status, message=str(error))
            changes = {
                "exit_status": results.exit_status or error.exit_status,
                "problems": [*results.problems, problem],
            }
            results = results.model_copy(update=changes)
    return Outcome(results, written)


def _why_nothing_is_known(runs: list[RunResult]) -> str | None:
    """A session that judged nothing, or a gate that compared nothing, does not pass."""
    if runs and not any(
        run.passed or (run.status is Status.NOT_CHECKED and run.cycles is not None) for run in runs
    ):
        return "nothing was judged: each input is waived, does not apply or cannot be checked"
    gates = [verdict for run in runs if (verdict := run.verdict("regression"))]
    if gates and all(each.status is Status.NOT_CHECKED and not each.declared for each in gates):
        return f"nothing was compared: {gates[0].message}"
    return None


def _place(run: RunResult) -> tuple[str, int, str]:
    """An order that does not depend on which worker finished first."""
    ours = list(MODELS)
    return run.scenario, ours.index(run.filter) if run.filter in ours else len(ours), run.filter


def _sound(run: RunResult) -> bool:
    return all(each.status.passes for each in run.verdicts if each.check != "regression")


def _write_baseline(values: Values, folder: Path, results: Results) -> str | None:
    entries = [Entry.of(run) for run in results.runs if run.cycles and _sound(run)]
    if not (path := values.get("save_baseline")) or not entries:
        return None
    save_baseline(folder / path, entries)
    left_out = sum(not _sound(run) for run in results.runs)
    return f"Baseline: {path}" + (f" (failed runs left out: {left_out})" if left_out else "")


def _write_coverage(values: Values, folder: Path, results: Results) -> str | None:
    if results.coverage is None:
        return None
    write_atomically(folder / values["coverage"], results.coverage.as_lcov(folder))
    return f"Coverage: {values['coverage']}"


def _write_history(values: Values, folder: Path, results: Results) -> str | None:
    if values.get("history") and results.commit is None:
        raise InputError("--history: this is not a git repository with a commit; run it in one")
    add_to_history(folder / history_folder(values), results)
    return None


def _write_results(values: Values, folder: Path, results: Results) -> str | None:
    place = results_folder(values)
    if not (results.runs or (folder / place / "results.json").exists()):
        return None
    results.save(folder / place / "results.json")
    if place == Path(RESULTS_FOLDER):
        write_atomically(folder / place / ".gitignore", "*\n")
    trends = load_trends(folder / history_folder(values), folder, TREND_SESSIONS)
    write_atomically(folder / place / "report.html", render_html(results, trends))
    return f"Report: {place / 'report.html'}"


def _write_json(values: Values, folder: Path, results: Results) -> str | None:
    if not (path := values.get("json")):
        return None
    results.save(folder / path)
    return f"Results: {path}"

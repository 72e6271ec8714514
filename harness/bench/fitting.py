"""The suite fitted to a filter: its inputs as the filter can meet them, and their limits."""

import difflib
import fnmatch
import math
from collections.abc import Collection

import numpy as np

from harness.bench.project import FilterSettings
from harness.core.errors import InputError, suggest
from harness.core.recording import Recording
from harness.golden import MODELS
from harness.scenario import Scenario
from harness.scenario.resampling import made_finite, resampled
from harness.scenario.suites import shipped_files
from harness.verdict.capture import Criteria
from harness.verdict.outcome import Status, Verdict
from harness.verdict.waivers import as_declared

USUAL_MAX_RATE_HZ = 1000.0
"""The highest rate that `full` tries, for a filter that declares none."""
_NEARLY = 0.95
"""A recording whose clock runs a little fast is not above `max_rate_hz`."""


class NotApplicableError(InputError):
    """What the project declares of a filter rules an input out."""

    @property
    def verdict(self) -> Verdict:
        """What the results say in place of a run."""
        return Verdict(check="input", status=Status.NOT_APPLICABLE, message=str(self))


class UncheckedError(NotApplicableError):
    """An input applies, but the check that it is there for cannot be made."""

    def __init__(self, check: str, reason: str, criteria: Criteria) -> None:
        super().__init__(reason)
        gap = Verdict(check=check, status=Status.NOT_CHECKED, message=reason, cause=reason)
        self._verdict = as_declared(gap, criteria)

    @property
    def verdict(self) -> Verdict:
        return self._verdict


def fit(scenario: Scenario, settings: FilterSettings) -> Scenario:
    """The input at the filter's rate, and with readings that its sensors can give."""
    steady = settings.rate_hz
    if not scenario.synthetic:
        recording = scenario.recording()
        recording = made_finite(recording) if settings.finite_inputs else recording
        most = settings.max_rate_hz
        rate = most if most and most * recording.period < _NEARLY else steady
        return scenario.with_samples(resampled(recording, rate) if rate else recording)
    if steady and scenario.is_uneven:
        raise NotApplicableError(f"its samples come unevenly, and rate_hz is {steady:g}")
    if rate := steady or _within_max_rate(scenario, settings.max_rate_hz):
        scenario.recording()  # so that a mistake in it is not taken for a misfit
        scenario = scenario.at_rate(rate, steady=bool(steady))
        try:
            scenario.recording()
        except InputError as error:
            reason = str(error).removeprefix(f"{scenario.origin}: ").partition(";")[0]
            raise NotApplicableError(f"it cannot be made at {rate:g} Hz: {reason}") from error
    if settings.finite_inputs and not np.isfinite(scenario.recording().samples()).all():
        raise NotApplicableError("it has NaN or infinite readings, and finite_inputs is true")
    return scenario


def _within_max_rate(scenario: Scenario, most: float | None) -> float | None:
    """The rate to make a synthetic scenario at, if not its own."""
    assert scenario.rate is not None
    if scenario.at_max_rate:
        rate = most or USUAL_MAX_RATE_HZ
    else:
        rate = min(scenario.rate, most or math.inf)
    return None if rate == scenario.rate else rate


def limits_of(scenario: Scenario, filter_name: str, is_retuned: bool) -> dict[str, float]:
    """What a filter is held to.

    The suite's limits for a named filter are measured at its defaults and the scenario's own rate,
    and fit no others. Its general limits include one sample of lag, which a lower rate lengthens.
    """
    if not (scenario.is_shipped and scenario.rate and scenario.written_rate):
        return scenario.limits_for(filter_name)
    if scenario.rate == scenario.written_rate:
        return scenario.limits_for("" if is_retuned else filter_name)
    lag = 1 / scenario.rate - 1 / scenario.written_rate
    return with_lag(scenario.limits_for(""), scenario.recording(), lag)


def with_lag(limits: dict[str, float], recording: Recording, lag: float) -> dict[str, float]:
    """These limits for an output that is `lag` seconds later."""
    gyr = np.nan_to_num(recording.gyr, posinf=0, neginf=0)
    turns = np.degrees(np.linalg.norm(gyr, axis=1)) * max(lag, 0)
    more = {"max_deg": float(turns.max()), "rmse_deg": math.sqrt(np.mean(turns**2))}
    return {
        metric: round(limit + more.get(metric.partition("_")[2], 0), 1)
        for metric, limit in limits.items()
    }


def check_named_filters(scenario: Scenario, running: str, known: Collection[str]) -> list[str]:
    """Refuse a table that was likely meant for the running filter. Any other stray gets a note."""
    named = scenario.named_filters
    strays = [name for name in named if name not in known and name not in MODELS]
    if strays and running not in named:
        raise InputError(
            f"{scenario.origin}: filter.{strays[0]}: the firmware has no such filter, so this "
            f"table would be ignored; {suggest(strays[0], known)}, or add an empty "
            f"[filter.{running}] if it is for other firmware"
        )
    return [f"[filter.{name}] in the scenario is for no filter of this firmware" for name in strays]


def stray_waivers(settings: FilterSettings) -> list[str]:
    """A note for each waiver that seems to misspell a shipped scenario."""
    shipped = list(shipped_files())
    return [
        f"waive.{name} names no shipped scenario; did you mean '{alike[0]}'?"
        for name in settings.waive
        if not fnmatch.filter(shipped, name)
        and (alike := difflib.get_close_matches(name, shipped, n=1, cutoff=0.85))
    ]

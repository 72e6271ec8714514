"""What becomes of one mutant."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from harness.build import build_firmware
from harness.core.errors import InputError
from harness.results.baseline import Baseline, Entry
from harness.results.regression import Thresholds, judge_regression
from harness.verdict.outcome import Status
from tests.campaigns.mutants.suite import Failure, bench_for, failures, scenario, scenario_order

_GATE_SCENARIO = "rough_ride"


class Fate(StrEnum):
    CAUGHT = "caught"
    SURVIVED = "survived"
    NOT_BUILT = "does not compile"
    SAME_IMAGE = "same image"


@dataclass(frozen=True)
class Trial:
    name: str
    fate: Fate
    failure: Failure | None = None

    @property
    def counts(self):
        return self.fate in (Fate.CAUGHT, Fate.SURVIVED)

    def __str__(self):
        return f"{self.fate:<17}{self.name}" + (f" ({self.failure})" if self.failure else "")


reference = cache(build_firmware)


def try_mutant(mutant):
    """Run the suite up to the first failed verdict."""
    try:
        firmware = mutant.build()
    except InputError:
        return Trial(mutant.name, Fate.NOT_BUILT)
    if firmware.build_id == reference().build_id:  # the ID is a hash of the flash content
        return Trial(mutant.name, Fate.SAME_IMAGE)
    sources = [name for name in scenario_order() if scenario(name).raw or not mutant.is_in_decoder]
    try:
        failure = next(failures(firmware, mutant.filters, sources), None)
    except InputError as error:  # such as a decoder's wrong size: the suite ends with status 2
        failure = Failure("refusal", "the firmware", "the board", str(error))
    if failure is None and mutant.gated:
        failure = _regression(firmware, mutant.filters[0])
    return Trial(mutant.name, Fate.CAUGHT if failure else Fate.SURVIVED, failure)


def _regression(firmware, name):
    baseline = Baseline(entries=[_entry(reference(), name)])
    verdict = judge_regression(_entry(firmware, name), baseline, Thresholds(), "")
    if verdict.status is not Status.FAILED:
        return None
    return Failure(verdict.check, name, _GATE_SCENARIO, verdict.message)


def _entry(firmware, name):
    return Entry.of(bench_for(firmware).run(name, scenario(_GATE_SCENARIO)).result)

"""A filter with each of its parameters changed, and with all of them.

Any value may spoil the accuracy, so only the output and its agreement with the model are judged.
"""

import math
from collections.abc import Mapping

import numpy as np

from harness.bench.follow_ups.context import Workshop
from harness.bench.subject import Subject
from harness.core.errors import FirmwareError, InputError
from harness.scenario import Scenario
from harness.verdict.agreement.comparison import judge_agreement
from harness.verdict.capture import Capture
from harness.verdict.invariants import judge_output
from harness.verdict.outcome import Status, Verdict
from harness.verdict.run import Run

_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


def moved_values(value: float, index: int) -> list[float]:
    """Others for a parameter, the safer first: a smaller gain, share or length is still valid.

    Each parameter has a factor of its own, so that two with one default are told apart. Zero
    becomes over a half, which is also true as a switch, and a count stays whole.
    """
    factor = 0.55 + 0.3 * ((index + 1) * _GOLDEN_RATIO % 1)
    if value == 0 or not math.isfinite(value):
        values = [factor]
    elif abs(value) > 1 and value.is_integer():
        values = [math.trunc(value * factor), math.ceil(value / factor)]
    else:
        values = [float(f"{each:.3g}") for each in (value * factor, value / factor)]
    with np.errstate(over="ignore"):
        return [float(each) for each in np.array(values, np.float32) if np.isfinite(each)]


def judge_parameters(
    bench: Workshop, subject: Subject, scenario: Scenario, run: Run
) -> Verdict | None:
    """Whether it is right away from its own values too; None if it has none, or fails on them."""
    now = subject.info.parameters | subject.overrides
    if not now or _fault(subject, run.streamed, compared=True):
        return None

    def with_values(values: Mapping[str, float]) -> Subject:
        return bench.subject(subject.name, {**subject.overrides, **values})

    moved, unknown = {}, []
    for index, (name, value) in enumerate(now.items()):
        for other in moved_values(float(value), index):
            try:
                golden = with_values({name: other}).golden
            except InputError:  # beyond what the model allows
                continue
            moved[name] = other
            unknown += [name] * bool(golden.name and golden.parameters.get(name) != other)
            break
        else:
            unknown.append(name)

    def fault_with(names: list[str]) -> str | None:
        changed = with_values({name: moved[name] for name in names})
        try:
            capture = changed.capture(scenario, changed.settings.settle_s)
        except FirmwareError as error:
            return str(error)
        return _fault(changed, capture, compared=set(names).isdisjoint(unknown))

    together = [name for name in moved if name not in unknown]
    for names in dict.fromkeys([*((name,) for name in moved), tuple(together), tuple(moved)]):
        if names and (fault := fault_with(needed := list(names))):
            for name in names if len(names) > 2 else ():
                fewer = [each for each in needed if each != name]
                if len(fewer) > 1 and (still := fault_with(fewer)):
                    needed, fault = fewer, still
            return _failure({name: moved[name] for name in needed}, fault)
    if unknown:
        reason = f"the golden model does not follow a change of {', '.join(unknown)}"
        return Verdict(check="parameters", status=Status.NOT_CHECKED, message=reason)
    what = "it agrees with the golden model" if subject.golden.name else "its output stays valid"
    message = f"{what} with each of {len(moved)} parameters changed, and with all"
    return Verdict(check="parameters", status=Status.PASSED, message=message)


def _fault(subject: Subject, capture: Capture, *, compared: bool) -> str | None:
    output = judge_output(capture, subject.settings.norm_tolerance)
    if not output.status.passes:
        return output.message
    if not (compared and (reference := subject.reference(capture))):
        return None
    try:
        found = judge_agreement(capture, reference, capture.lead_in, subject.settings.agreement_deg)
    except InputError as error:
        return str(error)
    return None if found.verdict.status.passes else found.verdict.message


def _failure(values: Mapping[str, float], fault: str) -> Verdict:
    options = " ".join(f"--param {name}={value:g}" for name, value in values.items())
    if len(values) == 1:
        cause = f"it is right only at the usual {next(iter(values))}; look at where that is used"
    else:
        cause = (
            f"it is wrong only with {' and '.join(values)} changed together; look at the order "
            "in which they are applied"
        )
    verdict = Verdict(check="parameters", status=Status.FAILED, message=f"with {options}, {fault}")
    return verdict.explained(cause)

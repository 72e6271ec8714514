"""What a project's declarations and strict mode make of a verdict."""

from collections.abc import Iterable

from harness.verdict.capture import Criteria
from harness.verdict.outcome import Status, Verdict

CHECKS = (
    *("agreement", "accuracy", "timing", "readout", "stack", "sample rate", "gyroscope bias"),
    *("parameters", "repeated timestamps", "uptime", "regression"),
)
"""Those that can end as not checked."""


def is_waived(verdict: Verdict, criteria: Criteria) -> bool:
    """A waiver covers all that is found on its input, but never opens the baseline's gate."""
    return criteria.waiver is not None and verdict.check != "regression"


def declaration_for(gap: Verdict, criteria: Criteria) -> str | None:
    """The project's reason for a check that is not made. A waiver gives one for its input's own."""
    is_of_input = gap.check == "accuracy" or gap.cause is not None
    waiver = criteria.waiver if is_of_input and is_waived(gap, criteria) else None
    return criteria.unchecked.get(gap.check, waiver)


def as_declared(verdict: Verdict, criteria: Criteria) -> Verdict:
    """A waived failure passes, and in strict mode an undeclared gap fails. Twice is as once."""
    change: dict[str, object] = {}
    if not verdict.status.passes and is_waived(verdict, criteria):
        message = f"{criteria.waiver} ({verdict.message})"
        change = {"status": Status.WAIVED, "message": message, "cause": criteria.waiver}
    elif verdict.status is Status.NOT_CHECKED and not verdict.declared:
        if reason := declaration_for(verdict, criteria):
            message = f"{verdict.message} (declared: {reason})"
            change = {"declared": True, "message": message}
        elif criteria.strict:
            cause = (
                f"strict mode needs {verdict.check} to be checked, or declared in `unchecked` "
                "or `waive`"
            )
            message = f"not checked: {verdict.message}; {cause}"
            change = {"status": Status.FAILED, "message": message, "cause": cause}
    return verdict.model_copy(update=change)


def needless_waiver(verdicts: Iterable[Verdict], criteria: Criteria) -> Verdict | None:
    """A reminder, if a waived input has been judged in full and has passed."""
    covered = [each for each in verdicts if is_waived(each, criteria)]
    unmade = (each for each in covered if each.status is Status.NOT_CHECKED)
    if (
        not {"agreement", "accuracy"} <= {each.check for each in covered}
        or any(each.status is Status.WAIVED for each in covered)
        or any(declaration_for(each, criteria) == criteria.waiver for each in unmade)
    ):
        return None
    message = "the input passes, so its entry in `waive` is no longer needed"
    if criteria.waived_by_pattern:
        message = "the input passes, so the pattern in `waive` need not cover it"
    return Verdict(check="waiver", status=Status.IMPROVED, message=message)

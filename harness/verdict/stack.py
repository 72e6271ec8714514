"""The stack's high-water mark against its budget."""

from harness.verdict.outcome import Status, Verdict


def judge_stack(used: int | None, budget: int | None) -> Verdict | None:
    """Whether a run's stack fits the budget; None without one."""
    if budget is None:
        return None
    if used is None:
        reason = "the firmware does not say where its stack is; set stack_bottom and stack_top"
        return Verdict(check="stack", status=Status.NOT_CHECKED, message=reason)
    message = f"{used:,} bytes of stack are used, the caller's included (budget {budget:,})"
    if used <= budget:
        return Verdict(check="stack", status=Status.PASSED, message=message)
    return Verdict(check="stack", status=Status.FAILED, message=message, size=used).explained(
        "the stack is over budget_stack_bytes; look for a large local array or a recursion"
    )

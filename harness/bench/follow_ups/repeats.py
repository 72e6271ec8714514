"""Whether a filter is defined at all for two samples with one timestamp."""

from harness.bench.fitting import UncheckedError
from harness.bench.subject import Subject
from harness.core.errors import InputError
from harness.verdict.run import Run


def require_model_of_repeats(subject: Subject, run: Run) -> None:
    """A team's own model states what the filter is meant to do. It may leave a dt of zero out."""
    reference, samples = subject.reference(run.streamed), run.streamed.samples
    if reference is None or subject.golden.program:
        return
    try:
        reference.run(samples)
    except InputError as error:
        if isinstance(error.__cause__, ZeroDivisionError):
            place = str(error).partition(": the golden model")[0]
            reason = (
                f"the golden model divides by a dt of zero ({place}), so the filter is not defined "
                "for it; if two samples can share a timestamp, guard model and firmware"
            )
            raise UncheckedError("repeated timestamps", reason, run.criteria) from error

"""A lap repeated for hours of the filter's time, on the board or in a host build."""

import math
from collections.abc import Callable
from contextlib import closing

import numpy as np

from harness.bench.fitting import NotApplicableError, UncheckedError
from harness.bench.follow_ups.context import Workshop
from harness.bench.subject import Subject
from harness.core.errors import FirmwareError, InputError
from harness.scenario.spec import Soak
from harness.verdict.agreement.rounding import angles
from harness.verdict.outcome import Status, Verdict
from harness.verdict.run import Run
from harness.verdict.stack import judge_stack
from harness.verdict.uptime import EARLY_LAPS, Ageing, Laps
from harness.verdict.wraps import spoken

MOST_SAMPLES = {"board": 4_500_000, "host": 150_000_000}
"""2³² µs at 1 kHz, which the board's run holds in 500 MB; the same at 32 kHz."""
_PLACES = {"board": "on the board", "host": "in a build for this computer"}
_LAPS_BEYOND = 3
_SAME_FILTER = math.radians(5)
"""A host build that is further from the board in the first lap does not stand for it."""


def judge_uptime(bench: Workshop, subject: Subject, soak: Soak, run: Run) -> Verdict:
    """Whether the filter is as good past the uptime as in the first laps."""
    laps, place = Laps(run.streamed, run.criteria), _PLACES[soak.on]
    needed = max(soak.uptime / laps.seconds, soak.samples / laps.length, EARLY_LAPS)
    count = math.ceil(needed) + _LAPS_BEYOND
    total = run.streamed.lead_in + count * laps.length
    if total > MOST_SAMPLES[soak.on]:
        raise NotApplicableError(
            f"at {1 / run.streamed.period:.4g} Hz it takes {total:,} samples, and a soak {place} "
            f"has at most {MOST_SAMPLES[soak.on]:,}"
        )

    def progress(done: int) -> None:
        bench.progress(done, total)

    if soak.on == "board":
        ageing = _on_board(subject, run, laps, count, progress)
    else:
        ageing = _on_host(bench, subject, run, laps, count, progress)
    if ageing:
        return laps.verdict(ageing, place)
    message = (
        f"for {spoken(laps.moment(total - 1)[1])} and {total:,} samples {place}, the error stays "
        f"within {laps.later_deg:.3g}°, after {laps.early_deg:.3g}° in the first laps"
    )
    return Verdict(check="uptime", status=Status.PASSED, message=message)


def _on_board(
    subject: Subject, run: Run, laps: Laps, count: int, progress: Callable[[int], None]
) -> Ageing | None:
    first, head, reached = run.streamed, run.streamed.lead_in, [0]
    samples = np.empty((head + count * laps.length, first.samples.shape[1]), np.float32)
    samples[:head] = first.samples[:head]
    samples[head:].reshape(count, laps.length, -1)[:] = first.samples[head:]

    def note(done: int) -> None:
        reached[0] = done
        progress(done)

    try:
        made = subject.streamer.stream(subject.name, samples, subject.overrides, first.period, note)
    except FirmwareError as error:  # within the batches that were on their way
        return Ageing(min(reached[0] + laps.length // 2, len(samples) - 1), str(error))
    for lap in made.quaternions[head:].reshape(count, laps.length, 4):
        if ageing := laps.add(lap):
            return ageing
    # The lap's own verdicts tell of what is too slow or too deep from the start.
    period, setup = first.recording.period * first.setup.clock_hz, first.setup
    if first.cycles.max() <= period < made.cycles.max():
        late = int((made.cycles > period).argmax())
        took = f"{made.cycles[late]:,} cycles ({setup.cycle_label})"
        return Ageing(late, f"an update takes {took}, longer than the sample period")
    stack = judge_stack(made.stack_bytes, run.criteria.stack_budget_bytes)
    run.record(*([stack] if stack else []))
    return None


def _on_host(
    bench: Workshop,
    subject: Subject,
    run: Run,
    laps: Laps,
    count: int,
    progress: Callable[[int], None],
) -> Ageing | None:
    def unchecked(why: str) -> UncheckedError:
        reason = f"it is too long for a board, and {why}"
        return UncheckedError("uptime", reason, run.criteria)

    first = run.streamed
    try:
        program = bench.goldens.host_build(subject.name, subject.info.parameters)
    except InputError as error:
        why = 'no sources are given that build for this computer (golden = "host" says why)'
        raise unchecked(why) from error
    made = program.laps(first.samples, first.lead_in, count, subject.overrides, first.period)
    try:
        with closing(made):
            for lap in made:
                is_other = not laps.done and angles(lap, run.quaternions).max() > _SAME_FILTER
                if is_other and np.isfinite(run.quaternions).all():
                    raise unchecked("the sources give other orientations on this computer")
                if ageing := laps.add(lap):
                    return ageing
                progress(first.lead_in + laps.done * laps.length)
    except ChildProcessError as error:
        if not laps.done:
            raise unchecked(f"the build for this computer {error}") from error
        return Ageing(first.lead_in + (laps.done + 1) * laps.length - 1, f"it {error}")
    return None

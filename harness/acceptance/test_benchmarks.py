"""The time of an update, for pytest-benchmark's tables and comparisons."""

from harness.plugin.handles import HilBenchmark, HilBoard
from harness.verdict.timing import judge_timing


def test_update_time(hil_board: HilBoard, hil_benchmark: HilBenchmark, hil_filter: str) -> None:
    run = hil_board.run_unrecorded(hil_filter, "two_axis_turns")
    hil_benchmark.record(run)
    run.require(judge_timing(run.streamed, run.criteria.budgets))

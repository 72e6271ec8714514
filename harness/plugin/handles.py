"""What the `hil_board` and `hil_benchmark` fixtures give to a test."""

from functools import partial
from typing import Any

import pytest

from harness.bench.bench import Input
from harness.bench.session import Session, SkippedError
from harness.board import BoardInfo
from harness.plugin.board_clock import BoardClock
from harness.plugin.commands import repeat_command
from harness.verdict.run import Run


class HilBoard:
    """The board, for the length of one test."""

    def __init__(self, session: Session, item: pytest.Item) -> None:
        self._session, self._item = session, item

    @property
    def info(self) -> BoardInfo:
        """How the board introduced itself: its chip, clock, filters and their parameters."""
        return self._session.bench().info

    def run(self, filter: str, scenario: Input, /, **parameters: float) -> Run:
        """Stream a scenario, a recording or the name of either through a freshly reset filter."""
        __tracebackhide__ = True
        command = partial(repeat_command, self._item, self._session.values)
        try:
            return self._session.run(filter, scenario, parameters, command)
        except SkippedError as reason:
            pytest.skip(str(reason))

    def run_unrecorded(self, filter: str, scenario: Input, /, **parameters: float) -> Run:
        """As `run`, for a run that only serves to judge another: it stays out of the results."""
        return self._session.bench().run(filter, scenario, parameters)

    def reset(self) -> None:
        """Restart the firmware."""
        self._session.bench().reset()


class HilBenchmark:
    """Hands a run to pytest-benchmark: a round for each update, timed by the board's clock."""

    def __init__(self, board: HilBoard, benchmark: Any, clock: BoardClock) -> None:
        self._board, self._benchmark, self._clock = board, benchmark, clock
        kind = f"cycles: {board.info.cycle_source}"
        benchmark.group = f"{benchmark.group or 'one update on the board'} ({kind})"

    def __call__(self, filter: str, scenario: Input, /, **parameters: float) -> Run:
        __tracebackhide__ = True
        run = self._board.run(filter, scenario, **parameters)
        self.record(run)
        return run

    def record(self, run: Run) -> None:
        """Benchmark a run that has been made already."""
        if run.result.cycles is None:
            pytest.skip("no function of the image is timed; name one with `function`")
        setup = run.capture.setup
        durations = iter((run.cycles / setup.clock_hz).tolist())

        def update() -> None:
            self._clock.seconds += next(durations, 0.0)

        self._benchmark.extra_info.update(setup.model_dump(), mean_cycles=float(run.cycles.mean()))
        self._benchmark.pedantic(update, rounds=len(run.cycles), iterations=1)

"""How often each instruction has run on a virtual board. Counting costs the firmware no cycle."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from harness.core.arrays import Integers
from harness.virtual.board import VirtualBoard, runner_of

COUNTS = ("address", "runs", "passed", "jumped")
"""The columns of a table of counts. The last two are the turns of a conditional branch."""


@contextmanager
def counting(board: VirtualBoard) -> Iterator[Callable[[], Integers]]:
    """Gives a function for the counts since its last call, or at first since the chip's reset."""
    runner = runner_of(board)
    native, timing = runner.machine.library, ctypes.c_void_p(runner.machine.timing)

    def keep(keeps: bool) -> None:
        with runner.turn():
            native.timing_keep_counts(timing, keeps)

    def take() -> Integers:
        first = ctypes.POINTER(ctypes.c_int64)()
        with runner.turn():
            rows = native.timing_take_counts(timing, ctypes.byref(first))
            table = ctypes.string_at(first, rows * len(COUNTS) * ctypes.sizeof(ctypes.c_int64))
        return np.frombuffer(table, np.int64).reshape(rows, len(COUNTS))

    keep(True)
    try:
        yield take
    finally:
        keep(False)

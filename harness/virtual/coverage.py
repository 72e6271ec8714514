"""How often each instruction has run on a virtual board. Counting costs the firmware no cycle."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from harness.core.arrays import Integers
from harness.virtual.machine import Machine

COUNTS = ("address", "runs", "passed", "jumped")
"""The columns of a table of counts. The last two are the turns of a conditional branch."""


@contextmanager
def counting(machine: Machine, *, only_timed: bool = False) -> Iterator[Callable[[], Integers]]:
    """Gives a function for the counts since its last call, or at first since the chip's reset.

    `only_timed` leaves out from now on what a profile does, such as the agent's work.
    """
    native, timing = machine.library, ctypes.c_void_p(machine.timing)

    def take() -> Integers:
        first = ctypes.POINTER(ctypes.c_int64)()
        rows = native.timing_take_counts(timing, ctypes.byref(first))
        table = ctypes.string_at(first, rows * len(COUNTS) * ctypes.sizeof(ctypes.c_int64))
        return np.frombuffer(table, np.int64).reshape(rows, len(COUNTS))

    native.timing_keep_counts(timing, True, only_timed)
    try:
        yield take
    finally:
        native.timing_keep_counts(timing, False, False)

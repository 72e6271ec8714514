"""How often each instruction has run on a virtual board. Counting costs the firmware no cycle."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from harness.core.arrays import Integers
from harness.virtual.machine import Machine

_WORDS = 7  # of a Count in native/timing/tally.h


class Counts(NamedTuple):
    """A row for each instruction that has run."""

    addresses: Integers
    times: Integers
    """How often it ran. Behind a branch or an IT: how often the next one did, and another."""
    first_calls: Integers
    """For each of those three, how many timed calls had begun when it first happened."""


@contextmanager
def counting(machine: Machine, *, only_timed: bool = False) -> Iterator[Callable[[], Counts]]:
    """Gives a function for the counts since its last call, or at first since the chip's reset.

    `only_timed` leaves out from now on what a profile does, such as the agent's work.
    """
    native, timing = machine.library, ctypes.c_void_p(machine.timing)

    def take() -> Counts:
        first = ctypes.POINTER(ctypes.c_int64)()
        rows = native.timing_take_counts(timing, ctypes.byref(first))
        table = ctypes.string_at(first, rows * _WORDS * ctypes.sizeof(ctypes.c_int64))
        words = np.frombuffer(table, np.int64).reshape(rows, _WORDS)
        return Counts(words[:, 0], words[:, 1::2], words[:, 2::2])

    native.timing_keep_counts(timing, True, only_timed)
    try:
        yield take
    finally:
        native.timing_keep_counts(timing, False, False)

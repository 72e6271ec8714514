"""The calls of a function, the changes of some words of RAM, and the use of stack and core."""

import ctypes
from collections.abc import Sequence
from ctypes import c_uint32, c_uint64, c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.virtual.machine import Machine

MOST_WORDS = 8
CALL, CHANGE, RESULT = range(3)
SEEN = np.dtype(
    [
        ("start", "f8"),
        ("end", "f8"),
        ("kind", "u4"),
        ("cycles", "u4"),
        ("words", "u4", MOST_WORDS),
        ("pc", "u8"),
    ]
)
"""An entry of the log. native/image/observer.h explains the fields."""

Log = NDArray[Any]


class Totals(ctypes.Structure):
    """What a stretch of time added up to, and where the core is at its end."""

    _fields_ = (
        ("cycles", c_uint64),
        ("slept_cycles", c_uint64),
        ("lowest_main_stack", c_uint32),
        ("function_stack_bytes", c_uint32),
        ("lost", c_uint32),
        ("pc", c_uint32),
        ("exception", c_uint32),
        ("clock_hz", c_uint32),
    )


class Observer:
    """Its state is part of the board's, and so of any snapshot."""

    def __init__(self, machine: Machine) -> None:
        self._library, self._board = machine.library, c_void_p(machine.board)

    def start(self, function: int | None, words: Sequence[int]) -> None:
        """Watch the function and the words of RAM at these addresses. Their values are logged."""
        addresses = (c_uint32 * MOST_WORDS)(*words)
        self._library.observer_start(self._board, c_uint32(function or 0), addresses, len(words))

    def take_log(self) -> Log:
        """What has happened since the last call."""
        entries = c_void_p()
        count = self._library.observer_take_log(self._board, ctypes.byref(entries))
        return np.frombuffer(ctypes.string_at(entries, count * SEEN.itemsize), SEEN)

    def take_totals(self) -> Totals:
        """The totals since the last call."""
        totals = Totals()
        self._library.observer_take_totals(self._board, ctypes.byref(totals))
        return totals

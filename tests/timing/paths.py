"""The switch between a virtual board's fast path and its slow one, which only tests use."""

import ctypes

from harness.virtual.board import runner_of


class Timing(ctypes.Structure):
    """As in native/timing/timing.h."""

    _fields_ = (
        ("cycles", ctypes.c_uint64),
        ("data_address", ctypes.c_uint32),
        ("keeps_to_slow_path", ctypes.c_bool),
        ("reads_in_place", ctypes.c_bool),
        ("singly_timed", ctypes.c_uint64),
    )


def timing_of(machine):
    return Timing.from_address(machine.timing)


def choose_path(board, *, slow):
    timing = timing_of(runner_of(board).machine)
    timing.keeps_to_slow_path = slow
    return timing

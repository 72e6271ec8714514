"""Whether an RTOS task has overflowed its stack."""

import re
from typing import NamedTuple

from harness.board.debugger import Debugger
from harness.build import Firmware

_HOOK = re.compile(r"stack_?(overflow|ovf)", re.IGNORECASE)
# FreeRTOS's task control block, without an MPU or list checks, in words.
_SAVED_POINTER, _STACK, _NAME, _WORDS = 0, 12, 13, 17
_FILL = 0xA5A5_A5A5


class Task(NamedTuple):
    """FreeRTOS's running task."""

    name: str
    excess: int
    """By how many bytes its stack pointer is, or was at its last switch, below its stack."""
    is_full: bool
    """Its last words hold neither the kernel's fill nor the zeros of a fresh heap."""


_OVERWRITTEN = Task("", 0, False)


def describe_task_overflow(task: Task | None, firmware: Firmware, places: list[int]) -> str | None:
    """`places` are where the core is and came from: a kernel that notices calls a hook."""
    hook = next(filter(_HOOK.search, (firmware.function_at(each) or "" for each in places)), "")
    if task and task.excess > 0:
        evidence = f"{task.excess:,} bytes past its end"
    elif hook:
        evidence = f"as the kernel told {hook}"
    else:
        return None
    named = f"the task '{task.name}'" if task and task.name else "a task"
    return f"stack overflow of {named}, {evidence}; enlarge that task's stack"


def suspicion(task: Task | None) -> str:
    """To follow the account of a crash. An overflow often does its harm long after it has ended."""
    if task is _OVERWRITTEN:
        return (
            "; FreeRTOS's own variables are overwritten, so the likely cause is a task's stack"
            " overflow, which configCHECK_FOR_STACK_OVERFLOW would name"
        )
    if not (task and task.is_full):
        return ""
    return (
        f"; the task '{task.name}' has used all its stack, so the likely cause is a stack overflow"
    )


def current_task(debugger: Debugger, firmware: Firmware, psp: int | None) -> Task | None:
    """`psp` is None unless the code in question ran on it."""

    def words_at(address: int | None, count: int) -> list[int]:
        if address and any(
            address in range(r.start, r.stop - 4 * count) for r in debugger.chip.ram
        ):
            return debugger.read_words(address & ~3, count)
        return []

    current = words_at(firmware.symbol("pxCurrentTCB"), 1)
    if not any(current):  # no FreeRTOS, or no task yet
        return None
    # The saved stack pointer comes first in every layout.
    if not ((block := words_at(current[0], _WORDS)) and words_at(block[_SAVED_POINTER], 1)):
        return _OVERWRITTEN
    name = b"".join(word.to_bytes(4, "little") for word in block[_NAME:]).partition(b"\0")[0]
    # Another layout has no name here and proves nothing.
    if not (re.fullmatch(rb"[ -~]+", name) and (last_words := words_at(block[_STACK], 4))):
        return None
    lowest = min(block[_SAVED_POINTER], psp or block[_SAVED_POINTER])
    return Task(name.decode(), block[_STACK] - lowest, not set(last_words) <= {0, _FILL})

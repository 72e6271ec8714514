"""Whether an RTOS task has overflowed its stack."""

import re

from harness.board.debugger import Debugger
from harness.build import Firmware

_HOOK = re.compile(r"stack_?(overflow|ovf)", re.IGNORECASE)
# FreeRTOS's task control block, without an MPU or list checks, in words.
_SAVED_POINTER, _STACK, _NAME, _WORDS = 0, 12, 13, 17


def describe_task_overflow(
    debugger: Debugger, firmware: Firmware, psp: int, addresses: list[int]
) -> str | None:
    """`addresses` are where the core is and came from: a kernel that notices calls a hook."""
    hook = next(filter(_HOOK.search, (firmware.function_at(each) or "" for each in addresses)), "")
    name, depth = _current_task(debugger, firmware, psp)
    if not hook and depth <= 0:
        return None
    task = f"the task '{name}'" if name else "a task"
    evidence = f"{depth:,} bytes past its end" if depth > 0 else f"as the kernel told {hook}"
    return f"stack overflow of {task}, {evidence}; enlarge that task's stack"


def _current_task(debugger: Debugger, firmware: Firmware, psp: int) -> tuple[str, int]:
    """FreeRTOS's running task, and by how much its stack pointer is below its stack."""

    def words_at(address: int | None, count: int) -> list[int]:
        fits = address and any(
            address in ram and address + 4 * count <= ram.stop for ram in debugger.chip.ram
        )
        return debugger.read_words(address & ~3, count) if address and fits else []

    current = words_at(firmware.symbol("pxCurrentTCB"), 1)
    if not (current and (block := words_at(current[0], _WORDS))):
        return "", 0
    name = b"".join(word.to_bytes(4, "little") for word in block[_NAME:]).partition(b"\0")[0]
    # Another layout, or a block that was itself overwritten, has no name here and proves nothing.
    if not (re.fullmatch(rb"[ -~]+", name) and words_at(block[_STACK], 1)):
        return "", 0
    # During a switch PSP is still the last task's, so it counts only if it is near.
    depths = [block[_STACK] - pointer for pointer in (psp, block[_SAVED_POINTER]) if pointer]
    return name.decode(), max(depths, default=0)

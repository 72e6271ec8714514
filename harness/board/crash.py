"""Reading a crash or a hang out of a stopped core: what happened, and where in the source."""

from typing import NamedTuple

from harness.board import registers
from harness.board.debugger import Debugger
from harness.board.tasks import Task, current_task, describe_task_overflow, suspicion
from harness.build import Firmware
from harness.chips import OtherChip
from harness.core.errors import FirmwareError

FAULT_EXCEPTIONS = {2: "NMI", 3: "HardFault", 4: "MemManage", 5: "BusFault", 6: "UsageFault"}

_CFSR_CAUSES = {
    0: "a jump into memory that cannot hold code (IACCVIOL)",
    1: "a data access{mmfar} that the MPU forbids (DACCVIOL)",
    3: "an MPU fault on returning from an exception (MUNSTKERR)",
    4: "an MPU fault on entering an exception (MSTKERR)",
    5: "an MPU fault on saving the FPU's registers (MLSPERR)",
    8: "a bus error on fetching an instruction (IBUSERR)",
    9: "a bus error on a data access{bfar} (PRECISERR)",
    10: "a bus error on a store at or shortly before this place (IMPRECISERR)",
    11: "a bus error on returning from an exception (UNSTKERR)",
    12: "a bus error on entering an exception (STKERR)",
    13: "a bus error on saving the FPU's registers (LSPERR)",
    16: "an undefined instruction, such as a compiler's trap (UNDEFINSTR)",
    17: "a jump to an even address, as through a null function pointer (INVSTATE)",
    18: "a bad return from an exception (INVPC)",
    19: "a floating-point instruction with the FPU off; enable it in CPACR (NOCP)",
    24: "an unaligned access (UNALIGNED)",
    25: "an integer division by zero (DIVBYZERO)",
}
_HFSR_CAUSES = {
    1: "an unreadable vector table (VECTTBL)",
    31: "a breakpoint instruction (DEBUGEVT)",
}
_STACKING_ERRORS = 1 << 4 | 1 << 12
_INVSTATE = 1 << 17
_MMFAR_VALID = 1 << 7
_BFAR_VALID = 1 << 15

_FRAME_WORDS = 8
_HANDLER_WORDS = 64  # how much a fault handler may have pushed below the exception's frame
_EXC_RETURN_PROCESS_STACK = 1 << 2


class _Core(NamedTuple):
    pc: int
    lr: int
    sp: int
    msp: int
    psp: int
    xpsr: int


def describe_crash(debugger: Debugger, firmware: Firmware) -> str:
    """The cause and the place of the fault that the core is handling or has locked up on."""
    core = _Core(*debugger.halt_and_read(_Core._fields))
    cfsr, hfsr, _, mmfar, bfar = debugger.read_words(registers.CFSR, 5)
    task = _task(debugger, firmware, core)
    if overflow := describe_task_overflow(task, firmware, [core.pc, core.lr - 2]):
        return overflow
    if overflow := _overflow(
        debugger, firmware, core, stacking_failed=cfsr & _STACKING_ERRORS != 0
    ):
        return overflow
    addresses = {
        "mmfar": f" to {mmfar:#010x}" if cfsr & _MMFAR_VALID else "",
        "bfar": f" to {bfar:#010x}" if cfsr & _BFAR_VALID else "",
    }
    causes = [text.format(**addresses) for bit, text in _CFSR_CAUSES.items() if cfsr >> bit & 1]
    causes += [text for bit, text in _HFSR_CAUSES.items() if hfsr >> bit & 1]
    name = FAULT_EXCEPTIONS.get(core.xpsr & registers.ICSR_VECTACTIVE, "lock-up")
    frame = _exception_frame(debugger, firmware, core, thumb=not cfsr & _INVSTATE)
    pc, lr = (frame[6], frame[5]) if frame else (core.pc, core.lr)
    in_port = isinstance(debugger.chip, OtherChip) and "hil_port" in (
        firmware.source_line(pc) or ""
    )
    hint = "; compile the agent with -DHIL_PORT_GENERIC" if in_port else suspicion(task)
    return (
        f"{name}{' from ' if causes else ''}{' and '.join(causes)}, {_place(firmware, pc, lr)}"
        f" [CFSR {cfsr:#010x}, HFSR {hfsr:#010x}]{hint}"
    )


def describe_position(debugger: Debugger, firmware: Firmware) -> str:
    """Where the core is. This stops it, and raises if a task's stack is why it stands there."""
    core = _Core(*debugger.halt_and_read(_Core._fields))
    place = _place(firmware, core.pc, core.lr)
    task = _task(debugger, firmware, core)
    if overflow := describe_task_overflow(task, firmware, [core.pc, core.lr - 2]):
        raise FirmwareError(f"the firmware stopped {place}, after a {overflow}")
    if exception := core.xpsr & registers.ICSR_VECTACTIVE:
        name = f"interrupt {exception - 16}" if exception >= 16 else f"exception {exception}"
        return f"{place}, handling {name}{suspicion(task)}"
    return place + suspicion(task)


def _task(debugger: Debugger, firmware: Firmware, core: _Core) -> Task | None:
    """During a switch, and before the first, PSP is not the current task's."""
    exception = core.xpsr & registers.ICSR_VECTACTIVE
    in_task = core.sp == core.psp and not exception
    if exception in FAULT_EXCEPTIONS:
        in_task = _came_from_process_stack(core, _read_stack(debugger, core.msp, _HANDLER_WORDS))
    return current_task(debugger, firmware, core.psp if in_task else None)


def _came_from_process_stack(core: _Core, main_stack: list[int]) -> bool:
    returned_by = next(filter(_is_exception_return, [core.lr, *main_stack]), 0)
    return bool(returned_by & _EXC_RETURN_PROCESS_STACK)


def _locate(firmware: Firmware, address: int) -> str:
    function, line = firmware.function_at(address), firmware.source_line(address)
    if function is None:
        return f"{address:#010x}"
    return f"{function} ({line or f'{address:#010x}'})"


def _place(firmware: Firmware, pc: int, lr: int) -> str:
    """The link register names the caller only if this function has made no call of its own."""
    function = firmware.function_at(pc)
    place = f"{'in' if function else 'at'} {_locate(firmware, pc)}"
    if _is_return_address(firmware, lr) and (
        not function or firmware.function_at(lr - 2) != function
    ):
        return f"{place}, last call from {_locate(firmware, lr - 3)}"
    return place


def _code(firmware: Firmware, address: int, count: int) -> bytes:
    for start, data in firmware.segments:
        if start <= address <= start + len(data) - count:
            return data[address - start : address - start + count]
    return b""


def _is_return_address(firmware: Firmware, word: int) -> bool:
    """Whether the word points just past a BL or a BLX."""
    before = _code(firmware, word - 5, 4)
    if not (word & 1 and before):
        return False
    is_bl = before[1] & 0xF8 == 0xF0 and before[3] & 0xD0 == 0xD0
    return is_bl or (before[3] == 0x47 and before[2] & 0x87 == 0x80)


def _read_stack(debugger: Debugger, address: int, most_words: int) -> list[int]:
    """Words from this address up, as far as there is RAM."""
    for ram in debugger.chip.ram:
        if address in ram:
            return debugger.read_words(address & ~3, min(most_words, (ram.stop - address + 3) // 4))
    return []


def _is_exception_return(word: int) -> bool:
    return word >> 5 == 0x7FFFFFF and word & 0xF in (0x1, 0x9, 0xD)


def _exception_frame(
    debugger: Debugger, firmware: Firmware, core: _Core, *, thumb: bool
) -> list[int] | None:
    """The registers pushed at the fault, though the handler may have used the stack since."""
    words = _read_stack(debugger, core.msp, _HANDLER_WORDS)
    if _came_from_process_stack(core, words):
        words = _read_stack(debugger, core.psp, _FRAME_WORDS)
    frames = [words[at : at + _FRAME_WORDS] for at in range(len(words) - _FRAME_WORDS + 1)]
    for frame in frames:
        lr, pc, xpsr = frame[5:]
        is_status = xpsr & 0x01F00180 == thumb << 24
        if is_status and pc % 2 == 0 and (_code(firmware, pc, 2) or _code(firmware, lr - 5, 4)):
            return frame
    return frames[0] if frames else None


def _overflow(
    debugger: Debugger, firmware: Firmware, core: _Core, *, stacking_failed: bool
) -> str | None:
    on_process_stack = _is_exception_return(core.lr) and core.lr & _EXC_RETURN_PROCESS_STACK
    pointer = core.psp if on_process_stack else core.msp
    stack = None if on_process_stack else firmware.stack
    if not (stacking_failed or (stack and pointer < stack[0])):
        return None
    if stack and pointer < stack[0]:
        text = (
            f"stack overflow, {stack[0] - pointer:,} bytes past the end of its"
            f" {stack[1] - stack[0]:,}-byte stack"
        )
    else:
        text = f"stack overflow or a wild stack pointer ({pointer:#010x})"
    lowest = min((ram.start for ram in debugger.chip.ram if ram.start > pointer), default=pointer)
    start = pointer if any(pointer in ram for ram in debugger.chip.ram) else lowest
    words = _read_stack(debugger, start, (stack[1] - start) // 4 if stack else 1024)
    caller = next((word for word in words if _is_return_address(firmware, word)), None)
    if caller is None:
        return text
    return f"{text}; the deepest call on the stack is from {_locate(firmware, caller - 3)}"

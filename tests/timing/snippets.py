"""Times assembly snippets with DWT_CYCCNT, in firmware that pyOCD flashes to a virtual board."""

from dataclasses import dataclass

import pytest
from pyocd.core.helpers import ConnectHelper
from pyocd.core.target import Target
from pyocd.flash.file_programmer import FileProgrammer

import harness.virtual  # noqa: F401  (registers the target)
from harness.build import build_program

PRFTEN, ICEN, DCEN, ICRST, DCRST = (1 << bit for bit in range(8, 13))
RESULTS = 0x2001_0000
SRAM1, SRAM2, CCM = 0x2001_1000, 0x2001_D000, 0x1000_0000
POLLS = 10_000


@dataclass(frozen=True)
class Rule:
    """`code` takes `cycles` more than `baseline`.

    Both begin a flash line. r0, r1 and r2 point at a word of SRAM1 that points at itself, and r3 is
    0, unless `setup` says otherwise. r4 and r5 are free.
    """

    name: str
    cycles: int
    code: str
    baseline: str = ""
    setup: str = ""
    flash_acr: int = 0
    warm: bool = False
    """Time a second pass, instead of one with empty caches."""
    in_sram: bool = False
    in_model_1: int | None = None
    """The cycles under the first cycle model, if they were others."""

    def cycles_in(self, version):
        return self.in_model_1 if version == 1 and self.in_model_1 is not None else self.cycles


def repeat(count, code):
    return f".rept {count}; {code}; .endr;"


def constant(register, value):
    return f"movw {register}, #:lower16:{value}; movt {register}, #:upper16:{value};"


def write_register(address, *values):
    stores = (constant("r5", value) + "str r5, [r4]; ldr r5, [r4];" for value in values)
    return constant("r4", address) + "".join(stores)


def write_flash_acr(*values):
    return write_register(0x4002_3C00, *values)


_START = f"""
    .syntax unified
    .thumb
    .section .vectors, "a"
    .word {SRAM1 + 0x1000}, Reset_Handler
    {repeat(9, ".word stop")}
    .word return_at_once, 0, 0, return_at_once, return_at_once  // SVC, PendSV, SysTick
    .text
    .thumb_func
    return_at_once: bx lr
    .thumb_func
    stop: bkpt
    .global Reset_Handler
    .thumb_func
    Reset_Handler:
    {write_register(0xE000_ED88, 0xF << 20)} dsb; isb  // CPACR: the FPU
    {write_register(0xE000_EDFC, 1 << 24)}  // DEMCR: TRCENA
    {write_register(0xE000_1000, 1)}  // DWT_CTRL: CYCCNTENA
    {constant("r0", "_sidata")} {constant("r1", "_sdata")} {constant("r2", "_edata")}
    1: ldr r3, [r0], #4; str r3, [r1], #4; cmp r1, r2; blo 1b
    {constant("r7", 0xE000_1004)} {constant("r9", RESULTS)}
"""


def _timed(label, rule, code):
    """A function that stores the snippet's cycles at r9. Moves keep the counter reads apart."""
    return f"""
        {".data" if rule.in_sram else ".text"}
        .balign 16
        .thumb_func
        {label}: push {{r4, lr}}
        movs r0, #0; msr control, r0  // no floating-point context yet
        {write_flash_acr(ICRST | DCRST, rule.flash_acr)}
        mov r10, #{1 + rule.warm}
        {label}_pass:
        {constant("r0", SRAM1)} mov r1, r0; mov r2, r0; str r0, [r0]; movs r3, #0
        {rule.setup}
        dsb; b 1f
        .balign 16
        1: ldr r6, [r7]; {repeat(7, "mov r8, r8")}
        {code}
        mov r8, r8; ldr r5, [r7]
        subs r10, #1; bne.w {label}_pass
        subs r5, r6; str r5, [r9], #4; pop {{r4, pc}}
    """


def _source(rules):
    snippets = [(rule, code) for rule in rules for code in (rule.code, rule.baseline)]
    calls = [constant("r0", f"timed{number}") + "blx r0" for number in range(len(snippets))]
    functions = [_timed(f"timed{number}", *snippet) for number, snippet in enumerate(snippets)]
    table = ".text; .balign 16; flash_table: .space 256"
    return "\n".join([_START, *calls, "bl stop", *functions, table, ""])


def run_to_breakpoint(source, folder, board="f405-timing"):
    """Flash and run this assembly. Gives the words from RESULTS up to r9."""
    (folder / "snippets.S").write_text(source)
    firmware = build_program([folder / "snippets.S"])
    session = ConnectHelper.session_with_chosen_probe(
        unique_id=f"virtual:{board}", target_override="stm32f405rg", blocking=False, no_config=True
    )
    with session:
        target = session.target
        FileProgrammer(session, progress=lambda _: None).program(str(firmware.path), "elf")
        target.reset_and_halt()
        target.resume()
        assert any(target.get_state() == Target.State.HALTED for _ in range(POLLS))
        return target.read_memory_block32(RESULTS, (target.read_core_register("r9") - RESULTS) // 4)


def measure(rules, folder, board="f405-timing"):
    """The cycles of each rule's code, less those of its baseline."""
    counts = run_to_breakpoint(_source(rules), folder, board)
    pairs = zip(rules, counts[::2], counts[1::2], strict=True)
    return {rule: code - baseline for rule, code, baseline in pairs}


def each_of(rules):
    return pytest.mark.parametrize("rule", rules, ids=lambda rule: rule.name)

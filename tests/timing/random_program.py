"""Random firmware that is interrupted everywhere, races with DMA, and hashes all that it sees."""

import random

from tests.timing.snippets import CCM, SRAM1, SRAM2, constant, repeat, write_register

DMA_BUFFER = 0x2000_8000
SUMS = 0x2001_0000
# r0 to r4 and r12 hold data, r5 to r7 pointers, r8 the cycle counter's address and r9 an index.
DATA = ("r0", "r1", "r2", "r3", "r4", "r12")
POINTERS = ("r5", "r6", "r7")
PLACES = (SRAM1, SRAM1 + 0x3F0, SRAM2, 0x2001_BFE0, CCM + 0x400, DMA_BUFFER + 16)
CONDITIONS = ("eq", "ne", "cs", "cc", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le")

# Each is one instruction, with `?` for its condition.
SINGLE = """
    add? {d}, {e} | eor? {d}, {e}, {f}, ror #7 | mul? {d}, {e}, {f} | mov? {d}, #{byte}
    adds?.w {d}, {e}, #{byte} | cmp? {d}, {e} | cmp? {d}, #{byte} | tst? {d}, #{byte} | nop?
    lsls?.w {d}, {e}, #3 | umull? {d}, {e}, {f}, {f} | udiv? {d}, {e}, {f} | clz? {d}, {e}
    ldr? {d}, [{p}, #{word}] | str? {d}, [{p}, #{word}] | ldrb? {d}, [{p}, #{small}]
    ldrh? {d}, [{p}, #{small}] | str? {d}, [{p}, #{small}] | ldr? {d}, [{p}, r9]
    strb? {d}, [{p}, r9, lsl #1] | ldr? {d}, [{p}], #4 | str? {d}, [{p}, #-4]!
    ldrd? {d}, {e}, [{p}, #{word}] | strd? {d}, {e}, [{p}, #8]! | ldrd? {d}, {e}, [{p}], #-8
    ldm? {p}!, {{r0, r2}} | stm? {p}!, {{r1, r3}} | ldmdb? {p}!, {{r1, r12}} | ldm? {p}, {{r0-r3}}
    add? {p}, #4 | sub? {p}, {q}, #8 | mov? {p}, {q} | addw? {p}, {q}, #12 | and? r9, {d}, #15
    ldr? {d}, [sp, #{word}] | ldr? {d}, [r8] | ldr? {d}, ={large} | adr? {d}, .
    vadd?.f32 {s}, {t}, {s} | vmul?.f32 {s}, {t}, {t} | vfma?.f32 {s}, {t}, {t}
    vdiv?.f32 {s}, {t}, {s} | vmov? {s}, {d} | vmov? {d}, {e}, d1 | vcvt?.f32.s32 {s}, {t}
    vcmp?.f32 {s}, {t} | vmrs? APSR_nzcv, fpscr | vldr? {s}, [{p}, #{word}]
    vstr? {s}, [{p}, #{word}] | vldmia? {p}!, {{s0-s2}} | vstmdb? {p}!, {{d1}}
"""
SEVERAL = """
    movw {p}, #:lower16:{place}; movt {p}, #:upper16:{place} | ldr {p}, ={place}
    adds {p}, #8; subs {q}, {p}, #4 | add {p}, sp, #32 | movs {d}, #{byte}
    push {{r0, r5}}; sub sp, #8; str {d}, [sp]; add sp, #8; pop {{r1, r6}}
    push {{r2, r7, r12}}; vpush {{s2-s5}}; vpop {{s0-s3}}; pop {{r3, r5, r12}}
    mov r10, sp; sub sp, #16; mov sp, r10 | mov {d}, pc | cpsid i; add {d}, {e}; cpsie i
    ldr r10, =table; ldr {d}, [r10, r9, lsl #3] | ldr r10, =table; ldm r10, {{r0-r4}}
    ldrex {d}, [{p}]; strex {e}, {d}, [{p}] | bl leaf | ldr r10, =in_sram; blx r10
    cmp {d}, {e}; b{condition} 1f; add {d}, #1; 1: | cbz r0, 1f; nop; ror r0, #1; 1:
    it {condition}; bl{condition} leaf | it {condition}; b{condition} 1f; nop; 1: | wfi
    bl early | ldr lr, =leaf; it {condition}; blx{condition} lr | bl in_sram_through_stack
    ldr r10, =table; and r11, {d}, #8; add r10, r11; ldr {d}, [r10, #4]; ldrd {e}, {f}, [r10, #8]
    ldr r10, =table; ldrb r11, [{p}]; ldrh {d}, [r10, r11]
    ldr r10, =0x40026088; ldr {d}, [r10, #4]
    add r10, {p}, r9, lsl #2; ldr {d}, [r10, #4]; add r10, r9; strb {d}, [r10]
    mov r0, r9; adds r0, r0, {p}; ldrh {d}, [r0] | mov r10, #3; add r10, r9; ldr {d}, [{p}, r10]
    mov r10, #1; add r11, {p}, r10, lsl #5; ldr {d}, [r11, r9]
    add r11, {q}, r9, lsr #1; str {d}, [r11]
    movw r10, #0xBFD0; movt r10, #0x2001; add r10, r10, r9, lsl #3; ldr {d}, [r10]
    movw r10, #1; ldr {d}, [{p}, r10, lsl #2]
    .rept 40; ror r0, #1; .endr; ldr r5, ={buffer}; ldr r10, =in_sram; blx r10
    .rept 40; ror r0, #1; .endr; ldr r10, ={buffer}; ldrex {d}, [r10]; clrex
    ldr r10, =0x40023C00; ldr r11, [r10]; mov lr, #0x1800; str lr, [r10]; str r11, [r10]
    uxtb r10, {d}; ldr {e}, [{p}, r10, lsl #2] | uxtb r0, r1; strb {d}, [{p}, r0]
    and r10, {d}, #7; ldr {e}, [{p}, r10] | and r10, {d}, #0x3C; add r10, {p}; str {e}, [r10]
    ubfx r10, {d}, #3, #5; ldrh {e}, [{p}, r10, lsl #1]
    and r10, {d}, #7; and r11, {e}, #7; add r10, {p}, r10, lsl #2; ldr {f}, [r10, r11, lsl #2]
    movw r10, #:lower16:table; movt r10, #:upper16:table; and r11, {d}, #60; ldr {e}, [r10, r11]
    mrs r10, primask; cpsid i; mul {d}, {e}, {f}; msr primask, r10
"""

_START = f"""
    .syntax unified
    .thumb
    .section .vectors, "a"
    .word {SRAM1 - 0x1000}, Reset_Handler
    {repeat(13, ".word stop")}
    .word tick
    .data
    .thumb_func
    in_sram: ldr r0, [r5]; adds r0, #1; bx lr
    .text
    .thumb_func
    stop: bkpt
    .thumb_func
    leaf: lsls r1, #1; it mi; bxmi lr; adds r1, r2; bx lr
    .thumb_func
    early: push {{r0, lr}}; lsls r1, #1; itt cs; ldrcs r2, [r6]; popcs {{r3, pc}}
    lsrs r2, #1; ite cc; addcc r1, r0; popcs {{r0, pc}}; pop {{r4, pc}}
    .thumb_func
    in_sram_through_stack: ldr r10, =in_sram; push {{r10}}; lsrs r2, #1; it cs; popcs {{pc}}
    add sp, #4; bx lr
    .thumb_func
    tick:  // hashes the whole frame, and the time
    ldr r0, ={SUMS}; ldrd r1, r2, [r0]; ldr r3, [r8]; add r1, r3; adds r2, #1
    .irp at, 0, 4, 8, 12, 16, 20, 24, 28; ldr r3, [sp, #\\at]; add r1, r3, r1, ror #5; .endr
    strd r1, r2, [r0]; lsls r1, #30; it mi; vaddmi.f32 s0, s0, s0
    it ne; bxne lr
    bx lr
    .ltorg
    .balign 16
    table: .set n, 1; {repeat(80, ".word n; .set n, n * 75 % 65537")}
    .global Reset_Handler
    .thumb_func
    Reset_Handler:
    {write_register(0xE000_ED88, 0xF << 20)} dsb; isb  // CPACR: the FPU
    {write_register(0xE000_EDFC, 1 << 24)}  // DEMCR: TRCENA
    {write_register(0xE000_1000, 1)}  // DWT_CTRL: CYCCNTENA
    {constant("r0", "_sidata")} {constant("r1", "_sdata")} {constant("r2", "_edata")}
    1: ldr r3, [r0], #4; str r3, [r1], #4; cmp r1, r2; blo 1b
    {constant("r0", SUMS)} movs r1, #0; strd r1, r1, [r0]
    {constant("r8", 0xE000_1004)} mov r9, #0
    {write_register(0x4002_3830, 1 << 21 | 1)}  // the clocks of DMA1 and port A
    {write_register(0x4002_3840, 1 << 17)}  // and of USART2, which gets PA2 and PA3
    {write_register(0x4002_0020, 0x7700)} {write_register(0x4002_0000, 0xA800_00A0)}
    {write_register(0x4000_4408, 16)} {write_register(0x4000_4414, 0xC0)}
    {write_register(0x4000_440C, 0x200C)}
"""


def _circular_dma(stream, mode, buffer):
    control = 0x4002_6010 + 24 * stream
    values = {4: 48, 8: 0x4000_4404, 12: buffer, 0: 4 << 25 | 0x501 | mode}
    return "".join(write_register(control + offset, value) for offset, value in values.items())


def _choices(table):
    return [each.strip() for line in table.strip().splitlines() for each in line.split("|")]


def _fill(generator, template):
    fields = dict(zip("def", generator.sample(DATA, 3), strict=True))
    fields |= zip("pq", generator.sample(POINTERS, 2), strict=True)
    fields |= {name: f"s{generator.randrange(6)}" for name in "st"}
    return template.format(
        **fields,
        byte=generator.randrange(256),
        small=generator.randrange(8),
        word=4 * generator.randrange(8),
        large=generator.getrandbits(32),
        buffer=DMA_BUFFER + 4 * generator.randrange(12),
        place=generator.choice(PLACES),
        condition=generator.choice(CONDITIONS),
    )


def _single(generator, condition=""):
    return _fill(generator, generator.choice(_choices(SINGLE))).replace("?", condition)


def _if_then(generator):
    first = generator.randrange(len(CONDITIONS))
    others = generator.choices((0, 1), k=generator.randrange(4))
    body = (_single(generator, CONDITIONS[first ^ other]) for other in (0, *others))
    return f"it{''.join('te'[other] for other in others)} {CONDITIONS[first]}; {'; '.join(body)}"


def _piece(generator):
    chance = generator.random()
    if chance < 0.1:
        return _if_then(generator)
    if chance < 0.25:
        return _fill(generator, generator.choice(_choices(SEVERAL)))
    return _single(generator)


def program_around(body, flash_acr):
    """These lines in a loop, with SysTick's interrupt and the serial line's DMA running."""
    lines = [_START, _circular_dma(5, 0, DMA_BUFFER), _circular_dma(6, 1 << 6, DMA_BUFFER + 30)]
    lines += [write_register(0x4002_3C00, flash_acr), write_register(0xE000_E014, 1008)]
    return "\n".join([*lines, write_register(0xE000_E010, 7), "again:", *body, "b again", ""])


def random_program(seed, flash_acr, parts):
    generator, lines = random.Random(seed), []
    for _ in range(parts):
        for pointer in POINTERS:  # one of two places, as the data decide
            here, there = generator.sample(PLACES, 2)
            lines += [f"tst r1, #4; ite eq; ldreq {pointer}, ={here}; ldrne {pointer}, ={there}"]
        lines += [_piece(generator) for _ in range(40)]
        lines += ["b 2f; .ltorg; 2:"]
    return program_around(lines, flash_acr)

"""Integer instructions at zero wait states. native/timing/rules.h has the sources."""

from tests.timing.snippets import SRAM2, Rule, constant, each_of, repeat, write_register

ICSR, PENDSVSET, PENDSTSET = 0xE000_ED04, 1 << 28, 1 << 26
FPCCR, ASPEN = 0xE000_EF34, 1 << 31
WIDE = "add.w r4, r4, r3;"
READ = "ldr.w r5, [r0];" + WIDE
WIDE_STORE = "str.w r3, [r0, #4];"
NARROW = "mov r8, r8;"


def division(name, cycles, dividend, divisor, mnemonic="udiv"):
    setup = constant("r0", dividend % 2**32) + constant("r1", divisor % 2**32)
    return Rule(f"division: {name}", cycles, f"{mnemonic} r4, r0, r1", setup=setup)


# M4 TRM: one cycle each; a division takes 2 to 12, ending early on leading zeros.
ARITHMETIC = [
    Rule("arithmetic", 4, "adds r4, #1; lsls r4, #2; ubfx r4, r4, #1, #3; clz r5, r4"),
    Rule(
        "multiplies", 4, "mla r4,r0,r1,r4; umull r4,r5,r0,r1; umaal r4,r5,r0,r1; smlad r4,r0,r1,r4"
    ),
    division("of zero", 2, 0, 7),
    division("by zero", 2, 7, 0),
    division("by a longer number", 3, 7, 8),
    division("top bits level", 5, 15, 8),
    division("top bits 3 apart", 5, 15, 1),
    division("top bits 4 apart", 6, 16, 1),
    division("longest", 12, 0xFFFF_FFFF, 1),
    division("signed, by magnitude", 5, -15, -3, "sdiv"),
]

# M4 TRM: 1 + P. M3 TRM, table 15-3: P is 1 if the target is issued in decode, 2 if in execute.
BRANCHES = [
    Rule("branch not taken", 1 + 1, "cmp r3, #1; beq 2f; 2:"),
    Rule("direct branch", 2, "b 2f; udf #0; 2:"),
    Rule("branch to the next instruction", 2, "b 2f; 2:"),
    Rule("loop of ten", 10 + 9 * 2 + 1, "2: subs r4, #1; bne 2b", setup="movs r4, #10"),
    Rule("call and return", 2 + 2 + 2, "bl 3f; b 2f; 3: bx lr; 2:"),
    Rule("return behind a write to LR", 1 + 1 + 3, "adr r4, 2f; add lr, r4, #1; bx lr; 2:"),
    Rule("compare and branch, taken", 3, "cbz r3, 2f; udf #0; 2:"),
    Rule("compare and branch, not taken", 1 + 1, "cbnz r3, 2f; mov r8, r8; 2:"),
    Rule("branch to a register", 1 + 1 + 3, "adr r4, 2f; adds r4, #1; bx r4; .balign 4; 2:"),
    Rule("load to PC", 1 + 1 + 2 + 5, "adr r4, 2f; adds r4, #1; push {r4}; pop {pc}; 2:"),
    Rule("table branch", 6, "tbb [r0, r3]; 2:", setup="strb r3, [r0]"),
    Rule("instruction barrier", 3, "isb"),
    Rule("data barriers", 1 + 1, "dsb; dmb"),
]

# M4 TRM: an IT can fold onto a 16-bit instruction; a failed instruction takes one cycle.
IT_BLOCKS = [
    Rule("IT folded", 1 + 0 + 1, "cmp r3, #0; it eq; moveq r4, #1"),
    Rule("IT behind a 32-bit instruction", 1 + 1 + 1, "cmp.w r3, #0; it eq; moveq r4, #1"),
    Rule("IT, skipped load", 1 + 0 + 1, "cmp r3, #0; it ne; ldrne r4, [r0]"),
    Rule("IT, executed load", 1 + 0 + 2, "cmp r3, #0; it eq; ldreq r4, [r0]"),
    Rule(
        "IT, first and last skipped",
        1 + 0 + 1 + 2 + 1,
        "cmp r3, #0; itet ne; udivne r4, r0, r1; ldreq r4, [r0]; ldmne r0, {r4, r5}",
    ),
    Rule("IT, skipped return", 1 + 0 + 1, "cmp r3, #0; it ne; bxne lr"),
]

# The compendium for branches. It has a run of three lose a cycle, which whole programs do not show.
# On an STM32G474, 50 stores, of which 18 are 32 bits long, took 9 cycles more than model 1 gave.
ALIGNMENT = [
    Rule("aligned 32-bit run", 8, repeat(8, WIDE)),
    Rule("two at odd halfwords", 1 + 2, NARROW + repeat(2, WIDE)),
    Rule("three at odd halfwords", 1 + 3, NARROW + repeat(3, WIDE), in_model_1=1 + 3 + 1),
    Rule("twelve at odd halfwords", 1 + 12, NARROW + repeat(12, WIDE), in_model_1=1 + 12 + 1),
    Rule(
        "18 more stores at odd halfwords",
        18 + 9,
        NARROW + repeat(22, WIDE_STORE),
        NARROW + repeat(4, WIDE_STORE),
        in_model_1=18,
    ),
    Rule("three at odd halfwords behind a load", 2 + 3, "ldr r5, [r0];" + repeat(3, WIDE)),
    Rule("16-bit target at an odd halfword", 2 + 1, "b 2f; 2:" + NARROW),
    Rule("32-bit target at an odd halfword", 3 + 1, "b 2f; 2:" + WIDE),
]

# M4 TRM: 12 cycles in, 10 out, 6 between two, and 17 more each way with floating-point context.
EXCEPTIONS = [
    Rule("exception", 1 + 12 + 1 + 10, "svc #0"),
    Rule(
        "second exception, tail-chained",
        6 + 1,
        write_register(ICSR, PENDSVSET | PENDSTSET) + "cpsie i",
        write_register(ICSR, PENDSVSET) + "cpsie i",
        setup="cpsid i",
    ),
    Rule("exception, FPU context stacked lazily", 1 + 12 + 1 + 10, "svc #0", setup="vmov s0, r3"),
    Rule(
        "exception, FPU context stacked at once",
        1 + 29 + 1 + 27,
        "svc #0",
        setup=write_register(FPCCR, ASPEN) + "vmov s0, r3",
    ),
]

# M3 TRM: a fetch over the system bus takes two cycles, and brings one word.
SRAM_CODE = [
    Rule("32-bit code in SRAM", 8 * 2, repeat(16, WIDE), repeat(8, WIDE), in_sram=True),
    Rule("16-bit code in SRAM", 8, repeat(16, NARROW), repeat(8, NARROW), in_sram=True),
    Rule("SRAM code that reads SRAM1", 8 * 5, repeat(16, READ), repeat(8, READ), in_sram=True),
    Rule(
        "SRAM code that reads SRAM2",
        8 * 7,
        repeat(16, READ),
        repeat(8, READ),
        setup=constant("r0", SRAM2),
        in_sram=True,
        in_model_1=8 * 6,
    ),
]

RULES = [*ARITHMETIC, *BRANCHES, *IT_BLOCKS, *ALIGNMENT, *EXCEPTIONS, *SRAM_CODE]


@each_of(RULES)
def test_rule(rule, measured):
    assert measured[rule] == rule.cycles

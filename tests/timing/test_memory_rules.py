"""Loads and stores at zero wait states. native/timing/rules.h has the sources."""

from tests.timing.snippets import CCM, SRAM2, Rule, constant, each_of, repeat, write_register

RCC_CFGR, RCC_AHB1ENR, RCC_APB1ENR, RCC_APB2ENR = (0x4002_3800 + n for n in (8, 0x30, 0x40, 0x44))
IDLE = repeat(4, "mov r8, r8")

# M4 TRM, "Load/store timings", with its own examples.
MANUAL = [
    Rule("load", 2, "ldr r4, [r0]"),
    Rule("load, then use", 2 + 1, "ldr r4, [r0]; adds r4, #1"),
    Rule("two loads", 3, "ldr r0, [r1]; ldr r1, [r2]"),
    Rule("three loads", 4, "ldr r0, [r1, r3]; ldr r1, [r2]; ldr r2, [r2, #4]"),
    Rule("load through a loaded pointer", 2 + 2, "ldr r0, [r1]; ldr r1, [r0]"),
    Rule("load, then store with an index", 3, "ldr r0, [r1, r3]; str r1, [r2, r3]"),
    Rule("stores with an immediate", 3, "str r0, [r1]; strh r0, [r1, #4]; strb r0, [r1, #8]"),
    Rule("stores with an index", 2 + 2, "str r0, [r1, r3]; str r0, [r2, r3]"),
    Rule("base from the instruction before", 1 + 1 + 2, "adds r0, #4; ldr r4, [r0]"),
    Rule("index from the instruction before", 1 + 1 + 2, "adds r3, #4; ldr r4, [r0, r3]"),
    Rule("base from two instructions before", 2 + 2, "adds r0, #4; adds r4, #4; ldr r4, [r0]"),
    Rule("stored value from the instruction before", 1 + 1, "adds r4, #4; str r4, [r0]"),
    Rule("doubleword", 3 + 3, "ldrd r4, r5, [r0]; strd r4, r5, [r1]"),
    Rule(
        "no pipelining around a doubleword", 2 + 3 + 2, "ldr r4,[r0]; ldrd r4,r5,[r0]; ldr r4,[r0]"
    ),
    Rule("multiple", 5 + 4, "stm r0, {r1-r4}; ldm r0, {r3-r5}"),
    Rule("push and pop", 5 + 5, "push {r0-r3}; pop {r0-r3}"),
    Rule("exclusive", 3, "ldrex r4, [r0]; strex r5, r4, [r1]"),
    Rule("halfword at an odd address", 2 + 1, "ldrh r4, [r0, #1]"),
    Rule("word at a halfword", 2 + 1, "ldr r4, [r0, #2]"),
    Rule("word at an odd address", 2 + 2, "ldr r4, [r0, #1]"),
    Rule("word stored at an odd address", 1 + 2, "str r4, [r0, #1]"),
]

# Oleksiewicz's measurements on an STM32F407.
MEASURED = [
    Rule("store under a load", 2, "ldr r4, [r0]; str r4, [r1]"),
    Rule("load behind a store", 1 + 1 + 2, "str r4, [r0]; ldr r4, [r1]"),
    Rule("load multiple behind a store", 1 + 1 + 3, "str r4, [r0]; ldm r1, {r4, r5}"),
    Rule("store multiple behind a store", 1 + 3, "str r4, [r0]; stm r1, {r4, r5}"),
    Rule("NOP under a load", 2, "ldr r4, [r0]; nop"),
    Rule("NOP under a store with an index", 2, "str r4, [r0, r3]; nop"),
    Rule("write-back to one base", 2 + 2, "ldr r4, [r0], #4; ldr r5, [r0], #4"),
    Rule("write-back to two bases", 3, "ldr r4, [r0], #4; ldr r5, [r1], #4"),
    Rule("stores with write-back to one base", 1 + 2, "str r4, [r0], #4; str r5, [r0], #4"),
    Rule("loads from two memories", 2 + 2, "ldr r4, [r0]; ldr r5, [r1]", setup=constant("r1", CCM)),
    Rule("loads from CCM", 3, "ldr r4, [r1]; ldr r5, [r1]", setup=constant("r1", CCM)),
]

# pqm4: SRAM2 is the slower block. The rules are fitted to ciphers that keep their stack there.
LOAD, PAUSE = "ldr r4, [r0];", "mov r8, r8;"
SECOND_BLOCK = [
    Rule(f"SRAM2, {name}", cycles, code, setup=constant("r0", SRAM2), in_model_1=first)
    for name, cycles, first, code in [
        ("run of loads", 1 + 4, None, repeat(3, LOAD)),
        ("loads close together", 3 + 1 + 3, 3 + 1 + 2, LOAD + PAUSE + LOAD),
        ("loads far apart", 3 + 4 + 3, None, LOAD + IDLE + LOAD),
        ("load under one from SRAM1", 2 + 1, 2 + 3, "ldr r5, [r1];" + LOAD),
    ]
]

# An APB transfer takes two of that bus's clocks: here APB1 runs at a quarter, APB2 at half speed.
CLOCKS = (
    write_register(RCC_CFGR, 5 << 10 | 4 << 13)
    + write_register(RCC_AHB1ENR, 1 << 20 | 1)
    + write_register(RCC_APB1ENR, 1 << 17)
    + write_register(RCC_APB2ENR, 1 << 4)
)
PERIPHERALS = [
    Rule(name, cycles, code, setup=CLOCKS + constant("r0", address))
    for name, cycles, code, address in [
        ("read over AHB1", 2, "ldr r4, [r0]", 0x4002_0010),
        ("read over APB1", 2 + 2 * 4, "ldr r4, [r0]", 0x4000_4408),
        ("read over APB2", 2 + 2 * 2, "ldr r4, [r0]", 0x4001_1008),
        ("buffered write over APB2", 1 + 4 + 4, f"str r3, [r0]; {IDLE} {IDLE}", 0x4001_1008),
        ("barrier behind a write over APB1", 2 + 2 * 4 + 1, "str r3, [r0]; dsb", 0x4000_4408),
    ]
]

RULES = [*MANUAL, *MEASURED, *SECOND_BLOCK, *PERIPHERALS]


@each_of(RULES)
def test_rule(rule, measured):
    assert measured[rule] == rule.cycles

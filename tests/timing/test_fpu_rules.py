"""The FPU at zero wait states. native/timing/rules.h has the sources named here."""

from tests.timing.snippets import Rule, each_of, repeat

ADD = "vadd.f32 s2, s0, s1;"
DIVIDE = "vdiv.f32 s2, s0, s1;"
ACCUMULATE = "vfma.f32 s2, s0, s1;"
USE = "vmul.f32 s3, s2, s1;"
OTHER = "vmul.f32 s4, s0, s1;"
INTEGER = "add.w r4, r4, r3;"

# M4 TRM, table 7-1: a result costs one more cycle if the next instruction consumes it.
MANUAL = [
    Rule("independent arithmetic", 4, ADD + OTHER + "vsub.f32 s5, s0, s1; vnmul.f32 s6, s0, s1"),
    Rule("result used at once", 1 + 1 + 1, ADD + USE),
    Rule("result used one later", 3, ADD + OTHER + USE),
    Rule("conversion used at once", 1 + 1 + 1, "vcvt.f32.s32 s2, s0;" + USE),
    Rule("result moved to the core", 1 + 1 + 1, ADD + "vmov r4, s2"),
    Rule("result compared", 1 + 1 + 1 + 1, ADD + "vcmp.f32 s2, #0; vmrs APSR_nzcv, fpscr"),
    Rule("result as the addend", 1 + 3 + 1, ADD + ACCUMULATE + OTHER),
    Rule("result as a factor", 1 + 1 + 3 + 1, ADD + "vmla.f32 s3, s2, s1;" + OTHER),
    Rule("chain of accumulations", 4 * 3 + 1, repeat(4, ACCUMULATE) + OTHER),
    Rule("accumulation used at once", 3 + 1 + 1, ACCUMULATE + USE),
    Rule("division", 14 + 1, DIVIDE + OTHER),
    Rule("square root", 14 + 1, "vsqrt.f32 s2, s0;" + OTHER),
    Rule("quotient used at once", 14 + 1 + 1, DIVIDE + USE),
    Rule("integer work under a division", 14 + 1, DIVIDE + repeat(13, INTEGER) + OTHER),
    Rule("integer work beyond a division", 1 + 20 + 1, DIVIDE + repeat(20, INTEGER) + USE),
    Rule("load behind a division", 14 + 2, DIVIDE + "vldr s4, [r0]"),
    Rule("load, then use", 2 + 1, "vldr s2, [r0];" + USE),
    Rule("double load and store", 3 + 3, "vldr d2, [r0]; vstr d3, [r1]"),
    Rule("multiple", 5 + 7, "vldm r0, {s0-s3}; vstm r1, {d4-d6}"),
    Rule("push and pop", 9 + 9, "vpush {d8-d11}; vpop {d8-d11}"),
]

# GCC's description of the pipeline.
GCC = [
    Rule(
        "signs and copies are ready at once", 4, "vabs.f32 s2,s0; vneg.f32 s2,s2; vmov s2,s2;" + USE
    ),
    Rule("integer work under an accumulation", 3 + 1, ACCUMULATE + repeat(2, INTEGER) + OTHER),
    Rule("run of loads", 3 + 1, "vldr s0, [r0]; vldr s1, [r0, #4]; vldr s2, [r0, #8]"),
    Rule("run of stores", 3, "vstr s0, [r0]; vstr s1, [r0, #4]; vstr s2, [r0, #8]"),
    Rule("result stored at once", 1 + 1 + 1, ADD + "vstr s2, [r0]"),
]

# The compendium: a cycle for each register moved.
MOVES = [
    Rule("moves of one register", 3, "vmov s2, r4;" + USE + "vmov r5, s0"),
    Rule("moves of two registers", 2 + 2, "vmov d1, r4, r5; vmov r4, r5, s0, s1"),
]

# Two at odd halfwords take three cycles. Embench's biquad and FFTs agree.
ALIGNMENT = [
    Rule("nine at odd halfwords", 1 + 9 + 4, "mov r8, r8;" + repeat(9, ADD), in_model_1=1 + 9 + 3)
]

RULES = [*MANUAL, *GCC, *MOVES, *ALIGNMENT]


@each_of(RULES)
def test_rule(rule, measured):
    assert measured[rule] == rule.cycles

"""The flash and its accelerator, after RM0090, section 3.5: a line takes wait states + 1 cycles."""

from tests.timing.snippets import (
    DCEN,
    DCRST,
    ICEN,
    ICRST,
    PRFTEN,
    Rule,
    constant,
    each_of,
    repeat,
    write_flash_acr,
)

WIDE_LINE = repeat(4, "add.w r4, r4, r3")
NARROW_LINE = repeat(8, "mov r8, r8")
EVERYTHING = 5 | PRFTEN | ICEN | DCEN
TABLE = constant("r0", "flash_table")


def per_line(name, cycles, flash_acr, line=WIDE_LINE, after=8, **more):
    """Eight more lines of straight code, behind `after` that bring the fetch to a steady state."""
    code, baseline = repeat(after + 8, line), repeat(after, line)
    return Rule(name, 8 * cycles, code, baseline, flash_acr=flash_acr, **more)


def per_pass(name, cycles, flash_acr, loop, **more):
    """Ten more passes of a loop that counts r4 down."""
    code, baseline = (f"movs r4, #{count}; .balign 16; {loop}" for count in (20, 10))
    return Rule(name, 10 * cycles, code, baseline, flash_acr=flash_acr, **more)


def reads(name, cycles, flash_acr, lines, setup="", stride=16, **more):
    """A second pass over so many lines of a table, by 16-bit code that is in the cache."""
    code = "".join(f"ldr r4, [r{line // 8}, #{stride * (line % 8)}];" for line in range(lines))
    setup = TABLE + "add r1, r0, #128;" + setup
    return Rule(name, cycles, code, setup=setup, flash_acr=flash_acr | ICEN, warm=True, **more)


STRAIGHT_CODE = [
    per_line("no wait states", 4, 0),
    per_line("no prefetch: the wait states and four words", 5 + 4, 5),
    per_line("prefetch hides three wait states", 4, 3 | PRFTEN),
    per_line("prefetch at five wait states", 5 + 1, 5 | PRFTEN),
    per_line("prefetch at seven wait states", 7 + 1, 7 | PRFTEN),
    per_line("prefetch keeps up with 16-bit code", 8, 5 | PRFTEN, NARROW_LINE),
]

INSTRUCTION_CACHE = [
    per_line("empty cache", 5 + 1, EVERYTHING),
    per_line("cached code", 4, EVERYTHING, warm=True),
    per_line("cached code without prefetch", 4, 5 | ICEN, warm=True),
    per_line("code that just fits the cache", 4, EVERYTHING, after=48, warm=True),
    per_line("code that evicts itself", 5 + 1, EVERYTHING, after=66, warm=True),
    per_line("cache off", 5 + 1, 5 | PRFTEN, warm=True),
    per_line(
        "cache reset while off",
        5 + 1,
        EVERYTHING,
        warm=True,
        setup=write_flash_acr(5, 5 | ICRST, 5, EVERYTHING),
    ),
    per_line(
        "cache reset while on does nothing",
        4,
        EVERYTHING,
        warm=True,
        setup=write_flash_acr(EVERYTHING | ICRST, EVERYTHING),
    ),
]

# With no cache only the line in use is at hand, and the core fetches ahead of a branch.
LOOP = "2: subs r4, #1; bne 2b"
LOOP_AT_LINE_END = repeat(6, "mov r8, r8") + LOOP
LOOPS = [
    per_pass("loop within a line", 3, 5, LOOP),
    per_pass("loop that fetches from the next line", 2 * (5 + 1), 5, LOOP_AT_LINE_END),
    per_pass("the same in the cache", 3, 5 | ICEN, LOOP_AT_LINE_END),
    per_pass(
        "branch not taken leaves its target's line alone",
        1 + 1 + 3,
        5,
        "2: cmp r3, #1; beq 3f; subs r4, #1; bne 2b; .balign 16; 3:",
        in_model_1=10 * (2 * (5 + 1) + 2),
    ),
]

DATA = [
    reads("data without wait states", 2, 0, lines=1),
    reads("data cache off", 2 * (1 + 5) + 1, 5, lines=2),
    reads("the last doubleword is kept", 3, 5, lines=2, stride=4, in_model_1=2 * (1 + 5) + 1),
    reads("but not the rest of its line", 2 * (1 + 5) + 1, 5, lines=2, stride=8),
    # No code is fetched while data is read, so these wait for their own four words.
    reads("eight lines of data stay cached", 8 + 1 + 4, 5 | DCEN, lines=8, in_model_1=8 + 1),
    reads("nine lines evict each other", 9 * 6 + 1 + 4, 5 | DCEN, lines=9, in_model_1=9 * 6 + 1),
    reads("data cache reset", 2 + 5, 5 | DCEN, 1, write_flash_acr(5 | ICEN | DCRST, EVERYTHING)),
    Rule(
        "four words of one line",
        1 + 4 + 5,
        "ldm r0, {r1-r4}",
        setup=TABLE + write_flash_acr(5 | ICEN | DCRST, 5 | ICEN | DCEN),
        flash_acr=5 | ICEN | DCEN,
        warm=True,
    ),
]

RULES = [*STRAIGHT_CODE, *INSTRUCTION_CACHE, *LOOPS, *DATA]


@each_of(RULES)
def test_rule(rule, measured):
    assert measured[rule] == rule.cycles

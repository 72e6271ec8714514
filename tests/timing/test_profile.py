"""Cycles by instruction, by function and by cause."""

import re

import pytest

from harness.virtual import virtual_board
from tests.timing.snippets import PRFTEN, Rule, constant, measure, repeat

COUNTED = "cpsid i; ldr r5, [r7];"
UNCOUNTED = "cpsie i; .balign 4;"
WIDE_LINES = repeat(4 * 8, "add.w r4, r4, r3")


def causes_of(rule, folder):
    """The execution, flash and FPU stall cycles of the rule's code, less those of its baseline."""
    sums = []
    for code in (rule.code, rule.baseline):
        board = virtual_board("f405-timing")
        board.start_profile()
        measure([Rule("", 0, code, setup=rule.setup, flash_acr=rule.flash_acr)], folder)
        profile = board.stop_profile().values()
        sums.append([sum(causes[cause] for causes in profile) for cause in range(3)])
    return tuple(code - baseline for code, baseline in zip(*sums, strict=True))


def counted(code, baseline="", **more):
    return Rule("", 0, COUNTED + code + UNCOUNTED, COUNTED + baseline + UNCOUNTED, **more)


@pytest.mark.parametrize(
    ("rule", "causes"),
    [
        (counted("vdiv.f32 s0, s1, s2; vadd.f32 s0, s0, s0;"), (2, 0, 14)),
        (counted(2 * WIDE_LINES, WIDE_LINES, flash_acr=5 | PRFTEN), (8 * 4, 8 * 2, 0)),
        (Rule("", 0, f"cpsid i; {WIDE_LINES} cpsie i; ldr r5, [r7]; {WIDE_LINES}"), (0, 0, 0)),
    ],
    ids=["FPU stall", "wait for code", "masked but not timed, then timed but not masked"],
)
def test_cycles_go_to_their_cause(rule, causes, tmp_path):
    assert causes_of(rule, tmp_path) == causes


def test_a_wait_for_data_goes_to_the_load(tmp_path):
    code = COUNTED + "ldr r4, [r0]; .balign 4;" + UNCOUNTED
    rule = Rule("", 0, code, setup=constant("r0", "flash_table"), flash_acr=0x205, warm=True)
    board = virtual_board("f405-timing")
    board.start_profile()
    measure([rule], tmp_path)
    profile = board.stop_profile()
    load = min(profile) + 2
    assert profile[load].flash == 5  # in the first of two passes
    assert profile[load].fpu_stall == 0


def numbers(line):
    return [float(text.replace(",", "")) for text in re.findall(r"(?<!\S)[\d,]+\.\d(?!%)", line)]


def test_the_command_accounts_for_every_cycle(imu_hil):
    result = imu_hil("profile", "known_turn", "--filter", "cgd", "--top", 5)
    assert result.status == 0
    lines = result.out.splitlines()
    assert lines[0] == "cgd on known_turn: modelled cycles per update"
    assert "not measured on hardware" in result.out
    *rows, total = [numbers(line) for line in lines if len(numbers(line)) == 4]
    assert len(rows) == 5 + 1
    assert [row[0] for row in rows[:5]] == sorted((row[0] for row in rows[:5]), reverse=True)
    assert [sum(column) for column in zip(*rows, strict=True)] == pytest.approx(total, abs=0.4)
    assert sum(total[1:]) == pytest.approx(total[0], abs=0.2)
    assert min(total) > 0
    mean = float(re.search(r"mean ([\d,.]+),", result.out)[1].replace(",", ""))
    assert 0 < total[0] - mean < 150  # the getter, and the code that times it and the update


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--filter", "cgdd"], "no filter 'cgdd'"),
        (["missing.csv"], "missing.csv"),
        (["--top", "0"], "--top 0: give at least 1"),
        (["--probe", "0670FF", "--port", "loop://"], "only a virtual board"),
        (["--rig", "rig.toml"], "only a virtual board"),
    ],
)
def test_bad_input_gives_one_line(imu_hil, words, message):
    result = imu_hil("profile", *words)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err

"""What was not checked shows in every output, and strict mode fails it unless it is declared."""

import csv
import io
from xml.etree import ElementTree

import pytest

from tests.own_filter.project import FILTER, statuses

NO_MODEL = "this filter has no golden model"


def test_every_output_tells_what_was_not_checked_and_why(bare):
    bare.declare("finite_inputs = true", 'waive = { "two_*" = "it never turns" }')
    bare.edit(FILTER, "0.5f * dt * gyr[1]", "0.0f")
    inputs = ("known_turn", "non_finite_samples", "two_axis_turns", "six_axes")
    done = bare.check(*inputs, "--exclude=six_*", "--junit=junit.xml")
    assert done.status == 0
    outputs = {
        "terminal": done.out,
        "json": (bare.folder / "checked.json").read_text("utf-8"),
        "html": (bare.folder / "hil-results" / "report.html").read_text("utf-8"),
        "junit": (bare.folder / "junit.xml").read_text("utf-8"),
        **{kind: bare.imu_hil("report", "--format", kind).out for kind in ("markdown", "csv")},
    }
    for kind, text in outputs.items():
        for reason in (NO_MODEL, "NaN or infinite readings", "it never turns"):
            assert reason in text, kind
    assert "left out: six_axes" in done.out
    rows = csv.DictReader(io.StringIO(outputs["csv"]))
    assert [row["status"] for row in rows] == ["passed", "not applicable", "waived"]
    assert not done.runs["non_finite_samples"]["passed"]
    cases = ElementTree.fromstring(outputs["junit"]).iter("testcase")
    assert [case.find("skipped") is None for case in cases] == [True, False, False]


def test_strict_mode_fails_a_gap_until_it_is_declared(bare):
    done = bare.check("known_turn", "--strict")
    assert (done.status, "`unchecked`" in done.out, "--strict" in done.out) == (1, True, True)
    bare.declare('unchecked = { agreement = "we have no model" }')
    done = bare.check("known_turn", "start_facing_south", "--strict")
    assert (done.status, "declared: we have no model" in done.out) == (0, True)


def test_strict_mode_fails_a_scenario_without_limits(starter):
    starter.write("nod.toml", 'motion = [{ kind = "turn", duration = 1, angle = "20 deg" }]')
    assert starter.check("nod.toml").status == 0
    done = starter.check("nod.toml", "--strict")
    assert (done.status, "no limits are set" in done.out) == (1, True)


def test_a_run_that_a_test_never_judges_is_no_pass(starter, pytester):
    starter.write(
        "test_lazy.py", "def test(hil_board):\n    hil_board.run('complementary', 'known_turn')"
    )
    words = (starter.folder / "test_lazy.py", "--rootdir", starter.folder)
    lenient = pytester.runpytest_subprocess(*words)
    assert (lenient.ret, "PASSED: 1 not checked" in lenient.outlines) == (0, True)
    assert pytester.runpytest_subprocess(*words, "--hil-strict").ret == 1


def test_a_session_that_judges_nothing_does_not_pass(starter):
    starter.declare("finite_inputs = true")
    done = starter.check("non_finite_samples")
    assert (done.status, "nothing was judged" in done.err) == (2, True)


@pytest.mark.parametrize("project", ["starter", "bare"])
def test_a_waiver_that_is_no_longer_needed_is_reported(request, project):
    starter = request.getfixturevalue(project)
    starter.declare('waive = { known_turn = "it was broken", vertical_feild = "the poles" }')
    done = starter.check("known_turn")
    assert (done.status, "no longer needed" in done.out) == (0, True)
    assert "did you mean 'vertical_field'" in done.out


def test_a_waiver_covers_a_crash_but_no_other_input_and_no_regression(starter):
    assert starter.check("known_turn", "--save-baseline=b.json").status == 0
    turn = "    if (is_usable(turn)) {"
    starter.edit(FILTER, turn, f"if (gyr[0] != gyr[0]) __builtin_trap();\n{turn}")
    crashed = starter.check("non_finite_samples")
    assert (crashed.status, "`finite_inputs`" in crashed.out) == (1, True)
    starter.declare('waive = { non_finite_samples = "it asserts", known_turn = "slow" }')
    done = starter.check("non_finite_samples", "level_and_still")
    assert (done.status, statuses(done.runs["non_finite_samples"])) == (0, {"execution": "waived"})
    starter.edit(FILTER, turn, f"for (volatile int i = 0; i < 20; i++) {{}}\n{turn}")
    assert starter.check("known_turn", "--baseline=b.json").status == 1


def test_a_scenario_that_is_newer_than_the_baseline_is_not_held_against_it(starter, monkeypatch):
    assert starter.check("known_turn", "--save-baseline=b.json").status == 0
    assert starter.check("known_turn", "six_axes", "--baseline=b.json").status == 2
    monkeypatch.setattr("harness.results.regression.FIRST_SUITE", {"known_turn"})
    done = starter.check("known_turn", "six_axes", "--baseline=b.json")
    assert (done.status, statuses(done.runs["six_axes"])["regression"]) == (0, "not checked")
    alone = starter.check("six_axes", "--baseline=b.json")
    assert (alone.status, "nothing was compared" in alone.err) == (2, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('waive = ["known_turn"]', "give each name a reason"),
        ('waive = { known_turn = " " }', "give each name a reason"),
        ('unchecked = { agrement = "none" }', "did you mean 'agreement'"),
        ("rate_hz = 0", "rate_hz"),
        ("agreement_deg = 180", "agreement_deg"),
        ('golden = "host"\ngolden_firmware = "a.elf"', "keep one of them"),
        ('golden_firmware = "a.elf"', "a.elf"),
    ],
)
def test_a_bad_declaration_is_refused(starter, line, message):
    starter.declare(line)
    done = starter.check("known_turn")
    assert (done.status, message in done.err) == (2, True), done.text

"""The mutants still fit the sources, and the campaign tells a catch from a survivor."""

import pytest

from harness.build import BuildSettings, build_firmware
from harness.core.paths import firmware_dir
from harness.golden import MODELS
from harness.scenario import scenario_names
from tests.campaigns.mutants import campaign, correct, suite, trial
from tests.campaigns.mutants.__main__ import main
from tests.campaigns.mutants.mechanical import mutants_of, shuffled
from tests.campaigns.mutants.mutant import Change, Mutant
from tests.campaigns.mutants.named import NAMED
from tests.campaigns.mutants.suite import Failure
from tests.campaigns.mutants.trial import Fate, Trial, try_mutant

BY_NAME = {mutant.name: mutant for mutant in NAMED}


@pytest.fixture
def short_suite(monkeypatch, tmp_path):
    """One scenario, and nothing remembered from another campaign."""
    monkeypatch.setattr(suite, "cache_dir", lambda purpose: tmp_path)
    monkeypatch.setattr(trial, "scenario_order", lambda: ("retuned",))


def in_gd(old, new, **options):
    return Mutant("planted", (Change("filters/gd.c", old, new),), **options)


def test_the_text_of_every_named_mutant_still_stands_once():
    assert len(BY_NAME) == len(NAMED)
    for mutant in NAMED:
        for file, old, new in mutant.changes:
            assert (firmware_dir() / file).read_text().count(old) == 1, mutant.name
            assert new != old


def test_every_parameter_has_a_mutant():
    for name, model in MODELS.items():
        for parameter in model.parameters:
            assert f"{name}: {parameter.name} is 5% off in use" in BY_NAME


def test_a_survivor_has_met_every_scenario():
    assert sorted(suite.scenario_order()) == sorted(scenario_names("full"))


@pytest.mark.parametrize(
    ("file", "filters"),
    [
        ("filters/descent.h", ["gd", "cgd"]),
        ("filters/doe.c", ["doe", "cdoe"]),
        ("filters/kalman.c", ["eskf", "mkmc"]),
        ("filters/acdoe_maths.h", ["acdoe"]),
        ("filters/half_angle.c", list(MODELS)),
        ("sensors/icm20948.c", list(MODELS)),
    ],
)
def test_a_mutant_runs_the_filters_built_from_its_file(file, filters):
    assert Mutant("", (Change(file, "", ""),)).filters == filters


def test_operators_and_constants_are_mutated_and_nothing_else():
    text = (
        '#include "a-1.h"\n/* 1 + 2 */\n'
        "f(float v[3], T *const p2) { p2->x -= -v[0] * 1e-3f; return !a && b <= 0x1p-2f; }"
    )
    changes = [mutant.name.partition(" ")[2] for _, mutant in mutants_of("f.c", text)]
    assert changes == [
        *("-= to +=", "- to nothing", "0 to 1", "* to /", "1e-3f to 0.002f"),
        *("! to nothing", "&& to ||", "<= to >", "0x1p-2f to 0.5f"),
    ]


def test_the_seed_alone_decides_the_sample():
    first, again, other = ([mutant.name for mutant in shuffled(seed)] for seed in (1, 1, 2))
    assert first == again != other
    assert sorted(first) == sorted(other)
    assert {name.partition("/")[0] for name in first} == {"filters", "sensors"}


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("a coarse inverse square root", "output"),
        ("cdoe: sigma_mag is 5% off in use", "agreement"),
        ("eskf: field_strength is 5% off in use", "agreement"),
        ("gd: beta is ignored", "agreement"),
    ],
)
def test_a_named_mutant_is_caught(short_suite, name, check):
    assert try_mutant(BY_NAME[name]).failure.check == check


def test_a_rejected_field_is_not_taken_for_another_earth_frame(short_suite):
    rejected = Change("filters/decoupled.h", "{axis, angle, angle * angle}", "{axis, angle, 1.0f}")
    cause = try_mutant(Mutant("planted", (rejected,), only="cdoe")).failure.cause
    assert cause == "it is explained by an unused sensor: it corrects nothing by the magnetometer"


def test_a_harmless_change_survives_and_is_not_run_twice(short_suite, monkeypatch, capsys):
    harmless = in_gd(".beta = beta", ".beta = scalar_abs(beta)")
    assert not campaign.run_named([harmless])
    assert "0 of 1 caught" in capsys.readouterr().out
    monkeypatch.delattr(suite, "bench_for")
    assert try_mutant(harmless).fate is Fate.SURVIVED


def test_firmware_that_the_suite_refuses_does_not_end_the_campaign(short_suite, monkeypatch):
    monkeypatch.setattr(trial, "scenario_order", lambda: ("raw_status_bits",))
    longer_burst = Change("sensors/icm20948.c", "BURST_SIZE = 23", "BURST_SIZE = 24")
    assert try_mutant(Mutant("planted", (longer_burst,))).failure.check == "refusal"


def test_only_a_new_image_counts(short_suite):
    assert try_mutant(in_gd(".beta = beta", ".beta = (beta)")).fate is Fate.SAME_IMAGE
    assert try_mutant(in_gd(".beta = beta", ".beta = beta(")).fate is Fate.NOT_BUILT


@pytest.mark.parametrize(("survivors", "passes"), [(1, True), (2, False)])
def test_the_campaign_draws_until_enough_count_and_needs_95_percent(survivors, passes, capsys):
    caught = Trial("", Fate.CAUGHT, Failure("output", "gd", "retuned", ""))
    trials = [
        *[Trial("", Fate.SAME_IMAGE), Trial("", Fate.NOT_BUILT)] * 3,
        *[Trial("", Fate.SURVIVED)] * survivors,
        *[caught] * 40,
    ]
    assert campaign.run_mechanical(trials, 20, lambda _, batch: batch) is passes
    assert f"{20 - survivors} of 20 caught" in capsys.readouterr().out


def test_a_build_that_fails_a_verdict_fails_the_correct_run(short_suite, monkeypatch, capsys):
    monkeypatch.setattr(correct, "LEVELS", ("-O2",))
    images = iter([build_firmware(BuildSettings()), BY_NAME["gd: beta is ignored"].build()])
    monkeypatch.setattr(correct, "build_firmware", lambda settings: next(images))
    assert main(["--toolchain", "zig", "--correct", "retuned"]) == 1
    assert "1 of 2 builds pass" in capsys.readouterr().out

"""`imu-hil hunt`, on filters with planted slow paths and faults. Run counts make it repeat."""

import json
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest

from harness.bench.hunt.envelope import RANGES, Envelope
from harness.bench.hunt.mutation import Mutator
from harness.scenario import load_scenario

SOURCE = Path(__file__).with_name("planted.c")
SLOW_PATH_CYCLES = 6000  # any other update takes under 600
MODEL = """
import numpy as np
from harness import register_golden

def turn(recording):
    half = np.nan_to_num(0.5 * recording.dt * recording.gyr[:, 2], posinf=0, neginf=0)
    angle = np.cumsum(np.arctan(half))
    return np.column_stack((np.cos(angle), 0 * angle, 0 * angle, np.sin(angle)))

register_golden("astray", turn)
register_golden("sound", turn)
"""


@pytest.fixture
def hunt(imu_hil, tmp_path):
    def run(name, aim, runs, *words, declared=""):
        project = f"[firmware]\nsources = [{json.dumps(str(SOURCE))}]\n[filter.{name}]\n{declared}"
        (tmp_path / "imu-hil.toml").write_text(project)
        return imu_hil("hunt", "--filter", name, "--for", aim, "--runs", runs, *words)

    return run


def repeated(imu_hil, done):
    """The run that the offered command makes."""
    command = done.out.partition("repeat with: imu-hil ")[2].splitlines()[0]
    status = imu_hil(*shlex.split(command), "--json=r.json").status
    (run,) = json.loads(Path("r.json").read_text())["runs"]
    return status, run, {each["check"]: each for each in run["verdicts"]}


def samples():
    return tomllib.loads(Path("worst.toml").read_text("utf-8"))["sample"]


@pytest.mark.parametrize(
    ("name", "seed"), [("bands", 1), ("units", 2), ("lengths", 3), ("branchless", 4)]
)
def test_a_slow_path_behind_three_readings_is_found_and_shrunk(imu_hil, hunt, name, seed):
    done = hunt(name, "cycles", 200, "--seed", seed)
    status, run, _ = repeated(imu_hil, done)
    assert (done.status, status, run["samples"]) == (0, 0, 2)
    assert run["cycles"]["max"] > SLOW_PATH_CYCLES
    assert f"Worst found: an update of {run['cycles']['max']:,.0f} cycles" in done.out
    assert "modelled" in done.out
    assert "no bound" in done.out


@pytest.mark.parametrize(("name", "count"), [("lasting", 151), ("sequence", 3)])
def test_a_slow_path_that_needs_a_history_keeps_just_that(imu_hil, hunt, name, count):
    _, run, _ = repeated(imu_hil, hunt(name, "cycles", 350))
    assert run["cycles"]["max"] > SLOW_PATH_CYCLES
    assert (run["samples"], len(samples()) <= 3) == (count, True)


def test_a_seed_and_a_count_of_runs_give_the_same_hunt(hunt):
    first, second, other = (
        (
            hunt("bands", "cycles", 25, "--seed", seed).out.splitlines()[0].partition("seed")[0],
            samples(),
        )
        for seed in (7, 7, 8)
    )
    assert first == second
    assert first != other


def test_without_coverage_it_goes_by_cycles(imu_hil, hunt, monkeypatch):
    monkeypatch.setattr("harness.cli.hunt.machine_of", lambda bench: None)
    done = hunt("ends", "cycles", 100, "--port=swd://")
    assert "guided by cycles alone" in done.out
    assert repeated(imu_hil, done)[1]["cycles"]["max"] > SLOW_PATH_CYCLES


@pytest.mark.parametrize(
    ("name", "aim", "check", "words"),
    [
        ("spoilt", "failure", "output", "NaN or infinite"),
        ("infinite", "failure", "output", "inf"),
        ("crashes", "cycles", "execution", "crashed"),
        ("astray", "mismatch", "agreement", "departs from the golden model"),
    ],
)
def test_a_fault_is_found_and_check_repeats_it(imu_hil, hunt, name, aim, check, words):
    Path("conftest.py").write_text(MODEL)
    done = hunt(name, aim, 120)
    status, run, verdicts = repeated(imu_hil, done)
    assert (done.status, status, verdicts[check]["status"]) == (1, 1, "failed")
    assert words in done.out
    assert words in verdicts[check]["message"]
    assert run["samples"] <= 8


def test_a_hang_is_found(hunt):
    done = hunt("hangs", "failure", 12)
    assert done.status == 1
    assert "the firmware hung" in done.out


def test_a_sound_filter_gets_no_fault(hunt):
    Path("conftest.py").write_text(MODEL)
    assert hunt("sound", "mismatch", 40, "--out=other.toml").status == 0
    done = hunt("infinite", "failure", 80, declared="finite_inputs = true")
    assert (done.status, Path("worst.toml").exists()) == (0, False)
    assert "No failure was found" in done.out


def test_declarations_hold_in_the_file(imu_hil, hunt):
    done = hunt("bands", "cycles", 100, declared="rate_hz = 300\nsettle_s = 0.1")
    _, run, _ = repeated(imu_hil, done)
    assert run["cycles"]["max"] > SLOW_PATH_CYCLES
    assert (run["lead_in_s"] > 0, run["notes"]) == (True, [])
    assert [each["dt"] for each in samples()] == pytest.approx([1 / 300] * len(samples()))


@pytest.mark.parametrize("is_narrow", [False, True])
def test_inputs_stay_in_the_envelope_and_load_back_bit_for_bit(tmp_path, is_narrow):
    envelope = Envelope(1 / 400, is_steady=is_narrow, is_finite=is_narrow, has_mag=not is_narrow)
    rows = envelope.at_rest[None]
    mutator = Mutator(envelope, np.random.default_rng(0), np.array([1e-12, 3.0, 1e9]), rows)
    inputs = []
    for _ in range(60):
        inputs.append(rows := envelope.confine(mutator.child(rows[-20:])))
    for rows in inputs[::10]:
        (tmp_path / "s.toml").write_text(envelope.scenario_text(rows, 'a "name"\\'), "utf-8")
        loaded = load_scenario(tmp_path / "s.toml").recording().samples()
        np.testing.assert_array_equal(loaded, envelope.recording(rows).samples())
    dt, readings = np.split(np.concatenate(inputs), [1], axis=1)
    assert np.isfinite(readings).all() == is_narrow
    assert (np.nan_to_num(abs(readings), posinf=0) <= RANGES.astype(np.float32)).all()
    assert (dt[dt > 0].min(), len(np.unique(dt)) == 1) == (np.float32(1 / 400), is_narrow)
    assert readings[:, 6:].any() != is_narrow


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((), "give --filter with one of gd, "),
        (("--for=cycle",), "did you mean 'cycles'"),
        (("--time=soon",), "--time soon: give a whole number"),
        (("--out=worst.csv",), "ends in .toml"),
        (("--out=mine.toml",), "no hunt has written this file"),
        (("--source", SOURCE, "--filter=ends", "--for=mismatch"), "has no golden model"),
    ],
)
def test_bad_usage(imu_hil, words, message):
    Path("mine.toml").write_text("# mine")
    done = imu_hil("hunt", *words)
    assert (done.status, message in done.err) == (2, True), done.err

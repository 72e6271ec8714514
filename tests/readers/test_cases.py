"""Synthetic numbers in the layouts of real text exports, against their known figures."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from harness.readers import read_recording

CASES = Path(__file__).with_name("cases")
EXPECTED = json.loads((CASES / "expected.json").read_text())
REFUSED = [name for name in EXPECTED if "refusal" in EXPECTED[name]]


@pytest.mark.parametrize("name", [name for name in EXPECTED if name not in REFUSED])
def test_gives_the_right_values(imu_hil, name):
    expected = EXPECTED[name]
    words = "convert", CASES / name, "--out", "plain.csv", *expected["options"].split()
    result = imu_hil(*words)
    if "remedy" in expected:  # what physics cannot decide, but a note points out
        assert expected["remedy"] in result.err
        result = imu_hil(*words, expected["remedy"])
    assert result.status == 0, result.err
    assert "Warning" not in result.err
    recording = read_recording("plain.csv")
    assert recording.duration == pytest.approx(expected["duration_s"], abs=0.005)
    assert np.sqrt(np.mean(recording.gyr**2, axis=0)) == pytest.approx(
        expected["gyr_rms"], rel=1e-3
    )
    assert recording.acc.mean(axis=0) == pytest.approx(expected["acc_mean"], abs=0.002)
    field = 0 if recording.mag is None else np.median(np.linalg.norm(recording.mag, axis=1))
    assert field == pytest.approx(expected["mag_norm_uT"] or 0, rel=0.005)


@pytest.mark.parametrize("name", REFUSED)
def test_is_refused_for_the_true_cause(imu_hil, name):
    result = imu_hil("inspect", CASES / name)
    assert result.status == 2
    assert re.fullmatch(f"imu-hil: .*{name}: .*{EXPECTED[name]['refusal']}.*\n", result.err)


def test_every_case_has_its_outcome():
    assert {path.name for path in CASES.iterdir()} == {*EXPECTED, "expected.json"}

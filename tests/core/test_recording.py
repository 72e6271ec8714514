from dataclasses import replace

import numpy as np
import pytest

from harness import InputError, Recording

THREE = Recording("three", np.array([5.0, 5.25, 5.75]), np.ones((3, 3)), np.full((3, 3), 2.0))


def test_samples_have_dt_first_and_zeros_for_a_missing_field():
    assert THREE.samples().tolist() == [[dt, 1, 1, 1, 2, 2, 2, 0, 0, 0] for dt in (0.25, 0.25, 0.5)]


def test_the_digest_follows_the_samples_alone():
    assert replace(THREE, name="other", time=THREE.time + 1).digest() == THREE.digest()
    assert replace(THREE, gyr=THREE.gyr * 1.000001).digest() != THREE.digest()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": np.array([0.0, 1, 1])}, "does not increase at sample 2"),
        ({"time": np.array([0.0, np.nan, 2])}, "does not increase at sample 1"),
        ({"time": np.array([0.0])}, "at least 2 samples"),
        ({"mag": np.ones((2, 3))}, r"mag has shape \(2, 3\); give \(3, 3\)"),
    ],
)
def test_impossible_recordings_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        replace(THREE, **change)


def test_repeated_times_are_taken_only_when_meant():
    repeated = replace(THREE, time=np.array([0.0, 0.5, 0.5]), repeats_times=True)
    assert (repeated.dt.tolist(), repeated.period) == ([0.5, 0.5, 0], 0.5)
    with pytest.raises(InputError, match="does not increase"):
        replace(repeated, time=np.zeros(3))


def test_some_samples_are_taken_from_every_column():
    warm = replace(THREE, temperature=np.array([20.0, 30, 40]), extra={"roll": np.arange(3.0)})
    last = warm.take(slice(1, None))
    assert (last.temperature.tolist(), last.extra["roll"].tolist()) == ([30, 40], [1, 2])

import numpy as np
import pytest

from harness.golden import MODELS, correntropy, doe, gd, sample
from harness.scenario import Dropout, Magnet, Rest, Scenario, load_scenario
from harness.tuning.methods import by_likelihood, by_rule, by_search
from harness.tuning.residuals import Residuals, residuals_of

WIDE = {"sigma_acc": 1e6, "sigma_mag": 1e6}


def residuals(values):
    return Residuals(values[:, None], values[:, None])


@pytest.mark.parametrize(("sigma", "scale"), [(2.0, 0.01), (2.5, 40.0)])
def test_likelihood_finds_the_bandwidth_that_made_the_noise(sigma, scale):
    grid = np.linspace(-20, 20, 40_001)
    weights = correntropy.density(grid, sigma)
    drawn = np.random.RandomState(2).choice(grid, 50_000, p=weights / weights.sum())
    fit = by_likelihood(residuals(drawn * scale))
    assert fit.sigma == pytest.approx(sigma * scale, rel=0.1)
    assert fit.gains.max() > 0.1


def test_gaussian_noise_gains_nothing_from_a_kernel():
    noise = residuals(np.random.RandomState(3).normal(0, 0.02, 20_000))
    assert by_rule(noise) == pytest.approx(0.04, rel=0.02)
    assert by_likelihood(noise).gains.max() == pytest.approx(0, abs=2e-3)
    assert by_likelihood(noise).sigma > 0.1


def test_search_finds_a_minimum_between_its_grid_points():
    def bowl(sigmas):
        return 1 + 5 * (np.log(sigmas["a"] / 0.056) ** 2 + np.log(sigmas["b"] / 0.3) ** 2)

    sweep = by_search({"a": 0.02, "b": 1.0}, bowl)
    assert sweep.best == pytest.approx({"a": 0.056, "b": 0.3}, rel=0.1)
    assert sweep.errors[1, 4] == pytest.approx(bowl({"a": 0.005, "b": 2}))


def test_search_keeps_the_defaults_on_a_plateau():
    assert by_search({"a": 0.02}, lambda sigmas: 1 - sigmas["a"] / 1000).best == {"a": 0.02}


def test_residuals_are_those_that_the_filters_compute():
    recording = load_scenario("xsens_5_fast_swing_magnet").recording()
    row = 1300
    reading = sample.read_sample(recording.samples().astype(np.float64), row)

    found = residuals_of("cgd", recording, {})
    acc, mag, _ = gd.residuals(tuple(MODELS["cgd"].run(recording)[row - 1]), reading)
    assert found["sigma_acc"].weighed[row - 1] == pytest.approx(acc)
    assert found["sigma_mag"].weighed[row - 1] == pytest.approx(mag)

    found = residuals_of("cdoe", recording, {})
    q = tuple(MODELS["cdoe"].run(recording)[row])
    tilt, heading = doe.inclination_error(q, reading.acc)[0], doe.heading_error(q, reading.mag)[0]
    assert found["sigma_acc"].weighed[row - 1] == pytest.approx([tilt])
    assert abs(found["sigma_mag"].weighed[row - 1]) == pytest.approx([heading])


def test_mkmc_residuals_show_a_disturbance_in_standard_deviations():
    still = Scenario("still", motion=[Rest(duration=4)])
    pulse = Magnet(start=2.999, duration=0.005, strength=2, fade=1e-6)
    quiet = residuals_of("mkmc", still.recording(), WIDE)["sigma_mag"].weighed
    kicked = still.with_disturbance(pulse).recording()
    change = residuals_of("mkmc", kicked, WIDE)["sigma_mag"].weighed - quiet
    # The disturbance's variance is near 0.307 and the measurement's 0.4, which sets its gain.
    assert np.abs(change).max() == pytest.approx(2 * 0.307 / 0.707 / 0.307**0.5, rel=0.05)


@pytest.mark.parametrize("filter", ["cgd", "cdoe", "mkmc"])
def test_samples_without_a_reading_leave_no_residual(filter):
    scenario = load_scenario("known_turn").with_disturbance(
        Dropout(sensor="mag", start=1, duration=1),
        Dropout(sensor="mag", start=3, duration=0.5, reads="nan"),
    )
    found = residuals_of(filter, scenario.recording(), WIDE)
    assert len(found["sigma_acc"].weighed) - len(found["sigma_mag"].weighed) == 150

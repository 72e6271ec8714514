"""Scenarios through the real firmware on the virtual board."""

import pytest

from harness.bench.bench import Bench
from harness.scenario import Magnet, load_scenario
from harness.verdict.accuracy import measure_accuracy


@pytest.fixture(scope="module")
def bench():
    with Bench.from_options(
        {"probe": "virtual:f405-scenarios", "port": "virtual://f405-scenarios"}
    ) as opened:
        yield opened


def test_heading_survives_a_magnet_on_a_walk(bench):
    walk = load_scenario("walk_straight").with_disturbance(
        Magnet(start=5, duration=10, strength=40)
    )
    run = bench.run("cdoe", walk)
    run.assert_matches_golden()
    run.assert_accuracy(heading_rmse_deg=2)
    run.assert_within_budget()
    with pytest.raises(AssertionError, match="heading"):
        bench.run("doe", walk).assert_accuracy(heading_rmse_deg=10)


@pytest.mark.parametrize("pair", [("cgd", "gd"), ("cdoe", "doe"), ("mkmc", "eskf")], ids="-".join)
def test_a_correntropy_filter_beats_its_counterpart(bench, pair):
    runs = [bench.run(name, load_scenario("xsens_5_fast_swing_magnet")) for name in pair]
    robust, plain = (measure_accuracy(run.quaternions, run.recording) for run in runs)
    assert robust["total_rmse_deg"] < plain["total_rmse_deg"] / 10


@pytest.mark.parametrize("name", ["raw_yaw_sweep", "raw_status_bits"])
def test_registers_pass_through_the_firmwares_decoder(bench, name):
    bench.run("doe", load_scenario(name)).assert_matches_golden()

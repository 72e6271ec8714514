"""ACDOE's targets on public recordings. compare.py holds the board to all of them."""

import numpy as np
import pytest

from harness.bench.bench import Bench
from tests.acdoe import public
from tests.campaigns.acdoe_compare import Column, missed_targets
from tests.campaigns.acdoe_search import left_out_scores
from tests.filters.host import run_c
from tests.scenario.peers import Vqf


@pytest.mark.needs("vqf")
def test_it_beats_vqf_on_broad(public_data):
    trials = public.broad_trials(public_data)
    ours = np.array([public.total_rmse(run_c("acdoe", t.samples())[0], t) for t in trials])
    vqf = np.array([public.total_rmse(Vqf(uses_mag=True).run(t), t) for t in trials])
    assert ours.mean() < vqf.mean()
    assert (ours <= 2 * vqf).all()


def test_it_holds_the_magnet_of_experiment_5(public_data):
    walk = public.experiment5(public_data)
    rmse = public.experiment5_rmse("acdoe", run_c("acdoe", walk.samples())[0], walk)
    assert (rmse <= public.EXPERIMENT5_LIMITS_DEG).all()


def test_the_mean_update_fits_its_cycles_at_the_lowest_rate():
    """At 50 Hz the field is judged on the largest share of the samples."""
    with Bench.from_options({}) as bench:
        run = bench.run("acdoe", "lockout_field_change")
    assert run.recording.period == pytest.approx(1 / 50)
    run.assert_matches_golden()
    assert run.cycles.mean() <= public.CYCLE_LIMIT


def test_a_late_start_agrees_with_the_golden_model():
    """Judging the very reading that set the heading would feed the drift pure rounding."""
    with Bench.from_options({}) as bench:
        bench.run("acdoe", "late_sensors").assert_matches_golden()


def test_the_comparison_reports_every_missed_target():
    vqf = Column({"a": 1.0, "b": 1.0}, {}, {})
    angles = {"yaw": 0.7, "roll": 0.17, "pitch": 0.14}
    good = Column({"a": 0.5, "b": 1.4}, angles, {"start": 29.0}, np.array([1500]))
    bad = Column({"a": 0.5, "b": 2.1}, angles | {"roll": np.nan}, {"start": 30.0}, np.array([1501]))
    assert not list(missed_targets(good, vqf))
    assert len(list(missed_targets(bad, vqf))) == 5


def test_a_left_out_trial_has_no_say_in_its_setting():
    scores = np.array([[1.0, 1.0, 9.0], [2.0, 2.0, 0.0]])
    assert left_out_scores(scores, list("abc")).tolist() == [2.0, 2.0, 9.0]
    assert left_out_scores(scores, list("abb")).tolist() == [2.0, 1.0, 9.0]

"""Score ACDOE and VQF on altered BROAD trials: python -m tests.campaigns.acdoe_stress"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from harness.core import quaternion
from harness.golden import MODELS
from tests.acdoe import public
from tests.scenario.peers import Vqf

VQF = Vqf(uses_mag=True)


def rows_of(trial, rows):
    names = ("time", "gyr", "acc", "mag", "truth", "scored")
    return replace(trial, **{name: getattr(trial, name)[rows] for name in names})


def direction(random):
    vector = random.normal(size=3)
    return vector / np.linalg.norm(vector)


def with_earth_field(trial, extra):
    """The optical truth has gaps, so VQF's estimate turns the extra field to the sensor."""
    seen = quaternion.rotate(quaternion.conjugate(VQF.run(trial)), extra)
    return replace(trial, mag=trial.mag + seen)


def remounted(trial, random):
    mount = quaternion.from_rotation_vector(2 * direction(random))
    readings = {
        name: quaternion.rotate(quaternion.conjugate(mount), getattr(trial, name))
        for name in ("gyr", "acc", "mag")
    }
    return replace(trial, truth=quaternion.multiply(trial.truth, mount), **readings)


def biased(trial, random):
    return replace(trial, gyr=trial.gyr + np.radians(1.5) * direction(random))


def warming(trial, random):
    ramp = np.linspace(0, np.radians(0.5), len(trial))
    return replace(trial, gyr=trial.gyr + np.outer(ramp, direction(random)))


def thinned(trial, _random):
    """Every fifth sample, with the mean rate over the five."""
    rates = np.cumsum(trial.gyr, axis=0)[::5]
    return replace(rows_of(trial, slice(5, None, 5)), gyr=np.diff(rates, axis=0) / 5)


def started_in_motion(trial, _random):
    start = trial.time[trial.scored][0] + 10
    late = rows_of(trial, trial.time >= start)
    return replace(late, scored=late.scored & (late.time >= start + 10))


def with_magnets(trial, random):
    extra = np.zeros_like(trial.mag)
    for start in (45, 80, 115):
        extra[(trial.time > start) & (trial.time < start + 12)] = 15 * direction(random)
    return with_earth_field(trial, extra)


def with_wandering_field(trial, random):
    knots = np.arange(0, trial.time[-1] + 0.2, 0.2)
    wander = gaussian_filter1d(random.normal(size=(3, len(knots))), 7)
    wander *= 5 / np.sqrt(3) / wander.std()
    extra = np.column_stack([np.interp(trial.time, knots, axis) for axis in wander])
    return with_earth_field(trial, extra * trial.scored[:, None])


def with_attached_magnet(trial, random):
    attached = (trial.time > 35) & (trial.time < 95)
    return replace(trial, mag=trial.mag + np.outer(attached, 5 * direction(random)))


ALTERATIONS = {
    "sensor mounted at another angle": remounted,
    "1.5°/s more gyroscope bias": biased,
    "bias that grows by 0.5°/s": warming,
    "57 Hz": thinned,
    "started in motion, scored from 10 s on": started_in_motion,
    "three magnets of 15 µT, 12 s each": with_magnets,
    "field that wanders by 5 µT": with_wandering_field,
    "5 µT attached for 60 s": with_attached_magnet,
}


def main():
    trials = public.broad_trials(public.parser_for(__doc__).parse_args().public_data)
    rows = []
    for label, alter in ALTERATIONS.items():
        random = np.random.default_rng(0)
        altered = [alter(trial, random) for trial in trials]
        ours, theirs = (
            np.array([public.total_rmse(model.run(each), each) for each in altered])
            for model in (MODELS["acdoe"], VQF)
        )
        figures = ours.mean(), theirs.mean(), np.median(ours), np.median(theirs)
        rows.append([label, *(f"{figure:.2f}" for figure in figures)])
    print(
        public.markdown(
            ["total RMSE (°)", "acdoe mean", "VQF mean", "acdoe median", "VQF median"], rows
        )
    )


if __name__ == "__main__":
    main()

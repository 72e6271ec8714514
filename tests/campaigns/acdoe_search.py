"""Choose ACDOE's parameters with trials left out: python -m tests.campaigns.acdoe_search

For each BROAD trial, the setting of the grid that is best on the others is scored on it. A setting
must also meet the limits of experiment 5. The exit status is 1 unless their mean beats VQF's.
"""

import itertools
import re
import sys

import numpy as np

from harness.golden import MODELS
from tests.acdoe import public
from tests.scenario.peers import Vqf

MODEL = MODELS["acdoe"]
GRID = {
    "tau_acc": (2.0, 3.0, 4.5),
    "tau_mag": (10.0, 15.0, 22.0),
    "sigma_mag": (0.05, 0.1, 0.2),
    "sigma_field": (0.04, 0.06, 0.09),
}


def admissible_settings(walk):
    for values in itertools.product(*GRID.values()):
        setting = dict(zip(GRID, values, strict=True))
        rmse = public.experiment5_rmse("acdoe", MODEL.run(walk, setting), walk)
        if (rmse <= public.EXPERIMENT5_LIMITS_DEG).all():
            yield setting


def kind_of(trial):
    """Such as 'fast_rotation' or 'attached_magnet', whatever the repeat, breaks or distance."""
    return re.sub(r"^\d+_(un)?disturbed_|_with_breaks|_[A-Z]$|_\dcm$", "", trial.name)


def left_out_scores(scores, groups):
    """Each trial's score (a column) under the setting (a row) that is best outside its group."""
    groups = np.asarray(groups)
    chosen = [scores[:, groups != group].mean(axis=1).argmin() for group in groups]
    return scores[chosen, np.arange(len(groups))]


def main():
    folder = public.parser_for(__doc__).parse_args().public_data
    trials = public.broad_trials(folder)

    def score(model, *setting):
        return np.array([public.total_rmse(model.run(each, *setting), each) for each in trials])

    settings = list(admissible_settings(public.experiment5(folder)))
    scores = np.array([score(MODEL, setting) for setting in settings])
    vqf, means = score(Vqf(uses_mag=True)), scores.mean(axis=1)
    held_out = {
        "one trial left out": left_out_scores(scores, range(len(trials))),
        "one kind of trial left out": left_out_scores(scores, [kind_of(each) for each in trials]),
    }
    results = {
        "the defaults": score(MODEL),
        "the best on all trials": scores[means.argmin()],
        **held_out,
        "the worst on all trials": scores[means.argmax()],
    }
    rows = [
        [label, f"{each.mean():.2f}", f"{(each / vqf).max():.2f}"]
        for label, each in results.items()
    ]
    print(public.markdown(["setting", "mean total RMSE (°)", "worst trial ÷ VQF"], rows))
    print(f"\nVQF: {vqf.mean():.2f}°. {len(settings)} settings meet the limits of experiment 5.")
    print(f"The best on all trials: {settings[means.argmin()]}")
    beaten = all(each.mean() < vqf.mean() for each in held_out.values())
    return 0 if beaten else 1


if __name__ == "__main__":
    sys.exit(main())

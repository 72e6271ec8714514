"""The named and the mechanical mutants, tried and counted."""

from collections import Counter
from itertools import islice

from harness.golden import MODELS
from tests.campaigns.mutants.suite import failures, scenario_order
from tests.campaigns.mutants.trial import Fate, reference, try_mutant

LEAST_SHARE = 0.95


def run_control():
    """True if the unchanged firmware passes. Without that, a catch would mean nothing."""
    failure = next(failures(reference(), MODELS, scenario_order()), None)
    outcome = f"fails ({failure}): {failure.message}" if failure else "passes the whole suite"
    print(f"the unchanged firmware {outcome}", flush=True)
    return failure is None


def run_named(mutants, each=map):
    """True if every one builds, differs from the reference and is caught."""
    trials = _try_all(mutants, each)
    caught = sum(trial.fate is Fate.CAUGHT for trial in trials)
    _summarise(f"named: {caught} of {len(trials)} caught", trials)
    return 0 < caught == len(trials)


def run_mechanical(mutants, count, each=map):
    """Try mutants in order until `count` of them count. True if enough of those are caught."""
    waiting, trials, counted = iter(mutants), [], 0
    while batch := list(islice(waiting, count - counted)):
        trials += _try_all(batch, each)
        counted = sum(trial.counts for trial in trials)
    caught = sum(trial.fate is Fate.CAUGHT for trial in trials)
    share = caught / max(counted, 1)
    _summarise(
        f"mechanical: {caught} of {counted} caught, {share:.1%} ({LEAST_SHARE:.0%} needed); "
        f"{len(trials)} drawn from {len(mutants):,}",
        trials,
    )
    return share >= LEAST_SHARE


def _try_all(mutants, each):
    trials = []
    for trial in each(try_mutant, mutants):
        print(trial, flush=True)
        trials.append(trial)
    return trials


def _summarise(headline, trials):
    kinds = Counter(
        f"caught by {trial.failure.check}" if trial.failure else trial.fate for trial in trials
    )
    survivors = [f"  {trial}" for trial in trials if trial.fate is Fate.SURVIVED]
    tally = ", ".join(f"{number} {kind}" for kind, number in kinds.most_common())
    blamed = [
        f"  {trial.name}: {trial.failure.cause}"
        for trial in trials
        if trial.failure and trial.failure.cause
    ]
    causes = [f"  a cause is named for {len(blamed)}:", *blamed] if blamed else []
    print("", headline, f"  {tally}", *survivors, *causes, "", sep="\n", flush=True)

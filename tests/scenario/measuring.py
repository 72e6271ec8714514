"""A filter's accuracy on a scenario, without a board."""

from harness.golden import GoldenModel
from harness.scenario import icm20948
from harness.verdict.accuracy import METRICS, measure_accuracy


def accuracy_of(model, scenario):
    recording = scenario.recording()
    if scenario.raw:
        _, recording = icm20948.encode(recording)
    heading = getattr(model, "uses_mag", True)
    given = [scenario.parameters_for(model.name)] if isinstance(model, GoldenModel) else []
    return measure_accuracy(model.run(recording, *given), recording, heading=heading)


def missed_limits(name, model, scenario):
    measured = accuracy_of(model, scenario)
    limits = [each for each in scenario.limits_for(name).items() if each[0] in METRICS]
    return {metric: measured[metric] for metric, limit in limits if not measured[metric] <= limit}

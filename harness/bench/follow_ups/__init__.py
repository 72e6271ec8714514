"""The further runs that a scenario asks for. Their verdicts go with the run of the scenario."""

from harness.bench.fitting import NotApplicableError
from harness.bench.follow_ups.context import Workshop
from harness.bench.follow_ups.parameters import judge_parameters
from harness.bench.follow_ups.repeats import require_model_of_repeats
from harness.bench.follow_ups.soak import judge_uptime
from harness.bench.follow_ups.temperature import judge_temperature
from harness.bench.subject import Subject
from harness.scenario import Scenario
from harness.sensors import BusFault
from harness.verdict.outcome import Verdict
from harness.verdict.run import Run


def follow_ups(bench: Workshop, subject: Subject, scenario: Scenario, run: Run) -> list[Verdict]:
    """Make them, once `run` has been streamed and before it is judged."""
    if any(isinstance(span, BusFault) for span in run.recording.disturbances):
        raise NotApplicableError("its bus faults need an [image], which reads the sensors itself")
    verdicts = []
    if scenario.is_shipped and run.recording.repeats_times:
        require_model_of_repeats(subject, run)
    if scenario.raw and run.recording.temperature is not None:
        verdicts.append(judge_temperature(subject, scenario, run))
    if scenario.move_parameters:
        verdicts.append(judge_parameters(bench, subject, scenario, run))
    if scenario.soak:
        verdicts.append(judge_uptime(bench, subject, scenario.soak, run))
    if verdicts:
        subject.streamer.reset()
    return [each for each in verdicts if each]

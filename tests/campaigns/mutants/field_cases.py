"""The named mutants that are filters of their own, in `field/`, and that `core` misses."""

import contextlib
import io
import json
import tempfile
from pathlib import Path
from typing import NamedTuple

from harness.cli.main import main
from harness.scenario import scenario_names

PROJECT = Path(__file__).with_name("field")


class Case(NamedTuple):
    """A filter of the project, the input that shows its bug, and words of the message."""

    name: str
    scenario: str
    words: str

    @property
    def suite(self):
        return "soak" if self.scenario in scenario_names("soak") else "full"


CASES = [
    Case("micros_wrap", "uptime_72_minutes", "it starts at 2³² µs"),
    Case("millis_wrap", "uptime_50_days", "it starts at 2³² ms"),
    Case("time_in_a_float", "uptime_17m_samples", "time kept in a float"),
    Case("count_in_a_float", "uptime_17m_samples", "2²⁴ samples, where a float stops counting"),
    Case("rest_counter", "uptime_at_rest", "it starts at 2¹⁶ samples"),
    Case("fixed_point_rate", "gyro_range", "the gyroscope first reads 9"),
    Case("coning_zero", "coning", "a coning correction"),
    Case("slow_turn_as_bias", "slow_turn", "learnt as the gyroscope's bias"),
    Case("rare_spike", "top_rate", "(sample 999) takes"),
    Case("zero_dt", "repeated_timestamps", "a division by dt"),
    Case("big_stack", "top_rate", "over budget_stack_bytes"),
    Case("calibration_order", "moved_parameters", "offset and scale changed together"),
    Case("endless_wrap", "non_finite_axes", "NaN or infinite readings"),
    Case("banked_turn", "banked_turn", "a sustained turn"),
    Case("northern_dip", "southern_hemisphere", "taken to point down"),
    Case("temperature_scale", "raw_temperature_sweep", "TEMP_OUT"),
    Case("register_wrap", "raw_gyro_range", "a 16-bit reading that wraps"),
]


def failures_of(case, *words):
    """The exit status of `imu-hil check`, and the messages of its failed verdicts."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        status = main(
            [
                *("check", f"--config={PROJECT / 'imu-hil.toml'}", f"--filter={case.name}"),
                *(f"--results={folder}", "--jobs=1", *words),
            ]
        )
        runs = json.loads(Path(folder, "results.json").read_text("utf-8"))["runs"]
    verdicts = (each for run in runs for each in run["verdicts"])
    return status, [each["message"] for each in verdicts if each["status"] == "failed"]


def try_case(case):
    """What is wrong with the suite's answer to this case; None if nothing is."""
    status, failed = failures_of(case, f"--suite={case.suite}")
    if status:
        return f"fails without its bug, with status {status}: {'; '.join(failed[:1])}"
    status, failed = failures_of(case, case.scenario, "--define=BUG")
    if status != 1:
        return "survived"
    return None if any(case.words in each for each in failed) else f"misleads: {failed[0]}"


def run_cases(cases, each=map):
    """True if each passes its whole suite without the bug, and with it fails and tells why."""
    faults = 0
    for case, fault in zip(cases, each(try_case, cases), strict=True):
        print(f"{case.name}: {fault or f'caught on {case.scenario}'}", flush=True)
        faults += fault is not None
    print(f"\nfield cases: {len(cases) - faults} of {len(cases)} caught\n", flush=True)
    return not faults

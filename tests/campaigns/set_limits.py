"""Measure the shipped scenarios and write their limits: python -m tests.campaigns.set_limits

Run it after changing a scenario or a filter on purpose, and read the diff. Names given after it
restrict it to those scenarios.
"""

import math
import sys

from harness.core.files import write_atomically
from harness.golden import MODELS
from harness.scenario import load_scenario, scenario_names
from harness.scenario.suites import shipped_files
from tests.scenario.measuring import accuracy_of
from tests.scenario.peers import NOT_SOUND, PEERS, WARY_PEERS
from tests.scenario.plain_filters import SOUND

HEADING = "# The limits below are written by `python -m tests.campaigns.set_limits`.\n"
USUAL_METRICS = ("heading_rmse_deg", "inclination_rmse_deg", "total_max_deg")
METRICS = {
    "vertical_field": ("inclination_rmse_deg", "inclination_max_deg"),
    "spin_while_vertical": ("inclination_rmse_deg", "inclination_max_deg"),
    "reversed_readings": ("total_rmse_deg",),
    "raw_gyro_range": ("inclination_rmse_deg", "inclination_max_deg"),
    "large_gyro_bias": ("inclination_rmse_deg", "inclination_max_deg"),
}
WITHOUT_GENERAL_LIMITS = {
    "beyond_gyro_range",
    "long_steps",
    "reversed_readings",
    "staggered_sensors",
    "start_facing_south",
    "start_on_its_back",
    "upside_down_start",
}

BIAS_ERROR_DEG_S = {"large_gyro_bias": 4.4}
"""A sound estimator may refuse so large a bias, but must not add to it."""

_OUTRUN = "locks out: the bias carries the error beyond its kernel before it is learnt"
_KNOCKED = "it weighs every accelerometer reading alike, so one of 16 g tilts it far"
KNOWN_LIMITS = {
    "acc_range": {"eskf": _KNOCKED},
    "raw_acc_range": {"eskf": _KNOCKED},
    "large_gyro_bias": dict.fromkeys(("cgd", "cdoe", "mkmc"), _OUTRUN),
    "raw_temperature_sweep": dict.fromkeys(("cgd", "cdoe", "mkmc"), _OUTRUN),
}
"""Beyond `core`, a filter of ours that misses the general limits needs a reason here."""

GENERAL_RECOVERY_S = 45
PROMISED_RECOVERY_S = {"acdoe": 30}
LOCKS_OUT = {
    "cgd": "an error beyond three bandwidths gets no correction",
    "cdoe": "an error beyond three bandwidths gets no correction",
    "eskf": "its covariance has shrunk, so it corrects too slowly",
    "mkmc": "it takes a large error for a disturbance",
}


def rounded_up(value):
    """To two significant digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / step - 1e-9) * step:.2g}")


def inline(limits):
    return "{ " + ", ".join(f"{metric} = {limit:g}" for metric, limit in limits.items()) + " }"


def accuracy_lines(scenario):
    metrics = METRICS.get(scenario.name, USUAL_METRICS)
    general = {}
    if scenario.name not in WITHOUT_GENERAL_LIMITS:
        filters = (
            SOUND | PEERS | ({} if scenario.name in scenario_names() else WARY_PEERS)
        ).items()
        sound = [
            accuracy_of(each, scenario)
            for name, each in filters
            if (name, scenario.name) not in NOT_SOUND
        ]
        general = {key: math.ceil(1.5 * max(each[key] for each in sound) + 1) for key in metrics}
        yield "[limits]"
        yield from (f"{metric} = {limit}" for metric, limit in general.items())
        if bias_error := BIAS_ERROR_DEG_S.get(scenario.name):
            yield f"gyr_bias_error_deg_s = {bias_error}"
    retuned = any(map(scenario.parameters_for, MODELS))
    if not retuned:
        yield from ("", "[filter]")
    for name, model in MODELS.items():
        measured = accuracy_of(model, scenario)
        limits = {metric: rounded_up(1.25 * measured[metric] + 0.2) for metric in metrics}
        misses = any(measured[metric] > limit for metric, limit in general.items())
        if misses and scenario.name not in scenario_names():
            reason = KNOWN_LIMITS.get(scenario.name, {}).get(name)
            assert reason, f"{name} misses the general limits of {scenario.name}: {measured}"
            yield f'{name}.known_limit = "{reason}"'
        elif retuned:  # TOML lets only a header add to a table that a header has opened
            yield from ("", f"[filter.{name}.limits]")
            yield from (f"{metric} = {limit:g}" for metric, limit in limits.items())
        else:
            yield f"{name}.limits = {inline(limits)}"


def lockout_lines(scenario):
    yield from ("[limits]", f"recovery_s = {GENERAL_RECOVERY_S}", "", "[filter]")
    for name, model in MODELS.items():
        seconds = accuracy_of(model, scenario)["recovery_s"]
        if name in PROMISED_RECOVERY_S:
            yield f"{name}.limits = {inline({'recovery_s': PROMISED_RECOVERY_S[name]})}"
        elif seconds > GENERAL_RECOVERY_S:
            yield f'{name}.known_limit = "locks out: {LOCKS_OUT[name]}"'
        else:
            limit = min(math.ceil(1.25 * seconds + 2), GENERAL_RECOVERY_S)
            yield f"{name}.limits = {inline({'recovery_s': limit})}"


def main():
    for name in sys.argv[1:] or shipped_files():
        scenario, path = load_scenario(name), shipped_files()[name]
        if not scenario.synthetic:  # it spells out its samples, and has no truth
            continue
        lines = (lockout_lines if "lockout" in scenario.tags else accuracy_lines)(scenario)
        definition = path.read_text(encoding="utf-8").partition(HEADING)[0].rstrip()
        write_atomically(path, f"{definition}\n\n{HEADING}" + "\n".join(lines).lstrip() + "\n")


if __name__ == "__main__":
    main()

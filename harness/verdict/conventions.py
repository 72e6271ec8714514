"""Why a filter is far from the truth: a convention that its adapter declares wrongly.

No golden model is needed. The filter is run on a trial with each wrong convention undone in turn,
and one is named only if the filter then follows the truth.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from harness.core import quaternion
from harness.core.arrays import Floats
from harness.core.readings import SENSORS, readings_of, with_columns
from harness.core.recording import Recording
from harness.core.units import STANDARD_GRAVITY
from harness.verdict.accuracy import measure_accuracy
from harness.verdict.agreement.rounding import angles, tilts
from harness.verdict.agreement.suspects import output_suspects

Attempt = Callable[[Recording], Floats]
"""Runs the filter, freshly started. Its quaternions are NaN if it crashes."""

ASTRAY_DEG, FOLLOWS_DEG = 6.0, 2.5
"""RMSE on the trial, where sound filters stay under 1.5°."""

_UNITS = (
    ("gyr", math.degrees(1), "it takes deg/s where rad/s is declared"),
    ("gyr", math.radians(1), "it takes rad/s where deg/s is declared"),
    ("acc", 1 / STANDARD_GRAVITY, "it takes g where m/s² is declared"),
    ("acc", STANDARD_GRAVITY, "it takes m/s² where g is declared"),
    ("acc", -1.0, "it takes the accelerometer with the other sign (`_NEGATED`)"),
)
_AXES = ("-x,y,z", "x,-y,z", "x,y,-z", "x,-y,-z", "-x,-y,z", "y,x,z", "y,x,-z", "-x,-y,-z")
_PULSE = 2.0  # rad/s


def wrong_convention(trial: Recording, attempt: Attempt, heading: bool) -> str | None:
    """The convention, or those that act alike; None if the filter follows or none makes it."""

    def error(quaternions: Floats) -> float:
        with np.errstate(all="ignore"):
            return measure_accuracy(quaternions, trial, heading=heading)["total_rmse_deg"]

    output = attempt(trial)
    if error(output) < ASTRAY_DEG:
        return None
    causes = [each.cause for each in output_suspects() if error(each.output(output)) < FOLLOWS_DEG]
    # A negated accelerometer acts as another earth frame, so units and signs are always tried.
    for cause, sensor, changed in chain(_unit_changes(trial), () if causes else _axes(trial)):
        cured = attempt(changed)
        if error(cured) < FOLLOWS_DEG and _heeds(sensor, changed, cured, attempt):
            causes.insert(0, cause)
            break
    return f"it is explained by {'; or, to the same effect, by '.join(causes)}" if causes else None


def _unit_changes(trial: Recording) -> Iterator[tuple[str, str, Recording]]:
    for sensor, factor, cause in _UNITS:
        changed = with_columns(trial, {sensor: getattr(trial, sensor) * factor})
        yield f"a wrong unit or sign: {cause}; see the adapter's `{sensor}_unit`", sensor, changed


def _axes(trial: Recording) -> Iterator[tuple[str, str, Recording]]:
    for axes in _AXES:
        words = axes.split(",")
        order = ["xyz".index(word[-1]) for word in words]
        signs = [-1 if word[0] == "-" else 1 for word in words]
        for sensor, values in readings_of(trial).items():
            taken = f"the {SENSORS[sensor]}'s ({', '.join(words)})"
            changed = with_columns(trial, {sensor: values[:, order] * signs})
            yield f"wrong axes: it follows the truth with {taken} for (x, y, z)", sensor, changed


def _heeds(sensor: str, fed: Recording, output: Floats, attempt: Attempt) -> bool:
    """A filter that rejects the changed readings follows its gyroscope alone, and looks cured."""
    if sensor == "gyr":
        return True
    turn = quaternion.from_rotation_vector(np.radians([8.0, 8.0, 8.0]))
    turned = attempt(with_columns(fed, {sensor: quaternion.rotate(turn, getattr(fed, sensor))}))
    moved = (tilts if sensor == "acc" else angles)(turned, output)
    return bool(np.degrees(moved).max() > FOLLOWS_DEG)


def ignores_dt(trial: Recording, attempt: Attempt) -> bool:
    """Whether the filter gives the same output when its samples come unevenly."""
    time = trial.time.copy()
    time[2:-1:2] += trial.period / 4
    output = attempt(trial)
    return bool(np.isfinite(output).all()) and np.allclose(
        output, attempt(replace(trial, time=time)), rtol=0, atol=1e-6
    )


def ignores_field(trial: Recording, attempt: Attempt) -> bool:
    """Whether the filter gives the same output in another magnetic field."""
    output = attempt(trial)
    if trial.mag is None or not np.isfinite(output).all():
        return False
    return np.array_equal(output, attempt(replace(trial, mag=np.roll(trial.mag, 1, axis=1))))


def steady_rate(trial: Recording, attempt: Attempt) -> float:
    """The rate in Hz that a filter assumes, by how far one sample of its gyroscope turns it."""
    ends = []
    for sign in (1, -1):
        gyr = trial.gyr.copy()
        gyr[-1, 0] += sign * _PULSE
        ends.append(attempt(replace(trial, gyr=gyr))[-1:])
    turned = float(angles(*ends)[0])
    return float(f"{2 * _PULSE / turned:.3g}") if 0 < turned < 1 else math.nan

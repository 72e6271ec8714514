"""Inputs as an image can meet them, and the rest that goes before each."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from harness.bench.fitting import NotApplicableError
from harness.core import quaternion
from harness.core.arrays import Floats
from harness.core.readings import SENSORS
from harness.core.recording import Recording
from harness.core.units import GRAVITY
from harness.scenario import Scenario
from harness.scenario.disturbances import magnetic
from harness.scenario.lead_in import with_lead_in
from harness.sensors import Delivery

_REST_RATE = 200.0
_NOISE = {"gyr": 1e-3, "acc": 0.01, "mag": 0.05}
"""Of a rest, in rad/s, m/s² and µT: a driver may take a sensor that never changes for dead."""
_IMPOSSIBLE = {
    "dropout": "a chip does not read zero or hold still on cue; bus faults are what it can have",
    "reading": "it sets readings to values that no register holds",
    "wrong_start": "an image finds its starting attitude during the warm-up",
}
_OTHER_RATE = ("rate_50hz",)
_UNITS = {"gyr": ("°/s", math.degrees(1)), "acc": ("g", 1 / GRAVITY)}
_RARELY = 99
"""The percentile of the accelerometer's readings that must be in range; a knock may clip."""


def check_applies(scenario: Scenario, deliveries: Mapping[str, Delivery]) -> None:
    """Refuse an input that these sensors, as the firmware has set them up, cannot deliver."""
    if reason := _misfit(scenario, deliveries):
        raise NotApplicableError(reason)


def _misfit(scenario: Scenario, deliveries: Mapping[str, Delivery]) -> str | None:
    recording = scenario.recording()
    if scenario.soak or scenario.move_parameters or scenario.at_max_rate:
        return "it sets the filter's rate, clock or parameters, which takes the agent"
    if not scenario.synthetic:
        return (
            "it is a list of exact samples, which takes the agent" if scenario.is_shipped else None
        )
    if not np.isfinite(recording.samples()).all():
        return "it has NaN or infinite readings, which no sensor's registers hold"
    if scenario.is_uneven or (scenario.is_shipped and scenario.name in _OTHER_RATE):
        return "it is about the time between samples, which an image sets itself"
    for each in scenario.disturbances:
        if each.kind in _IMPOSSIBLE:
            return _IMPOSSIBLE[each.kind]
    if recording.mag is None and "mag" in deliveries:
        return "it has no magnetic field, and the firmware uses a magnetometer"
    is_magnetic = {type(each).__module__ for each in scenario.disturbances} == {magnetic.__name__}
    if is_magnetic and "mag" not in deliveries and list(scenario.limits_for("")) == ["recovery_s"]:
        return "it is about recovering from a magnetic field, and the firmware uses no magnetometer"
    for quantity, (unit, factor) in _UNITS.items() if scenario.is_shipped else ():
        sizes = np.abs(getattr(recording, quantity)).max(axis=1)
        peak = np.percentile(sizes, 100 if quantity == "gyr" else _RARELY)
        if quantity in deliveries and peak > (most := deliveries[quantity].range):
            return (
                f"it reaches {peak * factor:.3g} {unit}, and the firmware sets the "
                f"{SENSORS[quantity]} to ±{most * factor:.4g}"
            )
    return None


def turn(
    angle_deg: float, axis: object, seconds: float, start: Mapping[str, float], rest_s: float = 0.15
) -> Recording:
    """A turn as ideal sensors feel it, and a moment for the output to catch up."""
    motion = [
        {"kind": "turn", "duration": seconds, "angle": f"{angle_deg} deg", "axis": axis},
        {"kind": "rest", "duration": rest_s},
    ]
    attitude = {name: f"{degrees} deg" for name, degrees in start.items()}
    return Scenario("turn", rate=400, start=attitude, motion=motion).recording()


@cache
def usual_field() -> Floats:
    """In the earth's axes."""
    mag = Scenario("rest", motion=[{"kind": "rest", "duration": 1}]).exact().mag
    assert mag is not None
    return np.array(mag[0])


def rest_before(scenario: Scenario, seconds: float, has_field: bool) -> Recording:
    """The warm-up. Synthetic scenarios that start alike get the very same, so they share a boot."""
    if not scenario.synthetic:
        recording, count = with_lead_in(scenario.recording(), seconds)
        return replace(recording.take(slice(count)), disturbances=())
    exact = scenario.exact()
    assert exact.truth is not None
    return rest_in(
        exact.truth[0], seconds, exact.mag[0] if has_field and exact.mag is not None else None
    )


def rest_in(attitude: Floats, seconds: float, mag: Floats | None = None) -> Recording:
    """A rest in the usual field, unless `mag` gives the magnetometer's reading."""
    back, count = quaternion.conjugate(attitude), round(seconds * _REST_RATE) + 1
    exact = {
        "gyr": np.zeros(3),
        "acc": quaternion.rotate(back, np.array([0, 0, GRAVITY])),
        "mag": quaternion.rotate(back, usual_field()) if mag is None else mag,
    }
    random = np.random.RandomState(0)
    gyr, acc, field = (
        exact[name].round(3) + noise * random.standard_normal((count, 3))
        for name, noise in _NOISE.items()
    )
    return Recording("warm-up", np.arange(count) / _REST_RATE, gyr, acc, field)

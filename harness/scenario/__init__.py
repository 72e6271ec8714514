"""Scenarios: seeded synthetic motion or recordings, with disturbances and accuracy limits."""

from harness.scenario.disturbances.base import Disturbance
from harness.scenario.disturbances.bus import NoAcknowledge, SensorReset, StuckLine
from harness.scenario.disturbances.faults import (
    Dropout,
    Gap,
    GyroBias,
    Mixture,
    Reading,
    RepeatedTimestamp,
    Saturation,
    WrongStart,
)
from harness.scenario.disturbances.magnetic import (
    AttachedMagnet,
    FieldChange,
    FieldRamp,
    IronPlate,
    Magnet,
    PassingMagnet,
)
from harness.scenario.disturbances.mechanical import AccelerationPulse, Impact, Vibration
from harness.scenario.disturbances.thermal import TemperatureSweep
from harness.scenario.loading import load_scenario
from harness.scenario.motions import FreeFall, Rest, Slide, Swing, Tumble, Turn, Walk
from harness.scenario.scenario import Scenario
from harness.scenario.suites import scenario_names
from harness.scenario.sustained import BankedTurn, Coning, Sculling, Spin

__all__ = [
    "AccelerationPulse",
    "AttachedMagnet",
    "BankedTurn",
    "Coning",
    "Disturbance",
    "Dropout",
    "FieldChange",
    "FieldRamp",
    "FreeFall",
    "Gap",
    "GyroBias",
    "Impact",
    "IronPlate",
    "Magnet",
    "Mixture",
    "NoAcknowledge",
    "PassingMagnet",
    "Reading",
    "RepeatedTimestamp",
    "Rest",
    "Saturation",
    "Scenario",
    "Sculling",
    "SensorReset",
    "Slide",
    "Spin",
    "StuckLine",
    "Swing",
    "TemperatureSweep",
    "Tumble",
    "Turn",
    "Vibration",
    "Walk",
    "WrongStart",
    "load_scenario",
    "scenario_names",
]

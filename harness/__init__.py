"""Hardware-in-the-loop tests for IMU orientation firmware.

The names below are loaded on first use, because the pytest plug-in imports this package in every
pytest run of its environment. Motions and the other disturbances are in `harness.scenario`.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from harness.core.errors import FirmwareError, HilError, InputError, RigError
    from harness.core.recording import Recording
    from harness.golden import GoldenModel, Parameter
    from harness.scenario import Magnet, Scenario, load_scenario
    from harness.verdict.agreement.registry import register_golden
    from harness.verdict.run import CheckFailedError, Run

__all__ = [
    "CheckFailedError",
    "FirmwareError",
    "GoldenModel",
    "HilError",
    "InputError",
    "Magnet",
    "Parameter",
    "Recording",
    "RigError",
    "Run",
    "Scenario",
    "load_scenario",
    "register_golden",
]

_HOMES = {
    "core.errors": ("FirmwareError", "HilError", "InputError", "RigError"),
    "core.recording": ("Recording",),
    "golden": ("GoldenModel", "Parameter"),
    "scenario": ("Magnet", "Scenario", "load_scenario"),
    "verdict.agreement.registry": ("register_golden",),
    "verdict.run": ("CheckFailedError", "Run"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"harness.{module}"), name)
    raise AttributeError(f"module 'harness' has no attribute '{name}'")

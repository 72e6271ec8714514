"""Short inputs that the harness runs beside the suite, each made to settle one question."""

from pathlib import Path
from typing import Literal

from harness.scenario.loading import load_scenario
from harness.scenario.scenario import Scenario


def load_trial(name: Literal["suspects", "conventions", "bias"], raw: bool = False) -> Scenario:
    """The trial of this name, to be sent as readings or as registers."""
    trial = load_scenario(Path(__file__).with_name(f"{name}.toml"))
    trial.raw = raw
    return trial

"""The baseline file: the accepted figures of each filter on each input, one line each."""

import json
from collections.abc import Iterable
from pathlib import Path

from filelock import FileLock
from pydantic import Field, PositiveInt

from harness.core.errors import InputError
from harness.core.files import write_atomically
from harness.core.paths import cache_dir
from harness.core.schema import load_json
from harness.verdict.outcome import Cycles, CycleSource, Record, RunResult

FORMAT = 1
TRACKED_ACCURACY = ("total_rmse_deg", "heading_rmse_deg", "inclination_rmse_deg")

FIRST_SUITE = frozenset(
    """dropout_while_turning exactly_opposite free_fall jittered_dt known_turn late_sensors
    level_and_still lockout_disturbed_start lockout_field_change lockout_gyro_saturation
    lockout_wrong_start long_steps non_finite_samples pitch_through_90 rate_400hz rate_50hz
    raw_status_bits raw_yaw_sweep retuned reversed_readings rough_ride six_axes slow_magnetometer
    spin_while_vertical staggered_sensors start_facing_south start_on_its_back steep_dip
    two_axis_turns upside_down_start vertical_field walk_loop walk_loop_plate walk_straight
    walk_straight_plate xsens_1_rail xsens_2_slow_swing xsens_3_fast_swing
    xsens_4_slow_swing_magnet xsens_5_fast_swing_magnet""".split()  # noqa: SIM905
)
"""The scenarios that every version has shipped. A baseline may be older than any other."""


class Conditions(Record):
    """What has to be equal for two cycle counts to be compared."""

    cycle_source: CycleSource
    cycle_model: int | None
    chip: str = "stm32f405"
    toolchain: str
    clock_hz: PositiveInt
    flash_acr: int
    input_hash: str
    parameters: dict[str, float]
    lead_in_s: float = 0.0

    def differences(self, now: "Conditions") -> list[str]:
        """Each condition that is not as it was."""
        was = self.model_dump()
        return [
            f"{name} was {was[name]} and is {value}"
            for name, value in now.model_dump().items()
            if value != was[name]
        ]


class Entry(Record):
    """The figures of one run, as baselines and the history keep them."""

    filter: str
    scenario: str
    cycles: Cycles
    cycle_spread: Cycles | None = None
    readout_cycles: float | None = None
    flash_bytes: int
    agent: int = 1
    agent_bytes: int | None = None
    stack_bytes: int | None = None
    accuracy: dict[str, float] = {}
    conditions: Conditions
    functions: dict[str, float] = {}

    @classmethod
    def of(cls, run: RunResult) -> "Entry":
        """The entry of a run that finished."""
        assert run.cycles is not None
        setup = run.setup
        return cls(
            filter=run.filter,
            scenario=run.scenario,
            cycles=run.cycles,
            cycle_spread=run.cycle_spread,
            readout_cycles=run.readout_cycles,
            flash_bytes=setup.flash_bytes,
            agent=setup.agent,
            agent_bytes=setup.agent_bytes,
            stack_bytes=run.stack_bytes,
            accuracy={
                metric: round(value, 3)
                for metric in TRACKED_ACCURACY
                if (value := run.accuracy.get(metric)) is not None
            },
            conditions=Conditions(
                **setup.model_dump(),
                input_hash=run.input_hash,
                parameters=run.parameters,
                lead_in_s=run.lead_in_s,
            ),
            functions=dict(sorted(run.functions.items())),
        )

    @property
    def series(self) -> tuple[str, str, str]:
        """Equal for entries whose cycles can be compared."""
        return self.filter, self.scenario, json.dumps(self.conditions.model_dump(), sort_keys=True)

    @property
    def identity(self) -> tuple[str, str, str, str]:
        """Tells apart the runs of a session, which may reuse a scenario's name with changes."""
        parameters = json.dumps(self.conditions.parameters, sort_keys=True)
        return self.filter, self.scenario, self.conditions.input_hash, parameters


class Baseline(Record):
    """A baseline file."""

    format: int = FORMAT
    entries: list[Entry] = Field(fail_fast=True)

    def counterpart(self, entry: Entry) -> Entry | None:
        """The entry for the same run or, failing that, one of the same name."""
        named = [each for each in self.entries if each.identity[:2] == entry.identity[:2]]
        exact = [each for each in named if each.identity == entry.identity]
        return next(iter(exact or named), None)


def load_baseline(path: Path) -> Baseline:
    """Read a baseline file."""
    return load_json(path, Baseline, FORMAT, "baseline")


def save_baseline(path: Path, entries: Iterable[Entry]) -> None:
    """Put entries into a baseline file, keeping those of other filters and scenarios."""
    fresh = {entry.identity: entry for entry in entries}
    replaced = {identity[:2] for identity in fresh}
    with FileLock(cache_dir("locks") / "baseline.lock"):
        earlier = load_baseline(path).entries if path.exists() else []
        if len({each.conditions.cycle_source for each in [*earlier, *fresh.values()]}) > 1:
            raise InputError(
                f"{path}: a baseline never mixes modelled cycles with those of silicon; "
                "save to another file"
            )
        kept = [each for each in earlier if each.identity[:2] not in replaced]
        ordered = sorted([*kept, *fresh.values()], key=lambda entry: entry.identity)
        lines = ",\n".join(json.dumps(each.model_dump(mode="json")) for each in ordered)
        write_atomically(path, f'{{"format": {FORMAT}, "entries": [\n{lines}\n]}}\n')

"""The keys of a scenario file."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from harness.core.schema import Document, Schema
from harness.readers import ReadOptions
from harness.scenario import motions, sustained
from harness.scenario.disturbances import AnyDisturbance
from harness.scenario.literal import Sample
from harness.scenario.part import Part
from harness.scenario.quantities import Instant, Rate, quantity
from harness.scenario.sensors import Sensor
from harness.scenario.trajectory import Attitude, EarthField

MOST_SAMPLES = 4_000_000
"""Over an hour at 1 kHz."""

_SYNTHETIC_KEYS = ("motion", "rate", "sensor", "start", "field", "substeps", "at_max_rate")
_Limit = Annotated[float, Field(ge=0, strict=True)] | None
AnyMotion = Annotated[
    motions.Rest
    | motions.Turn
    | motions.Tumble
    | motions.Slide
    | motions.Swing
    | motions.Walk
    | motions.FreeFall
    | sustained.Spin
    | sustained.Coning
    | sustained.Sculling
    | sustained.BankedTurn,
    Field(discriminator="kind"),
]


class Limits(Schema):
    """Upper limits on the metrics of accuracy."""

    total_rmse_deg: _Limit = None
    total_max_deg: _Limit = None
    heading_rmse_deg: _Limit = None
    heading_max_deg: _Limit = None
    inclination_rmse_deg: _Limit = None
    inclination_max_deg: _Limit = None
    yaw_rmse_deg: _Limit = None
    yaw_max_deg: _Limit = None
    roll_rmse_deg: _Limit = None
    roll_max_deg: _Limit = None
    pitch_rmse_deg: _Limit = None
    pitch_max_deg: _Limit = None
    recovery_s: _Limit = None
    gyr_bias_error_deg_s: _Limit = None


class FilterSpec(Schema):
    """What a scenario says about one filter."""

    limits: Limits = Limits()
    parameters: dict[str, Annotated[float, Field(strict=True)]] = Field(default_factory=dict)
    known_limit: Annotated[str, Field(min_length=1)] | None = None


class Source(ReadOptions):
    """A recording to start from, and how to read it."""

    path: Annotated[str, Field(min_length=1)]


class Soak(Part):
    """The samples are one lap, which is repeated past both `uptime` and `samples`."""

    uptime: Annotated[float, quantity("time", "0 s", "100000 h")] = 0.0
    samples: Annotated[int, Field(ge=0, le=2**40, strict=True)] = 0
    on: Literal["board", "host"] = "board"
    """`host` runs the sources on this computer, which is some hundred times as fast."""


class Spec(Part, Document):
    """A scenario as its file states it."""

    description: str = ""
    exposes: str = ""
    tags: tuple[str, ...] = ()
    seed: Annotated[int, Field(strict=True)] = 0
    raw: StrictBool = False
    score_from: Instant = 0.0
    recording: Source | None = None
    sample: tuple[Sample, ...] = ()
    rate: Rate = 100.0
    lowest_judged_rate: Rate = 1.0
    at_max_rate: StrictBool = False
    substeps: Annotated[int, Field(ge=1, le=64, strict=True)] = 1
    move_parameters: StrictBool = False
    only_for: tuple[str, ...] = ()
    soak: Soak | None = None
    sensor: Sensor = Field(default_factory=lambda: Sensor.model_validate("ideal"))
    start: Attitude = Field(default_factory=Attitude)
    field: EarthField = Field(default_factory=EarthField)
    motion: tuple[AnyMotion, ...] = ()
    disturbance: tuple[AnyDisturbance, ...] = ()
    limits: Limits = Limits()
    filter: dict[str, FilterSpec] = Field(default_factory=dict)

    @property
    def samples(self) -> int:
        """How many samples the motions take."""
        return round(sum(motion.seconds for motion in self.motion) * self.rate)

    @field_validator("motion", "sample", "disturbance", mode="before")
    @classmethod
    def _several_tables(cls, value: object) -> object:
        if isinstance(value, dict):
            raise ValueError("is a list of tables; write its heading in double brackets")
        return value

    @model_validator(mode="after")
    def _one_origin_of_sensible_size(self) -> Self:
        clashing = [key for key in _SYNTHETIC_KEYS if key in self.model_fields_set]
        clashing += ["sample"] * bool(self.recording and self.sample)
        if clashing and (self.recording or self.sample):
            origin = "[recording]" if self.recording else "[[sample]]"
            raise ValueError(f"{clashing[0]}: has no meaning beside {origin}; remove either")
        if self.sample and not 2 <= sum(each.repeat for each in self.sample) <= MOST_SAMPLES:
            raise ValueError(f"sample: give 2 to {MOST_SAMPLES:,} samples, repeats included")
        later = self.sample[1:] if self.sample and self.sample[0].repeat == 1 else self.sample
        if later and not any(each.dt for each in later):
            raise ValueError("sample: time stands still; give a later sample a dt above zero")
        if self.soak and (self.raw or not self.motion):
            raise ValueError("soak: repeats synthetic motion, and not as registers; remove it")
        if self.substeps > 1 and self.samples * self.substeps > MOST_SAMPLES:
            raise ValueError(f"substeps: makes over {MOST_SAMPLES:,} steps in all; give fewer")
        if self.motion and not 2 <= self.samples <= MOST_SAMPLES:
            raise ValueError(
                f"motion: makes {self.samples:,} samples at {self.rate:g} Hz, and a scenario has "
                f"2 to {MOST_SAMPLES:,}; change the durations or the rate"
            )
        return self

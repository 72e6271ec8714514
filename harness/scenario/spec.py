"""The keys of a scenario file."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from harness.core.schema import Document, Schema
from harness.readers import ReadOptions
from harness.scenario.disturbances import AnyDisturbance
from harness.scenario.motions import AnyMotion
from harness.scenario.part import Part
from harness.scenario.quantities import Instant, Rate
from harness.scenario.sensors import Sensor
from harness.scenario.trajectory import Attitude, EarthField

MOST_SAMPLES = 4_000_000
"""Over an hour at 1 kHz."""

_SYNTHETIC_KEYS = ("motion", "rate", "sensor", "start", "field")
_Limit = Annotated[float, Field(ge=0, strict=True)] | None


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


class Spec(Part, Document):
    """A scenario as its file states it."""

    description: str = ""
    tags: tuple[str, ...] = ()
    seed: Annotated[int, Field(strict=True)] = 0
    raw: StrictBool = False
    score_from: Instant = 0.0
    recording: Source | None = None
    rate: Rate = 100.0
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

    @field_validator("motion", "disturbance", mode="before")
    @classmethod
    def _several_tables(cls, value: object) -> object:
        if isinstance(value, dict):
            raise ValueError("is a list of tables; write its heading in double brackets")
        return value

    @model_validator(mode="after")
    def _one_origin_of_sensible_size(self) -> Self:
        clashing = [key for key in _SYNTHETIC_KEYS if key in self.model_fields_set]
        if self.recording and clashing:
            raise ValueError(f"{clashing[0]}: has no meaning beside [recording]; remove either")
        if self.motion and not 2 <= self.samples <= MOST_SAMPLES:
            raise ValueError(
                f"motion: makes {self.samples:,} samples at {self.rate:g} Hz, and a scenario has "
                f"2 to {MOST_SAMPLES:,}; change the durations or the rate"
            )
        return self

"""The keys of imu-hil.toml that concern an image without the agent."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    field_validator,
    model_validator,
)

from harness.core.schema import Schema
from harness.verdict.image.conventions import Convention

AUXILIARY = "auxiliary"
_PIN_BUSES = ({"scl", "sda"}, {"sck", "miso", "mosi"})


def _as_text(value: object) -> object:
    """An address may be written as a number."""
    if isinstance(value, list):
        return [_as_text(each) for each in value]
    return hex(value) if type(value) is int else value


def _as_list(value: object) -> object:
    return _as_text(value if isinstance(value, list | tuple) else [value])


def _as_number(value: object) -> object:
    """An I2C address may be written as text."""
    if isinstance(value, dict):
        return {name: _as_number(each) for name, each in value.items()}
    is_hex = isinstance(value, str) and re.fullmatch("0[xX][0-9a-fA-F]{1,8}", value)
    return int(str(value), 16) if is_hex else value


Expressions = Annotated[tuple[str, ...], BeforeValidator(_as_list)]


class SensorSettings(Schema):
    """An `[[image.sensor]]` table."""

    chip: str
    bus: Annotated[str, AfterValidator(str.lower)] | None = None
    address: Annotated[int | dict[str, int] | None, BeforeValidator(_as_number)] = None
    scl: str | None = None
    sda: str | None = None
    sck: str | None = None
    miso: str | None = None
    mosi: str | None = None
    select: str | dict[str, str] = Field(default_factory=dict)
    interrupt: str | dict[str, str] = Field(default_factory=dict)
    axes: str = "x,y,z"

    @property
    def pins(self) -> dict[str, str]:
        """Those of its bus, by signal, if it is given by them."""
        return self.model_dump(include=set.union(*_PIN_BUSES), exclude_none=True)

    @model_validator(mode="after")
    def _one_bus(self) -> Self:
        if not (set(self.pins) in _PIN_BUSES or (self.bus and not self.pins)):
            raise ValueError(
                'say where it is: bus = "spi1" or "i2c1", or the pins scl and sda, or sck, miso '
                "and mosi"
            )
        return self


class ImageSettings(Schema):
    """The `[image]` table."""

    path: Path
    chip: str | None = None
    """The microcontroller, if the image's vector table does not tell."""
    crystal_mhz: float = Field(default=8, ge=4, le=26)
    warm_up_s: float = Field(default=5, ge=0.1, le=600)
    high: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    """Inputs that the board pulls up, such as buttons."""
    sensor: tuple[SensorSettings, ...]

    @field_validator("sensor", mode="before")
    @classmethod
    def _several_tables(cls, tables: object) -> object:
        if not isinstance(tables, list | tuple) or not tables:
            raise ValueError("is a list of tables; write one [[image.sensor]] for each chip")
        return tables


class OutputSettings(Schema):
    """The keys of a `[filter.NAME]` table that only an image has."""

    quaternion: Expressions = ()
    euler: Expressions = ()
    """Roll, pitch and, unless only the inclination is estimated, yaw."""
    function: Annotated[str | None, BeforeValidator(_as_text)] = None
    earth_frame: Literal["nwu", "enu", "ned"] = "nwu"
    rotation: Literal["sensor_to_earth", "earth_to_sensor"] = "sensor_to_earth"
    quaternion_order: Literal["wxyz", "xyzw"] = "wxyz"
    euler_order: Literal["zyx", "zxy", "yxz", "yzx", "xyz", "xzy"] = "zyx"
    euler_unit: Literal["deg", "rad"] = "deg"
    budget_delay_us: PositiveFloat | None = None
    budget_jitter_us: PositiveFloat | None = None
    budget_load_percent: PositiveFloat | None = None
    budget_missed_percent: NonNegativeFloat | None = None
    tolerate: dict[str, str] = Field(default_factory=dict)
    """Rules of the chip or of a sensor that the firmware may break."""

    @model_validator(mode="after")
    def _one_output(self) -> Self:
        if self.quaternion and self.euler:
            raise ValueError("quaternion and euler each name the output; keep one of them")
        if len(self.quaternion) not in (0, 1, 4):
            raise ValueError("quaternion: give one expression, or four for w, x, y and z")
        if len(self.euler) > 3:
            raise ValueError("euler: give one expression, or one each for roll, pitch and any yaw")
        for key in sorted(self.model_fields_set):
            if self.quaternion and key.startswith("euler_"):
                raise ValueError(f"{key}: has no effect on a quaternion; remove it")
            if self.euler and key.startswith("quaternion_"):
                raise ValueError(f"{key}: has no effect on Euler angles; remove it")
        return self

    @property
    def lacks_yaw(self) -> bool:
        return len(self.euler) == 2

    @property
    def convention(self) -> Convention:
        return Convention(**self.model_dump(include=set(Convention.__dataclass_fields__)))

    @property
    def loop_budgets(self) -> dict[str, float]:
        """By the name of the figure."""
        keys = self.model_dump(include=set(OutputSettings.model_fields), exclude_none=True)
        return {k.removeprefix("budget_"): v for k, v in keys.items() if k.startswith("budget_")}

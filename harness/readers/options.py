"""What a user can say about a file that does not say it itself."""

import re
from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from harness.core.errors import suggest
from harness.core.limits import MAX_RATE
from harness.core.schema import Schema
from harness.readers.units import FACTORS, SENSORS, find_unit

ROLES = (
    "time",
    "counter",
    *(f"{sensor}_{axis}" for sensor in SENSORS for axis in "xyz"),
    *(f"true_q{part}" for part in "wxyz"),
    "scored",
)
"""What a column can hold."""

SKIP = "skip"
_Scale = Annotated[float, Field(gt=0)]


class ReadOptions(Schema):
    """How to read a recording. What is given here overrides the file and the physics checks."""

    columns: tuple[str, ...] | None = None
    """Either a role for each column in order ("skip" for none), or entries "ROLE=HEADING"."""
    rate: Annotated[float, Field(gt=0, le=MAX_RATE)] | None = None
    """Samples a second. It replaces the file's timestamps."""
    time_unit: str | None = None
    gyr_unit: str | None = None
    acc_unit: str | None = None
    mag_unit: str | None = None
    gyr_scale: _Scale | None = None
    """What one count is, in the gyroscope's unit; likewise the next two."""
    acc_scale: _Scale | None = None
    mag_scale: _Scale | None = None
    axes: str | None = None
    """The file's axes that become x, y and z, such as "y,x,-z": a rotation of the whole device."""
    gyr_axes: str | None = None
    """The same for one sensor, applied first, and free to mirror; likewise the next two."""
    acc_axes: str | None = None
    mag_axes: str | None = None
    decimal: Literal["point", "comma"] | None = None
    topic: str | None = None
    """Which IMU, where a file holds several: a topic, a sheet, or a word of its headings."""
    no_mag: bool = False
    """Leave the magnetometer out."""

    @property
    def is_positional(self) -> bool:
        """Whether `columns` gives a role for each column in order."""
        return bool(self.columns and "=" not in self.columns[0])

    def without_columns(self) -> "ReadOptions":
        """The options for the other files of a recording: `columns` is about the one named."""
        return self.model_copy(update={"columns": None})

    @field_validator("columns", mode="before")
    @classmethod
    def _split_columns(cls, value: object) -> object:
        if isinstance(value, dict):
            return [f"{role}={heading}" for role, heading in value.items()]
        return value.split(",") if isinstance(value, str) else value

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, entries: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if entries is None:
            return None
        if len({"=" in entry for entry in entries}) != 1:
            raise ValueError("give either a role for each column, or ROLE=HEADING for every entry")
        checked = tuple(each for entry in entries for each in _expand_column(entry))
        roles = [entry.partition("=")[0] for entry in checked]
        for role in ROLES:
            if roles.count(role) > 1:
                raise ValueError(f"{role} is given twice; give it once")
        return checked

    @field_validator("time_unit", "gyr_unit", "acc_unit", "mag_unit")
    @classmethod
    def _check_unit(cls, spelling: str | None, info: ValidationInfo) -> str | None:
        if spelling is None:
            return None
        quantity = str(info.field_name).removesuffix("_unit")
        if unit := find_unit(quantity, spelling):
            return unit
        raise ValueError(f"unknown unit '{spelling}'; {suggest(spelling, FACTORS[quantity])}")

    @field_validator("axes", "gyr_axes", "acc_axes", "mag_axes")
    @classmethod
    def _check_axes(cls, text: str | None, info: ValidationInfo) -> str | None:
        if text is None:
            return None
        compact = re.sub(r"[\s,+]", "", text.lower())
        parts = re.findall("-?[xyz]", compact)
        letters = "".join(part[-1] for part in parts)
        if "".join(parts) != compact or sorted(letters) != ["x", "y", "z"]:
            raise ValueError(f"'{text}' must name x, y and z once each, as in y,x,-z")
        mirrored = (letters in "xyzxy") == (compact.count("-") % 2 == 1)
        if info.field_name == "axes" and mirrored:
            raise ValueError(
                f"'{text}' is a mirror image, not a rotation; change one sign, "
                "or give the axes of each sensor separately"
            )
        return ",".join(parts)


def _expand_column(entry: str) -> list[str]:
    """One entry in its standard spelling. A bare sensor stands for its three axes."""
    role, equals, heading = (part.strip() for part in entry.partition("="))
    role = role.lower()
    if not equals and role in SENSORS:
        return [f"{role}_{axis}" for axis in "xyz"]
    if not equals and role in (SKIP, "", "-", "_"):
        return [SKIP]
    if role not in ROLES:
        raise ValueError(f"unknown column '{role}'; {suggest(role, (*ROLES, SKIP))}")
    return [f"{role}{equals}{heading}"]

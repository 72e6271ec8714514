"""A user's project, as its imu-hil.toml describes it."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    StrictBool,
    field_validator,
    model_validator,
)

from harness.bench.image.settings import ImageSettings, OutputSettings
from harness.bench.options.table import Values
from harness.build import BuildSettings
from harness.core.errors import suggest
from harness.core.schema import Document, Schema, load_toml
from harness.results.regression import Thresholds
from harness.verdict.capture import NORM_TOLERANCE, WIDEST_NORM_TOLERANCE
from harness.verdict.waivers import CHECKS

FILE_NAME = "imu-hil.toml"


class FilterSettings(OutputSettings):
    """A `[filter.NAME]` table."""

    golden: str | None = None
    """The golden model that it claims to follow, if not the one of its own name."""
    golden_firmware: Path | None = None
    """An earlier image, whose behaviour it must keep."""
    golden_parameters: dict[str, float] = Field(default_factory=dict)
    """Settings of that model which the firmware has built in."""
    agreement_deg: float | None = Field(default=None, gt=0, le=10)
    parameters: dict[str, float] = Field(default_factory=dict)
    budget_cycles: PositiveFloat | None = None
    budget_us: PositiveFloat | None = None
    budget_stack_bytes: PositiveInt | None = None
    settle_s: NonNegativeFloat = 0.0
    heading: Literal["north", "relative"] = "north"
    norm_tolerance: float = Field(default=NORM_TOLERANCE, gt=0, le=WIDEST_NORM_TOLERANCE)
    rate_hz: float | None = Field(default=None, ge=1, le=32_000)
    """The only rate at which it runs."""
    max_rate_hz: float | None = Field(default=None, ge=1, le=32_000)
    """The highest rate at which it runs, if it runs at any lower one too."""
    finite_inputs: StrictBool = False
    restart: StrictBool = False
    """Whether the chip is restarted before each run, for state that `reset` cannot reach."""
    waive: dict[str, str] = Field(default_factory=dict)
    """Inputs, by name or pattern, whose failures are accepted."""
    unchecked: dict[str, str] = Field(default_factory=dict)
    """Checks that strict mode lets go unmade."""

    @field_validator("waive", "unchecked", "tolerate", mode="before")
    @classmethod
    def _give_reasons(cls, table: object) -> object:
        reasons = table.values() if isinstance(table, dict) else [None]
        if not all(isinstance(reason, str) and reason.strip() for reason in reasons):
            raise ValueError('give each name a reason, as in { name = "why" }')
        return table

    @field_validator("unchecked")
    @classmethod
    def _name_checks(cls, unchecked: dict[str, str]) -> dict[str, str]:
        for check in sorted(unchecked.keys() - CHECKS):
            raise ValueError(f"no check '{check}' can go unmade; {suggest(check, CHECKS)}")
        return unchecked

    @model_validator(mode="after")
    def _one_golden(self) -> Self:
        if self.golden and self.golden_firmware:
            raise ValueError("golden and golden_firmware each name a model; keep one of them")
        return self

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if self.rate_hz and self.max_rate_hz:
            raise ValueError("rate_hz allows one rate and max_rate_hz many; keep one of them")
        return self

    def waiver_for(self, input_name: str) -> str | None:
        """Why failures on this input are accepted, if they are."""
        matches = (why for name, why in self.waive.items() if fnmatchcase(input_name, name))
        return self.waive.get(input_name) or next(matches, None)


class CheckSettings(Schema):
    """The `[check]` table."""

    suite: Literal["core", "full", "soak"] = "core"
    """The scenarios that run when no input is named."""


class ProjectFile(Document):
    """The content of imu-hil.toml."""

    firmware: BuildSettings = BuildSettings()
    image: ImageSettings | None = None
    filter: dict[str, FilterSettings] = Field(default_factory=dict)
    check: CheckSettings = CheckSettings()
    regression: Thresholds = Thresholds()

    @model_validator(mode="after")
    def _outputs_go_with_an_image(self) -> Self:
        if self.image and not self.filter:
            raise ValueError('image: say where its output is, as in [filter.app] quaternion = "q"')
        if self.image and self.firmware.sources:
            raise ValueError("firmware.sources: an [image] is not built here; keep one of them")
        for name, each in self.filter.items():
            if self.image and not (each.quaternion or each.euler):
                raise ValueError(f"filter.{name}: name the image's output in quaternion or euler")
            if self.image and (each.golden_firmware or each.golden == "host"):
                raise ValueError(f"filter.{name}: an image's golden model must be one in Python")
            if self.image and each.settle_s:
                raise ValueError(f"filter.{name}.settle_s: for an image, raise image.warm_up_s")
            if self.image and each.max_rate_hz:
                raise ValueError(
                    f"filter.{name}.max_rate_hz: an image sets its own rate; remove it"
                )
            stray = sorted(each.model_fields_set & OutputSettings.model_fields.keys())
            if stray and not self.image:
                raise ValueError(f"filter.{name}.{stray[0]}: is for an [image]; add that table")
        return self


@dataclass(frozen=True)
class Project:
    """A project's settings. Without a file they are the defaults."""

    path: Path
    file: ProjectFile

    @classmethod
    def find(cls, values: Values, start: Path | None = None) -> Self:
        """The project that `--config` names, or else the nearest one at or above `start`."""
        start = start or Path.cwd()
        nearby = (folder / FILE_NAME for folder in (start, *start.parents))
        path = values.get("config") or next(filter(Path.is_file, nearby), None)
        if path is None:
            return cls(start / FILE_NAME, ProjectFile())
        return cls(Path(path).absolute(), load_toml(Path(path), ProjectFile))

    @property
    def build_settings(self) -> BuildSettings:
        """The `[firmware]` table, with paths taken from the file's folder."""
        return self.file.firmware.relative_to(self.path.parent)

    def settings_of(self, filter_name: str) -> FilterSettings:
        """What the project says of a filter."""
        return self.file.filter.get(filter_name, FilterSettings())

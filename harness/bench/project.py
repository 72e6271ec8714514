"""A user's project: its imu-hil.toml, and the golden models that its conftest.py registers."""

import runpy
import sys
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat

from harness.bench.options.table import Values
from harness.build import BuildSettings
from harness.core.errors import HilError, InputError
from harness.core.files import read_bytes
from harness.core.schema import Document, Schema, load_toml
from harness.results.regression import Thresholds
from harness.verdict.capture import NORM_TOLERANCE

FILE_NAME = "imu-hil.toml"


class FilterSettings(Schema):
    """A `[filter.NAME]` table."""

    golden: str | None = None
    """The golden model that it claims to follow, if not the one of its own name."""
    golden_parameters: dict[str, float] = Field(default_factory=dict)
    """Settings of that model which the firmware has built in."""
    parameters: dict[str, float] = Field(default_factory=dict)
    budget_cycles: PositiveFloat | None = None
    budget_us: PositiveFloat | None = None
    settle_s: NonNegativeFloat = 0.0
    heading: Literal["north", "relative"] = "north"
    norm_tolerance: float = Field(default=NORM_TOLERANCE, gt=0, le=0.01)


class ProjectFile(Document):
    """The content of imu-hil.toml."""

    firmware: BuildSettings = BuildSettings()
    filter: dict[str, FilterSettings] = Field(default_factory=dict)
    regression: Thresholds = Thresholds()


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

    def register_goldens(self) -> None:
        """Run the project's conftest.py if it registers golden models and pytest has not."""
        conftest = self.path.with_name("conftest.py")
        if not conftest.is_file() or b"register_golden" not in read_bytes(conftest):
            return
        files = (
            getattr(module, "__dict__", {}).get("__file__")
            for module in sys.modules.copy().values()
        )
        if str(conftest) in files:
            return
        sys.path.insert(0, str(conftest.parent))
        try:
            runpy.run_path(str(conftest), run_name="conftest")
        except HilError:
            raise
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            raise InputError(
                f"{conftest}: {type(error).__name__}: {error} "
                f"({frame.filename}:{frame.lineno}); correct it"
            ) from error
        finally:
            sys.path.remove(str(conftest.parent))

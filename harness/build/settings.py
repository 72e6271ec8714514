"""What a firmware build can be told: the `[firmware]` table of imu-hil.toml."""

import re
import shlex
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, field_validator

from harness.chips import DEFAULT_CHIP, chip_named
from harness.core.errors import InputError
from harness.core.schema import Schema

START_UP_SECONDS = 10.0

ToolchainName = Literal["zig", "gcc"]
Uart = Literal[
    "usart1_pa9_pa10",
    "usart1_pb6_pb7",
    "usart2_pa2_pa3",
    "usart2_pd5_pd6",
    "usart3_pb10_pb11",
    "usart3_pc10_pc11",
    "usart3_pd8_pd9",
    "usart6_pc6_pc7",
]


def split_flags(text: str) -> list[str]:
    """The words of a flag string, quoted as in a shell but with backslashes left alone."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = lexer.escape = ""
    try:
        return list(lexer)
    except ValueError:
        raise ValueError(f"a quotation mark in {text!r} is never closed; close it") from None


class BuildSettings(Schema):
    """How to build the firmware. Without `sources` it holds the reference filters."""

    chip: str | None = None
    """None leaves it to the board or the image; where neither tells, it is the STM32F405."""
    target: str | None = Field(default=None, min_length=1)
    """pyOCD's name for any other chip. No firmware can be built for it."""
    start_up_s: float = Field(default=START_UP_SECONDS, gt=0, le=3600)
    """How long the firmware may take from its reset to its first answer."""
    toolchain: ToolchainName = "zig"
    cflags: tuple[str, ...] = ()
    """Compiler flags, given after all of ours so that they win."""
    crystal_mhz: int = Field(default=8, ge=0, le=26)
    """0 runs the chip from its internal oscillator."""
    uart: Uart = "usart2_pa2_pa3"
    baud: int = Field(default=2_000_000, ge=9_600, le=5_250_000)
    sources: tuple[Path, ...] = ()
    """C, C++ and assembly files, folders or wildcards. One of them defines `hil_filters`."""
    include_dirs: tuple[Path, ...] = ()
    defines: tuple[str, ...] = ()
    """Macros as NAME or NAME=VALUE."""
    reference_dir: Path | None = None
    """A changed copy of firmware_ref, to build in its place."""

    @field_validator("cflags", mode="before")
    @classmethod
    def _split(cls, flags: object) -> object:
        return split_flags(flags) if isinstance(flags, str) else flags

    @field_validator("chip")
    @classmethod
    def _is_described(cls, name: str | None) -> str | None:
        try:
            return name if name is None else chip_named(name).name
        except InputError as error:
            raise ValueError(str(error)) from None

    @field_validator("crystal_mhz")
    @classmethod
    def _can_oscillate(cls, megahertz: int) -> int:
        lowest, highest = DEFAULT_CHIP.crystal_mhz
        if 0 < megahertz < lowest:
            raise ValueError(
                f"an STM32F4 takes a crystal of {lowest} to {highest} MHz, or 0 for none"
            )
        return megahertz

    @field_validator("defines")
    @classmethod
    def _name_macros(cls, defines: tuple[str, ...]) -> tuple[str, ...]:
        for define in defines:
            if not re.fullmatch(r"[A-Za-z_]\w*(\(.*\))?(=.*)?", define):
                raise ValueError(f"{define!r} is no macro; write NAME or NAME=VALUE")
        return defines

    def relative_to(self, folder: Path) -> Self:
        """The same settings with every relative path taken from `folder`."""
        base = folder.absolute()
        return self.model_copy(
            update={
                "sources": tuple(base / path for path in self.sources),
                "include_dirs": tuple(base / path for path in self.include_dirs),
                "reference_dir": self.reference_dir and base / self.reference_dir,
            }
        )

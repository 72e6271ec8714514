"""A firmware image, and what can be looked up in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from harness.build.debug_info import DebugInfo


class Segment(NamedTuple):
    """Bytes, and the address in flash at which they are stored."""

    address: int
    data: bytes


@dataclass(frozen=True, eq=False)
class Firmware:
    """An image. A HEX or BIN file has no symbols, so look-ups give None."""

    path: Path
    segments: tuple[Segment, ...] = field(repr=False)
    build_id: bytes | None
    toolchain: str
    """The compiler and its version as the image states them, or `unknown`."""
    _symbols: Mapping[str, int] = field(default_factory=dict, repr=False)
    _debug: DebugInfo | None = field(default=None, repr=False)
    warnings: str = field(default="", repr=False)
    """What the compiler said of the user's sources, if the image was built here."""
    chip: str | None = None
    """The chip that it was linked for, if its vector table tells."""
    _boot_loader: "Firmware | None" = field(default=None, repr=False)

    @property
    def flash_bytes(self) -> int:
        """How much flash the image takes."""
        return sum(len(segment.data) for segment in self.segments)

    @property
    def stack(self) -> tuple[int, int] | None:
        """The lowest address of the stack and the one past its top, if the image says."""
        low, high = self.symbol("_stack_bottom"), self.symbol("_estack")
        return None if low is None or high is None else (low, high & ~3)

    def symbol(self, name: str) -> int | None:
        """The address of a variable or function, the latter without its Thumb bit."""
        return self._symbols.get(name)

    def function_at(self, address: int) -> str | None:
        """The function that the instruction belongs to: the innermost one, if it was inlined."""
        debug = self._debug_at(address)
        return debug.function_at(address & ~1) if debug else None

    def source_line(self, address: int) -> str | None:
        """Where the instruction was written, as `file:line`."""
        debug = self._debug_at(address)
        return debug.source_line(address & ~1) if debug else None

    def _debug_at(self, address: int) -> DebugInfo | None:
        boot = self._boot_loader
        if boot and any(0 <= address - start < len(data) for start, data in boot.segments):
            return boot._debug
        return self._debug

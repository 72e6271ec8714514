"""A virtual STM32F4 behind a pyOCD probe and a pyserial URL.

See docs/internals/virtual-board.md.
"""

from typing import TYPE_CHECKING

import serial

from harness.virtual.board import VirtualBoard, virtual_board
from harness.virtual.findings import Finding

if TYPE_CHECKING:
    from harness.virtual.profile import CycleCauses

__all__ = ["CycleCauses", "Finding", "VirtualBoard", "virtual_board"]

# pyserial looks for `virtual://` in this package's protocol_virtual.py.
if __name__ not in serial.protocol_handler_packages:
    serial.protocol_handler_packages.append(__name__)


def __getattr__(name: str) -> object:
    # Every use of pyOCD imports this package, and should not pay for numpy.
    if name == "CycleCauses":
        from harness.virtual.profile import CycleCauses

        return CycleCauses
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

"""How a board's unique ID tells the virtual board from silicon.

The ID is the one fact that reaches the host over any probe, local or remote. On silicon it begins
with wafer coordinates, which are small numbers, so no real chip carries the mark below.
"""

import hashlib

UID_ADDRESS = 0x1FFF7A10
UID_BYTES = 12
MODEL_WINDOW = 0xE00F_FF00
"""Where a virtual board shows a debugger its unique ID again, and then its core clock in Hz. On
every Cortex-M these words are reserved ones of the ROM table."""
_MARK = b"VIRT\xff"


def virtual_uid(board_name: str, model_version: int) -> bytes:
    """The unique ID of a virtual board: the mark, the cycle model's version, the board's own."""
    head = _MARK + bytes([model_version])
    return head + hashlib.sha256(board_name.encode()).digest()[: UID_BYTES - len(head)]


def cycle_model_version(uid: bytes) -> int | None:
    """The version of the cycle model behind this ID, or None for silicon."""
    return uid[len(_MARK)] if uid.startswith(_MARK) else None

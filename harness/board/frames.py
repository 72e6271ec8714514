"""Framing: a message and its CRC-32, COBS-encoded and ended by a zero byte."""

import struct
import zlib
from collections.abc import Callable
from typing import NamedTuple

from cobs import cobs

DELIMITER = b"\0"
MAX_BODY_BYTES = 320
SEQUENCE_MASK = 0xFFFFFF

_HEADER = struct.Struct("<II")
_CRC_BYTES = 4
_CRC_RESIDUE = 0x2144DF1C  # the CRC-32 of any bytes followed by their own CRC-32

FRAME_OVERHEAD = _HEADER.size + _CRC_BYTES + 2
"""The least that a frame adds to its body. A long run without a zero costs one byte more."""
MAX_FRAME_BYTES = MAX_BODY_BYTES + FRAME_OVERHEAD + 1
_LONGEST_TEXT = 4096  # that is held back in case a frame follows it


class Message(NamedTuple):
    """A request or a reply. A reply repeats its request's sequence number and token."""

    kind: int
    sequence: int
    token: int
    body: bytes = b""


def encode_frame(message: Message) -> bytes:
    """The bytes that go on the wire."""
    kind, sequence, token, body = message
    content = _HEADER.pack(kind | (sequence & SEQUENCE_MASK) << 8, token) + body
    stuffed: bytes = cobs.encode(content + zlib.crc32(content).to_bytes(_CRC_BYTES, "little"))
    return stuffed + DELIMITER


class FrameDecoder:
    """Finds the intact messages in a stream of bytes, however it is cut up.

    `on_other` is given whatever lies between them, such as text.
    """

    def __init__(self, on_other: Callable[[bytes], None] = lambda data: None) -> None:
        self._partial = b""
        self._on_other = on_other

    @property
    def partial_bytes(self) -> int:
        """How much of the next frame may have arrived."""
        return min(len(self._partial), MAX_FRAME_BYTES)

    def feed(self, data: bytes) -> list[Message]:
        """The messages that these bytes complete. Damaged frames are dropped."""
        *chunks, self._partial = (self._partial + data).split(DELIMITER)
        messages = [each for chunk in chunks if (each := _decode(chunk) or self._at_end_of(chunk))]
        if len(self._partial) > _LONGEST_TEXT:
            self._on_other(self._partial[:-MAX_FRAME_BYTES])
            self._partial = self._partial[-MAX_FRAME_BYTES:]
        return messages

    def flush(self) -> None:
        """No more will come of the frame that has begun."""
        self._on_other(self._partial)
        self._partial = b""

    def _at_end_of(self, chunk: bytes) -> Message | None:
        """Text has no delimiter. A frame behind it begins where COBS codes lead to the very end."""
        starts = {len(chunk)}
        for start in reversed(range(max(1, len(chunk) - MAX_FRAME_BYTES), len(chunk))):
            if start + chunk[start] in starts:
                if message := _decode(chunk[start:]):
                    self._on_other(chunk[:start])
                    return message
                starts.add(start)
        self._on_other(chunk)
        return None


def _decode(frame: bytes) -> Message | None:
    if len(frame) >= MAX_FRAME_BYTES:
        return None
    try:
        content = cobs.decode(frame)
    except cobs.DecodeError:
        return None
    body_bytes = len(content) - _HEADER.size - _CRC_BYTES
    if not 0 <= body_bytes <= MAX_BODY_BYTES or zlib.crc32(content) != _CRC_RESIDUE:
        return None
    first, token = _HEADER.unpack_from(content)
    return Message(first & 0xFF, first >> 8, token, content[_HEADER.size : -_CRC_BYTES])

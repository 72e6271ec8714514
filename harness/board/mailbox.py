"""The host's side of hil_port_swd.c: bytes through two buffers in RAM, used in turns."""

import struct
from typing import NamedTuple

from harness.board import registers
from harness.board.debugger import Debugger
from harness.core.errors import RigError

MARK = b"imu-hil probe\xa5\x5a\0"

_WHERE, _BUSY = 0x4849_4C3F, 0x4849_4CB7
_GO, _DONE = 0xA5, 0x5A
_LAYOUT = struct.Struct("<16s3I")
_POLLS_BEFORE_WAKING = 200


class _Buffers(NamedTuple):
    requests: int
    replies: int
    size: int


class Mailbox:
    """While the agent has the turn, only DCRDR is read, which is not on the core's data bus."""

    def __init__(self, debugger: Debugger) -> None:
        self.unsent = bytearray()
        self.received = bytearray()
        self._debugger = debugger
        self._buffers: _Buffers | None = None
        self._asked: int | None = None  # the word that gave the agent its turn
        self._ignored_polls = 0
        self._start = self._end = 0  # of the requests that the agent has yet to use

    def poll(self) -> None:
        """Look whose turn it is, and take ours."""
        word = self._debugger.read_word(registers.DCRDR)
        if word == _BUSY:
            return
        if word == self._asked:
            self._ignored_polls += 1
            return
        if self._asked is not None:
            self._take_answer(word)
        if self._buffers is None:
            self._ask(_WHERE)
        elif self.unsent or self._start < self._end:
            self._hand_over(self._buffers)

    def nudge(self) -> None:
        """After silence: let the agent show that it lives, and wake it if it has to be woken."""
        if self._asked is None:
            self._ask(_GO | self._start << 8 | self._end << 20)
        elif self._asked == _WHERE:
            self.unsent.clear()  # as on a wire, what is sent before the firmware listens is lost
            self._wake()
        elif self._ignored_polls >= _POLLS_BEFORE_WAKING:
            self._ignored_polls = 0
            self._wake()

    def close(self) -> None:
        """Let the firmware sleep again."""
        self._debugger.write_word(registers.DCRDR, 0)

    def _wake(self) -> None:
        """A halt ends WFI, and needs no interrupt that the firmware would have to handle."""
        if self._debugger.is_asleep():
            with self._debugger.halted():
                if self._debugger.read_word(registers.DCRDR) == _BUSY:
                    raise RigError("the core woke just as it was halted, perhaps in an update")

    def _ask(self, word: int) -> None:
        self._debugger.write_word(registers.DCRDR, word)
        self._asked, self._ignored_polls = word, 0

    def _take_answer(self, word: int) -> None:
        """Anything unexpected is the work of a reset or of a debugger, and ends in a greeting."""
        asked, self._asked = self._asked, None
        used, count = word >> 8 & 0xFFF, word >> 20
        buffers, self._buffers = self._buffers, None
        if asked == _WHERE:
            self._start = self._end = 0
            if word and word % 4 == 0:
                mark, *layout = _LAYOUT.unpack(self._debugger.read_bytes(word, _LAYOUT.size))
                self._buffers = _Buffers(*layout) if mark == MARK else None
        elif buffers and word & 0xFF == _DONE and used <= self._end and count <= buffers.size:
            self._buffers, self._start = buffers, used
            self.received += self._debugger.read_bytes(buffers.replies, count) if count else b""

    def _hand_over(self, buffers: _Buffers) -> None:
        if self._start == self._end:
            data = bytes(self.unsent[: buffers.size])
            del self.unsent[: buffers.size]
            self._debugger.write_bytes(buffers.requests, data)
            self._start, self._end = 0, len(data)
        self._ask(_GO | self._start << 8 | self._end << 20)

"""A sensor's FIFO, which knows the samples in each of its frames."""

from collections import deque
from collections.abc import Sequence
from typing import Literal

from harness.sensors.channel import Sample
from harness.sensors.record import Findings


class Fifo:
    """Frames in a queue of `capacity` bytes, which reads as `empty` over and over when it is.

    `partial` is what becomes of a frame that a transfer leaves half read: the next one goes on
    with it ("resume"), starts it again ("repeat"), or never sees it ("discard"). A FIFO that is
    `bytewise` overflows by bytes, not frames, and so falls out of step with its reader.
    """

    def __init__(
        self,
        capacity: int,
        findings: Findings,
        *,
        partial: Literal["resume", "repeat", "discard"] = "resume",
        bytewise: bool = False,
        empty: bytes = b"\xff",
    ) -> None:
        self.capacity, self.empty, self._findings = capacity, empty, findings
        self.partial, self._bytewise = partial, bytewise
        self.data = bytearray()
        self.frames: deque[tuple[int, Sequence[Sample]]] = deque()
        self.head = 0
        """How many bytes of the oldest frame are gone."""
        self.lost = 0
        """How many frames did not fit since the last reading."""
        self.outages: Sequence[tuple[float, float]] = ()
        """When the firmware cannot read it, through no fault of its own."""
        self._was_read = self._left_partial = False
        self._read_at = 0.0

    def clear(self, now: float) -> None:
        if self.lost and self._was_read:
            self._findings.add("fifo-recovered", now, self.capacity)
        self.expect_whole_frames(now)
        self.data.clear()
        self.frames.clear()
        self.head = self.lost = 0
        self._was_read = False

    def push(self, frame: bytes | bytearray, samples: Sequence[Sample], overwrite: bool) -> bool:
        """Add a frame, and tell whether it overflowed. Then the oldest or the newest is lost."""
        excess = len(self.data) + len(frame) - self.capacity
        if excess > 0:
            self.lost += 1
            if not overwrite:
                if self._bytewise and excess < len(frame):
                    self.data += frame[:-excess]
                    self.frames.append((len(frame) - excess, ()))
                return True
            self._drop(excess)
            if self.head and not self._bytewise:
                self._drop(self.frames[0][0] - self.head)
        self.data += frame
        self.frames.append((len(frame), samples))
        return excess > 0

    def peek(self, count: int) -> bytes:
        data = bytes(self.data[:count])
        return data if len(data) == count else (data + self.empty * count)[:count]

    def take(self, count: int, now: float) -> None:
        """The firmware has read this many bytes."""
        if self.lost:
            kept_out = any(start < now and self._read_at < end for start, end in self.outages)
            rule = "fifo-recovered" if kept_out and not self._bytewise else "fifo-overflow"
            self._findings.add(rule, now, self.capacity)
        held = len(self.data)
        if count > held and self._bytewise:  # the others mark their end, for drivers to look for
            self._findings.add("fifo-empty", now, count - held)
        aligned = self.head == 0 or self._left_partial
        self.lost, self._was_read, self._read_at = 0, True, now
        count = min(count, held)
        if self.partial != "resume":
            count = self._whole_frames(count, now)
        for channel, number, data, coding in self._drop(count):
            channel.log(now, number, data, coding, True)
        self._left_partial = aligned and self.head > 0

    def expect_whole_frames(self, now: float) -> None:
        """The firmware has turned to something else, such as the count, so it should be in step."""
        if self._left_partial and self.head:
            self._findings.add("fifo-partial-frame", now, self.head, self.frames[0][0])
        self._left_partial = False

    def _whole_frames(self, count: int, now: float) -> int:
        whole = 0
        for length, _ in self.frames:
            if whole + length > count:
                if count > whole and self.partial == "discard":
                    self._findings.add("fifo-partial-frame", now, count - whole, length)
                    return whole + length
                break
            whole += length
        return whole

    def _drop(self, count: int) -> list[Sample]:
        """Remove bytes, and give the samples of the frames that are now gone."""
        del self.data[:count]
        self.head += count
        gone: list[Sample] = []
        while self.frames and self.head >= self.frames[0][0]:
            length, samples = self.frames.popleft()
            self.head -= length
            gone += samples
        return gone

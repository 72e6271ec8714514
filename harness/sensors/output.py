"""The six registers in which a sample shows, and how the firmware pieces a reading together."""

import math
from typing import Literal

from harness.core.readings import SENSORS
from harness.sensors.channel import Channel, Sample
from harness.sensors.record import Findings

WHOLE = 0b111111
"""A bit for each of the six bytes."""

_FIRST_BYTES = 0b010101
_PAUSE_S = 5e-3  # transfers that are further apart belong to different readings


class Output:
    """Where a channel shows in a die's memory. `ready` is the field that a new sample sets.

    `lock` says what keeps a new sample out: an "axis" or a "vector" that is partly read.
    """

    def __init__(
        self, channel: Channel, memory: bytearray, address: int, findings: Findings, ready: str = ""
    ) -> None:
        self.channel, self.address, self.ready = channel, address, ready
        self._memory, self._findings = memory, findings
        self.lock: Literal["axis", "vector"] | None = None
        self.clear()

    def clear(self) -> None:
        self.sample: Sample | None = None
        self._waiting: Sample | None = None
        self._parts: dict[int, Sample] = {}  # of the reading under way, by byte
        self._seen, self._seen_at = 0, 0.0

    def show(self, sample: Sample) -> None:
        if self._seen and self._is_locked():
            self._waiting = sample
        else:
            self.sample, self._waiting = sample, None
            self._memory[self.address : self.address + 6] = sample[2]

    def unlock(self) -> None:
        """End the reading that is under way."""
        if self._seen:
            self._finish()

    def _is_locked(self) -> bool:
        if self.lock == "axis":
            return bool((self._seen ^ self._seen >> 1) & _FIRST_BYTES)
        return self.lock == "vector" and self._seen != 0

    def take(self, mask: int, now: float) -> None:
        """The firmware has read the bytes in `mask`."""
        channel, sample = self.channel, self.sample
        if sample is None or channel.due == math.inf or now < channel.awake_at:
            self._report_idle(now)
        if sample is None:
            return
        if self._seen and (mask & self._seen or (now - self._seen_at > _PAUSE_S and not self.lock)):
            self._finish()
        if mask == WHOLE:
            channel.log(now, sample[1], sample[2], sample[3])
        else:
            self._parts.update((byte, sample) for byte in range(6) if mask >> byte & 1)
            self._seen, self._seen_at = self._seen | mask, now
            if self._seen == WHOLE:
                self._finish()
        if self._waiting:
            if mask != WHOLE and self.lock == "vector" and self._waiting[1] > sample[1] + 2:
                reason = "not all six bytes were read"
                self._findings.add("data-locked", now, SENSORS[channel.quantity], reason)
            self.show(self._waiting)

    def _report_idle(self, now: float) -> None:
        channel = self.channel
        name = SENSORS[channel.quantity]
        if now < channel.awake_at:
            self._findings.add("read-in-start-up", now, name, channel.start_up_s * 1e3)
        elif channel.due == math.inf and (self.sample is None or channel.quantity != "mag"):
            self._findings.add("read-asleep", now, name)

    def _finish(self) -> None:
        parts, now = self._parts, self._seen_at
        channel, number, newest, coding = max(parts.values(), key=lambda sample: sample[1])
        data = bytes(parts[byte][2][byte] if byte in parts else newest[byte] for byte in range(6))
        channel.log(now, number, data, coding)
        axes = [{parts[byte][1] for byte in (at, at + 1) if byte in parts} for at in (0, 2, 4)]
        if any(len(numbers) > 1 for numbers in axes):
            self._findings.add("torn-reading", now, SENSORS[channel.quantity])
        elif len(set().union(*axes)) > 1:
            self._findings.add("mixed-axes", now, SENSORS[channel.quantity])
        self._parts, self._seen = {}, 0

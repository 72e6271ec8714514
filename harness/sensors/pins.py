"""A sensor's interrupt pins, described ahead of time so that an edge costs no call."""

import math
from typing import NamedTuple

from harness.sensors.channel import Channel

_JUST_AFTER = 1e-7  # s, so that rounding never asks again before the event


class Wave(NamedTuple):
    """A pin is not `idle` for `width` seconds from `start`, and again after each `period`.

    This holds up to `until`, or until a transfer changes it.
    """

    idle: bool
    start: float = math.inf
    width: float = math.inf
    period: float = math.inf
    until: float = math.inf

    def level(self, now: float) -> bool:
        """Whether the pin is high."""
        return self.idle != (now >= self.start and (now - self.start) % self.period < self.width)

    def ending(self, time: float) -> "Wave":
        """The same, to be asked for again once `time` has come."""
        return self._replace(until=min(self.until, time + _JUST_AFTER))


def pulses(channel: Channel, width: float, active_high: bool) -> Wave:
    """A pulse with each sample."""
    width = min(width, channel.period / 2)
    start = channel.made_at if channel.rate and channel.is_steady else channel.due
    return Wave(not active_high, start, width, channel.period)


def latched(is_set: bool, set_at: float, active_high: bool) -> Wave:
    """Active from now if `is_set`, or else from `set_at`, until a transfer clears it."""
    return Wave(not active_high, 0.0 if is_set else set_at)

"""The uptimes at which clocks and counters wrap, or run out of precision."""

Moment = tuple[int, float]
"""Samples and seconds since the filter's reset."""

_POWERS = {
    15: ("2¹⁵", "an int16_t overflows"),
    16: ("2¹⁶", "a uint16_t wraps"),
    24: ("2²⁴", "a float stops counting"),
    31: ("2³¹", "an int32_t overflows"),
    32: ("2³²", "a uint32_t wraps"),
}
_COUNTS = (
    *((0, "samples", 1.0, power) for power in _POWERS),
    *((1, "ms", 1e-3, power) for power in _POWERS),
    *((1, "µs", 1e-6, power) for power in (31, 32)),
    *((1, "s", 1.0, power) for power in (15, 16)),
)
"""Which part of a moment counts, in what unit, and up to which power of two."""
_RARE = 500
"""A wrap that comes round more often than every so many such spans may lie in one by chance."""


def wraps_between(before: Moment, after: Moment) -> str:
    """The boundaries that lie between two moments, in words; empty if none does."""
    return " and ".join(
        f"{_POWERS[power][0]} {unit}, where {_POWERS[power][1]}"
        for part, unit, size, power in _COUNTS
        if before[part] < 2**power * size <= after[part]
    )


def later_wraps_between(before: Moment, after: Moment) -> str:
    """The same for an integer's second wrap or a later one, which need moments close together."""
    return " and ".join(
        f"{after[part] // (2**power * size):.0f} × {_POWERS[power][0]} {unit}, "
        f"where {_POWERS[power][1]} again"
        for part, unit, size, power in _COUNTS
        if power in (16, 32)
        and 2**power * size > _RARE * (after[part] - before[part])
        and before[part] // (2**power * size) < after[part] // (2**power * size)
    )


def spoken(seconds: float) -> str:
    """An uptime in its natural unit."""
    units = ((172_800, 86_400, "days"), (7200, 3600, "h"), (120, 60, "min"))
    size, unit = next(((size, unit) for least, size, unit in units if seconds >= least), (1, "s"))
    return f"{seconds / size:.1f} {unit}"

"""The scale that a driver gives the accelerometer, which a filter that normalises it would hide."""

from dataclasses import replace

import numpy as np

from harness.bench.image.inputs import rest_in
from harness.bench.image.subject import LEVEL, ImageSubject
from harness.core.arrays import Flags, Floats
from harness.core.units import GRAVITY

_ACC = np.array([2.0, 4.5, 8.5])
"""m/s², in rising order, so that it can be found whichever way the axes are taken."""
_FACTORS, _SECONDS, _ALIKE = (1.0, 1.3), 0.15, 0.04
_UNITS = (1.0, 1 / GRAVITY)
_OTHER_UNITS = (100.0, 1000 / GRAVITY)


def accelerometer_mismatch(subject: ImageSubject) -> str | None:
    """If RAM holds the reading as for another range of the chip, and nowhere as it should."""
    if (acc := subject.first_boot.deliveries.get("acc")) is None:
        return None
    first, second = (_scales_in_ram(subject, factor * _ACC) for factor in _FACTORS)
    scales = first[_is_near(first, second)]  # a normalised copy does not grow with the reading
    if any(_is_near(scales, unit).any() for unit in (*_UNITS, *_OTHER_UNITS)):
        return None
    for ratio in (step / acc.step for step in acc.steps):
        if any(_is_near(scales, unit * ratio).any() for unit in _UNITS):
            full = acc.range / GRAVITY
            return (
                "a scale that does not match the configured range: the accelerometer is set to "
                f"±{full:.2g} g and scaled as for ±{full * ratio:.2g}"
            )
    return None


def _scales_in_ram(subject: ImageSubject, reading: Floats) -> Floats:
    """For each word, the factor by which three floats from there are the reading; else NaN."""
    image, still = subject.image, rest_in(LEVEL, _SECONDS)
    image.player.boot(subject.watch, image.level_rest)
    image.player.play(replace(still, acc=np.tile(reading, (len(still), 1))), 0.0)
    memory = b"".join(image.player.circuit.read(ram.start, len(ram)) for ram in image.chip.ram)
    with np.errstate(all="ignore"):
        floats = np.abs(np.frombuffer(memory, "<f4")).astype(np.float64)
        factors = np.sort(np.lib.stride_tricks.sliding_window_view(floats, 3)) / reading
        return np.where(_is_near(factors, factors[:, 2:]).all(axis=1), factors[:, 2], np.nan)


def _is_near(found: Floats, wanted: Floats | float) -> Flags:
    with np.errstate(all="ignore"):
        return np.abs(found / wanted - 1) < _ALIKE

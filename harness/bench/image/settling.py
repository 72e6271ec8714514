"""A rest that lasts until the output has stopped moving, however short the warm-up is."""

import math
from typing import NamedTuple

import numpy as np

from harness.bench.image.inputs import rest_in
from harness.bench.image.player import Stretch
from harness.bench.image.subject import ImageSubject, Outcome
from harness.core import quaternion
from harness.core.arrays import Floats

_STEP_S, _LONGEST_S = 1.0, 60.0
_STILL = math.radians(0.1)
"""In a second. A filter with a time constant of 30 s is then within 3° of its end."""
_FAST = math.radians(1.0)
"""In a second. Anything slower is no likely cause of an error of degrees."""


class Settled(NamedTuple):
    stretches: list[Stretch]
    """From power-on."""
    still_s: float | None
    """When the output had stopped moving; None if it never did."""


def boot_in(subject: ImageSubject, attitude: Floats, least_s: float) -> list[Stretch]:
    """Boot in this attitude, and leave the board there, at least `least_s` after power-on."""
    image = subject.image
    stretches = [image.player.boot(subject.watch, rest_in(attitude, image.settings.warm_up_s))]
    if least_s > stretches[0].end:
        stretches.append(image.player.play(rest_in(attitude, least_s - stretches[0].end), 0.0))
    return stretches


def await_stillness(subject: ImageSubject, attitude: Floats, before: list[Stretch]) -> Settled:
    """Go on resting from the end of these stretches."""
    stretches, step = list(before), rest_in(attitude, _STEP_S)
    while (now := stretches[-1].end) < before[-1].end + _LONGEST_S:
        outcome = subject.go_on(stretches, step)
        stretches.append(outcome.motion)
        if not _moves(subject, outcome, now, outcome.motion.end, _STILL):
            return Settled(stretches, now)
    return Settled(stretches, None)


def is_cut_short(subject: ImageSubject, outcome: Outcome) -> bool:
    """Whether the output was still moving fast at the end of the warm-up."""
    end = outcome.boot.end
    return _moves(subject, outcome, end - min(_STEP_S, end / 4), end, _FAST)


def _moves(subject: ImageSubject, outcome: Outcome, start: float, end: float, rate: float) -> bool:
    """From the means of two halves, since a filter that steps downhill dithers at rest."""
    rows = slice(*outcome.updates.starts.searchsorted((start, end)))
    quaternions = subject.settings.convention.quaternions(outcome.updates.outputs[rows])
    if len(quaternions) < 2:
        return False
    aligned = quaternions * np.where(quaternions @ quaternions[0] < 0, -1, 1)[:, None]
    with np.errstate(all="ignore"):
        means = [half.mean(axis=0) for half in np.array_split(aligned, 2)]
        return bool(quaternion.angle_between(*means) > rate * (end - start) / 2)

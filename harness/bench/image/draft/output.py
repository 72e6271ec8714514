"""Where an unknown image keeps its orientation: the numbers that turn as the board does."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from harness.bench.image.draft import angles
from harness.bench.image.draft.candidate import Candidate
from harness.bench.image.draft.memory import Memory
from harness.bench.image.draft.naming import Names
from harness.bench.image.draft.quaternions import find_quaternions
from harness.bench.image.inputs import rest_in, turn
from harness.bench.image.player import Watch
from harness.bench.image.subject import LEVEL, Image
from harness.build.image.symbols import Symbol
from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.core.recording import Recording
from harness.virtual.image.observer import CALL, Log

WAITS_S = (1, 1, 2, 3, 4, 5, 7, 10)
_TURN_DEG = 40
_ANGLE_S, _CATCH_UP_S = 0.6, 1.5
"""An angle is found even if only the accelerometer moves it."""
_MOST_CANDIDATES = 8
_ONLY_COPIES = re.compile(r"mem|__aeabi|operator|^main$")


class Output(NamedTuple):
    """What a `[filter.NAME]` table has to say."""

    candidate: Candidate
    function: str | None
    others: list[Candidate]
    ready_s: float
    """By when, after power-on, it followed a turn."""


class OutputSearch:
    """Waits, turns the board and compares the RAM, until something has turned."""

    def __init__(self, image: Image, say: Callable[[str], None]) -> None:
        self._image, self._say = image, say
        self._names = Names(image.symbols, tuple(image.chip.ram))
        self._turn = turn(_TURN_DEG, (2, 3, 4), 0.4, {})
        self._rested = image.player.circuit.snapshot()

    def find(self) -> Output | None:
        found = next(filter(None, map(self._look_after, WAITS_S)), None)
        if found and found.candidate.key == "euler":
            # The filter may have begun only in the course of the long trial for angles.
            later = self._look_after(math.ceil(_ANGLE_S + _CATCH_UP_S))
            return later if later and later.candidate != found.candidate else found
        return found

    def _look_after(self, wait_s: int) -> Output | None:
        """Rest for so much longer, try turns, and go back to the end of the rest."""
        player, circuit = self._image.player, self._image.player.circuit
        player.play(rest_in(LEVEL, wait_s), 0.0)
        self._rested, level, ready_s = circuit.snapshot(), Memory(circuit), circuit.seconds
        self._say(f"looking for numbers that follow a turn {ready_s:.0f} s after power-on")
        turned = find_quaternions(self._names, level, self._after(self._turn), _TURN_DEG)
        found = self._ranked(turned)
        if not found or found[0][0].doubt:
            eulers = angles.find_angles(self._names, level, self._after_turn_about)
            found = [*((each, None) for each in eulers if not (found and each.doubt)), *found]
        circuit.restore(self._rested)
        if not found:
            return None
        others = [each for each, _ in found[1:] if found[0][0].doubt or not each.doubt]
        return Output(*found[0], others, ready_s)

    def _ranked(self, candidates: list[Candidate]) -> list[tuple[Candidate, str | None]]:
        """Each with its writer. The filter's own moves first, and its copies follow."""
        found = []
        for each in candidates[:_MOST_CANDIDATES]:
            try:
                log = self._log(watch := Watch(each.numbers))
            except InputError:  # it changes faster than any output
                continue
            values = watch.decode(log)
            with np.errstate(all="ignore"):
                is_unit = np.abs(np.linalg.norm(values, axis=1) - 1) < 0.1
                moved = np.abs(values - values[0]).max(axis=1)
            if each.doubt and not is_unit.all():  # a place on a stack, with other uses
                continue
            moved_at = log["start"][(moved > moved[-1] / 2).argmax()]
            found.append((each, self._writer(log, values), moved_at))
        found.sort(key=lambda each: (bool(each[0].doubt), not each[1], each[2]))
        return [(each, writer) for each, writer, _ in found]

    def _writer(self, log: Log, values: Floats) -> str | None:
        """The function that takes it furthest, unless that only copies, or never returns."""
        symbols, shares = self._image.symbols, defaultdict[Symbol | None, float](float)
        progress = np.diff(np.nan_to_num(values) @ (values[-1] - values[0]))
        for pc in np.unique(log["pc"][1:]).tolist():
            shares[symbols.function_around(pc)] += progress[log["pc"][1:] == pc].sum()
        function = max(shares, key=shares.__getitem__, default=None)
        if function is None or _ONLY_COPIES.search(function.path[-1]):
            return None
        calls = (self._log(Watch(function=function.address))["kind"] == CALL).sum()
        return symbols.shortest_name(function) if calls > 3 else None

    def _log(self, watch: Watch) -> Log:
        player = self._image.player
        player.circuit.restore(self._rested)
        player.watch(watch)
        return player.play(self._turn, 0.0).log

    def _after(self, motion: Recording) -> Memory:
        player = self._image.player
        player.circuit.restore(self._rested)
        player.play(motion, 0.0)
        return Memory(player.circuit)

    def _after_turn_about(self, axis: str) -> Memory:
        return self._after(turn(angles.TURN_DEG, axis, _ANGLE_S, {}, _CATCH_UP_S))

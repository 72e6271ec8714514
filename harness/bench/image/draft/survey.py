"""Which sensors an unknown image expects, found by trying those that could fit."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import combinations, permutations

from harness.bench.image.draft.attempt import (
    LONGEST_S,
    QUIET_S,
    Attempt,
    Breadboard,
    Signal,
    Tables,
)
from harness.bench.image.draft.guesses import extended, sensors_at
from harness.bench.image.wiring import place_of
from harness.core.errors import InputError

_FIRST_USE_S = 6.0
_MORE_COMMANDS = 3
"""A driver that finds the identity that it wants goes on to at least so many other registers."""
_FEW_PINS = 2
"""If it reads a sensor without any interrupt, one is sought only among so many pins."""


class Survey:
    """Adds one sensor at a time, wherever that takes the firmware further."""

    def __init__(self, board: Breadboard, named: Counter[str], say: Callable[[str], None]) -> None:
        """`named` says how often the image mentions each chip."""
        self._board, self._named, self._say = board, named, say
        self.rivals: dict[int, list[str]] = {}
        """By the sensor's number, other chips that take the firmware as far."""

    def find_sensors(self) -> Attempt:
        best, tried = self._board.attempt((), QUIET_S), dict[str, set[int]]()
        if not best.traffic:
            best = self._board.attempt((), _FIRST_USE_S)
        has_waited = False
        while True:
            # A place is tried again once the firmware has said more to it.
            new = (e for e in best.unanswered if e not in tried or best.commands(e) - tried[e])
            if place := next(new, None):
                tried[place] = tried.get(place, set()) | best.commands(place)
                found = self._with_sensor_at(best, place)
                best, has_waited = found, has_waited and found is best
            elif has_waited:
                return self._with_interrupts(best)
            else:  # a driver may calibrate for long before it goes on
                self._say(f"running it for {LONGEST_S:g} s, in case it uses more sensors")
                best, has_waited = self._board.attempt(best.tables, LONGEST_S), True

    def _with_sensor_at(self, best: Attempt, place: str) -> Attempt:
        if not (guesses := list(sensors_at(best, place))):
            return best
        self._say(f"trying sensors at {place}")
        asked_s = max(each.first_s for each in best.traffic if place_of(each) == place)
        fitting = [
            each
            for each in self._attempts(guesses, asked_s + QUIET_S, place)
            if _goes_further(each, best, place)
        ]
        if not fitting:
            return best
        found = max(
            fitting,
            key=lambda each: (
                len(each.quantities),
                len(each.announced),
                -len(each.tables),
                len({place_of(transfer) for transfer in each.traffic if transfer.answered}),
                self._named[each.tables[-1].chip],
                -len(each.findings),
                len(each.commands(place)),
            ),
        )
        if len(found.tables) > len(best.tables):
            alike = {e.tables[-1].chip for e in fitting if _reach(e, place) == _reach(found, place)}
            self.rivals[len(best.tables)] = sorted(alike - {found.tables[-1].chip})
        return found

    def _with_interrupts(self, best: Attempt) -> Attempt:
        """Wire each signal to the pin on which the firmware answers it by reading its samples."""
        signals = list({(e.sensor, e.quantities): e for e in reversed(best.signals)}.values())[::-1]
        news_s = best.last_news_s
        for count in (1, 2):  # it may wait until both the gyroscope and the accelerometer are ready
            for group in combinations(signals, count):
                if all(_is_awaited(each, best) for each in group):
                    best = self._with_signals(best, group, news_s)
        for signal in signals:
            is_optional = "gyr" in signal.quantities & (best.quantities - best.paced)
            if is_optional and not _is_wired(signal, best) and len(free_pins(best)) <= _FEW_PINS:
                best = self._with_signals(best, (signal,), news_s)
        return best

    def _with_signals(self, best: Attempt, signals: tuple[Signal, ...], news_s: float) -> Attempt:
        def wired(pins: tuple[str, ...]) -> Tables:
            tables = best.tables
            for signal, pin in zip(signals, pins, strict=True):
                tables = extended(tables, signal.sensor, "interrupt", signal.pin, pin)
            return tables

        def is_heard(attempt: Attempt) -> bool:
            gained = (attempt.quantities - best.quantities) | (attempt.paced - best.paced)
            return all(each.quantities & gained for each in signals)

        if guesses := [wired(each) for each in permutations(free_pins(best), len(signals))]:
            names = (f"the {best.tables[each.sensor].chip}'s {each.pin}" for each in signals)
            self._say(f"trying {' and '.join(names)} on {', '.join(free_pins(best))}")
        # It may poll at first, and turn to the interrupt later.
        unread = frozenset().union(*(each.quantities for each in signals)) - best.quantities
        least_s = max(news_s, *(best.last_read_s.get(each, 0) for each in unread), 0) + QUIET_S
        return next(filter(is_heard, self._attempts(guesses, least_s)), best)

    def _attempts(
        self, guesses: Iterable[Tables], least_s: float, place: str | None = None
    ) -> Iterator[Attempt]:
        for tables in guesses:
            with suppress(InputError):  # it cannot be wired so
                yield self._board.attempt(tables, least_s, place)


def free_pins(attempt: Attempt) -> list[str]:
    """Those on which the firmware listens for an edge, and that no sensor drives."""
    wired = (each.interrupt for each in attempt.tables if isinstance(each.interrupt, dict))
    taken = {pin for each in wired for pin in each.values()}
    return [each for each in attempt.interrupt_pins if each not in taken]


def _goes_further(attempt: Attempt, before: Attempt, place: str) -> bool:
    """Whether it reads more, has more announced, or says more to a sensor that it may await."""
    known = before.quantities | before.announced
    goes_on = len(attempt.commands(place)) >= len(before.commands(place)) + _MORE_COMMANDS
    may_be_waiting = "gyr" not in attempt.quantities or attempt.announced - attempt.quantities
    return bool(
        attempt.quantities - before.quantities
        or attempt.announced - known
        or (goes_on and may_be_waiting)
    )


def _reach(attempt: Attempt, place: str) -> object:
    """What the firmware reads or, until it reads anything, what it says."""
    return attempt.quantities or (attempt.announced, attempt.commands(place))


def _is_wired(signal: Signal, attempt: Attempt) -> bool:
    return signal.pin in attempt.tables[signal.sensor].interrupt


def _is_awaited(signal: Signal, attempt: Attempt) -> bool:
    return bool(signal.quantities - attempt.quantities) and not _is_wired(signal, attempt)

"""Where several columns could be one sensor: let physics choose, say what lost, or ask."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.core.units import GRAVITY
from harness.readers.alignment import align
from harness.readers.log import Channel, Log
from harness.readers.options import ReadOptions
from harness.readers.physics import lacks_gravity, unit_of_gravity
from harness.readers.turning import excerpt, measure_turning, usual_length
from harness.readers.units import FACTORS, SENSOR_NAMES

_FEWEST_COUNTS = 50
"""To 1 g."""
_POOR_FIT, _CLEAR_FIT = 0.3, 0.7

_Sieve = Callable[[Sequence[Channel]], list[bool]]


def choose(log: Log, options: ReadOptions) -> None:
    """Leave the log one channel for each sensor, and gravity only if it has to be added."""
    rivals = {sensor: log.candidates(sensor) for sensor in SENSOR_NAMES}
    log.channels = {}
    for sensor, channels in rivals.items():  # the gyroscope first: it is a witness for the rest
        if channels:
            log.channels[sensor] = _best(sensor, channels, log, options)
    if not log.channels["acc"].is_linear:
        log.channels.pop("gravity", None)


def _sieves(sensor: str, log: Log, options: ReadOptions) -> Iterator[tuple[str, _Sieve]]:
    """Tests in their order, each with what is said of a channel that fails it."""
    yield "holds no readings", lambda channels: [_has_readings(each) for each in channels]
    if sensor == "acc":
        yield "has no gravity in it", lambda channels: _hold_gravity(channels, log, options)
    if not getattr(options, f"{sensor}_scale", None):
        yield "is in counts", _are_scaled
    yield "is less direct a reading", _rank_first


def _best(sensor: str, channels: list[Channel], log: Log, options: ReadOptions) -> Channel:
    name = SENSOR_NAMES[sensor]
    for reason, sieve in _sieves(sensor, log, options):
        if len(channels) == 1 or not any(passed := sieve(channels)):
            continue
        for loser, has_passed in zip(channels, passed, strict=True):
            if not has_passed and sensor != "gravity":
                remedy = f"; to take it, give {loser.option}" if loser.option else ""
                log.notes.append(
                    f"For the {name}, passed over {loser.label}, which {reason}{remedy}."
                )
        channels = [each for each, has_passed in zip(channels, passed, strict=True) if has_passed]
    if len(channels) > 1 and sensor != "gravity" and not log.verbatim:
        first, second = channels[:2]
        remedy = f"give {first.option} for the first, or {second.option} for the second"
        raise InputError(
            f"{log.path}: both {first.label} and {second.label} may be the {name}; "
            f"{remedy if first.option else 'name the file that holds them'}"
        )
    log.notes += [f"For the {name}, passed over {each.label}." for each in channels[1:]]
    return channels[0]


def _some_readings(channel: Channel) -> Floats:
    values = channel.values[excerpt(len(channel.values))]
    complete: Floats = values[np.isfinite(values).all(axis=1)]
    return complete


def _has_readings(channel: Channel) -> bool:
    """Flags, whatever their headings, hold only zeros and ones."""
    return not np.isin(_some_readings(channel), (0, 1)).all()


def _are_scaled(channels: Sequence[Channel]) -> list[bool]:
    """Whole numbers without a unit are counts, unless a rival shows them to be merely rounded."""
    known = [bool(each.unit or np.any(_some_readings(each) % 1)) for each in channels]
    lengths = [usual_length(each.values) for each in channels]
    usual = [length for length, is_known in zip(lengths, known, strict=True) if is_known]
    return [any(other / 2 <= length <= other * 2 for other in usual) for length in lengths]


def _rank_first(channels: Sequence[Channel]) -> list[bool]:
    return [each.rank == min(other.rank for other in channels) for each in channels]


def _hold_gravity(channels: Sequence[Channel], log: Log, options: ReadOptions) -> list[bool]:
    """Gravity has a known size, does not average out, and turns as the gyroscope says."""
    fits = [_gravity_fit(each, log, options) for each in channels]
    least = _POOR_FIT if max(fits) > _CLEAR_FIT else 0.0
    return [fit >= least for fit in fits]


def _gravity_fit(acc: Channel, log: Log, options: ReadOptions) -> float:
    """The share of its turning that the gyroscope explains; negative if it cannot be gravity."""
    channels = {"gyr": log.channels["gyr"], "acc": acc}
    try:
        aligned = align(replace(log, channels=channels, notes=[]), options)
    except InputError:  # should it be chosen all the same, the error comes again
        return -1.0
    values = aligned.values["acc"]
    length = usual_length(values) * (acc.scale or 1)
    if acc.unit and 0.6 < length * FACTORS["acc"][acc.unit] / GRAVITY < 3:
        fits_in_size = True
    else:
        fits_in_size = length > _FEWEST_COUNTS or (not acc.unit and bool(unit_of_gravity(length)))
    if not fits_in_size or lacks_gravity(aligned.time, values):
        return -1.0
    return measure_turning(aligned.time, aligned.values["gyr"], values).fit().explained

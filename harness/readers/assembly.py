"""From a log to a recording: one clock, SI units, checked physics, the user's axes."""

from collections.abc import Mapping

from harness.core import quaternion
from harness.core.arrays import Floats
from harness.core.errors import InputError
from harness.core.recording import Recording
from harness.readers import axes, physics, signs, truth
from harness.readers.alignment import Aligned, align
from harness.readers.choosing import choose
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.scaling import to_si
from harness.readers.units import SENSOR_NAMES


def assemble(log: Log, name: str, options: ReadOptions) -> Recording:
    """The recording that a log holds."""
    if options.no_mag:
        log.channels = {key: each for key, each in log.channels.items() if key[:3] != "mag"}
    choose(log, options)
    aligned = align(log, options)
    readings = to_si(log, aligned, options)
    _check(log, aligned.time, readings, options)
    orientation = _truth(log, aligned, readings)
    if orientation is not None and not log.verbatim:
        log.notes += truth.contradictions(aligned.time, orientation, readings["gyr"].values)
    turned = {
        sensor: axes.remap(reading.values, options.axes or axes.UNCHANGED)
        for sensor, reading in readings.items()
    }
    if orientation is not None and options.axes:
        orientation = quaternion.multiply(orientation, _turn_back(options.axes))
    notes = log.notes if log.verbatim else [_summary(log, readings, orientation), *log.notes]
    return Recording(
        name,
        aligned.time,
        turned["gyr"],
        turned["acc"],
        turned.get("mag"),
        orientation,
        None if log.scored is None else log.scored[aligned.rows],
        extra={key: values[aligned.rows] for key, values in log.extra.items()},
        notes=tuple(dict.fromkeys(notes)),
    )


def _check(
    log: Log, time: Floats, readings: Mapping[str, physics.Reading], options: ReadOptions
) -> None:
    findings = [
        *physics.check_gravity(time, readings["acc"]),
        *physics.check_turning(time, readings),
    ]
    for finding in findings:
        is_settled = any(getattr(options, option) for option in finding.settled_by)
        if finding.settled_by and not is_settled and not log.verbatim:
            raise InputError(f"{log.path}: {finding.text}")
        log.notes.append(f"Warning: {finding.text}.")
    is_known = log.channels["acc"].axes or options.acc_axes or options.mag_axes
    if not (is_known or findings or log.verbatim):
        log.notes += signs.doubts(readings)


def _truth(log: Log, aligned: Aligned, readings: Mapping[str, physics.Reading]) -> Floats | None:
    given = aligned.values.get("truth")
    if given is None or log.verbatim:
        return given
    if log.truth_is_anchored:
        return truth.normalised(given)
    mag = readings["mag"].values if "mag" in readings else None
    return truth.anchor(truth.normalised(given), readings["acc"].values, mag, log.notes)


def _turn_back(new_axes: str) -> Floats:
    """The quaternion that takes a vector from the new axes to the file's."""
    from scipy.spatial.transform import Rotation

    turn: Floats = Rotation.from_matrix(axes.to_matrix(new_axes).T).as_quat(scalar_first=True)
    return turn


def _summary(log: Log, readings: Mapping[str, physics.Reading], orientation: Floats | None) -> str:
    parts = [
        f"{SENSOR_NAMES[sensor]} ({reading.unit}) from {log.channels[sensor].label}"
        for sensor, reading in readings.items()
    ]
    if orientation is not None:
        parts.append(f"ground truth from {log.channels['truth'].label}")
    return f"Read as {log.format}: {', '.join(parts)}."

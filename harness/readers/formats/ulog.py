"""PX4 flight logs. Their axes are forward, right, down."""

import io
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from harness.core import limits, quaternion
from harness.core.errors import InputError, suggest
from harness.readers.extras import import_extra, parsing
from harness.readers.log import Channel, Clock, Log
from harness.readers.options import ReadOptions
from harness.readers.units import SENSOR_NAMES


def _array(name: str, length: int = 3) -> tuple[str, ...]:
    return tuple(f"{name}[{index}]" for index in range(length))


# Where versions of PX4 log each sensor, best first: topic and fields.
_SOURCES: Mapping[str, Sequence[tuple[str, Sequence[str]]]] = {
    "gyr": (
        ("sensor_combined", _array("gyro_rad")),
        ("sensor_combined", _array("gyro_rad_s")),
        ("vehicle_angular_velocity", _array("xyz")),
        ("sensor_gyro", "xyz"),
    ),
    "acc": (
        ("sensor_combined", _array("accelerometer_m_s2")),
        ("vehicle_acceleration", _array("xyz")),
        ("sensor_accel", "xyz"),
    ),
    "mag": (
        ("sensor_combined", _array("magnetometer_ga")),
        ("vehicle_magnetometer", _array("magnetometer_ga")),
        ("sensor_mag", "xyz"),
    ),
    "truth": (("vehicle_attitude_groundtruth", _array("q", 4)),),
}
_DRIVER_TOPICS = ("sensor_gyro", "sensor_accel", "sensor_mag")
_UNITS = {"gyr": "rad/s", "acc": "m/s^2", "mag": "gauss"}
_FROM_NORTH_EAST_DOWN = np.array([0.0, 1.0, 0.0, 0.0])
_Topics = Mapping[tuple[str, int], Mapping[str, Any]]


def read(path: Path, options: ReadOptions) -> Log:
    """Read the voted sensors, or with a topic such as `sensor_gyro/1`, that IMU's own readings."""
    pyulog = import_extra("pyulog", "ulog", path)
    names = sorted({topic for sources in _SOURCES.values() for topic, _ in sources})
    with parsing(path, "a ULog"), redirect_stdout(io.StringIO()):
        ulog = pyulog.ULog(str(path), names)
    topics = {(each.name, each.multi_id): each.data for each in ulog.data_list}
    log = Log(path, "PX4 ULog", {}, truth_is_anchored=True)
    if ulog.file_corruption:
        log.notes.append("Skipped damaged parts of the log.")
    instance = _chosen_instance(path, topics, options.topic)
    clocks = {key: _clock(*key, fields) for key, fields in topics.items()}
    for sensor, sources in _SOURCES.items():
        own = instance is not None and sensor in ("gyr", "acc")
        for topic, fields in sources[-1:] if own else sources:
            key = topic, (instance or 0) if own else 0
            if all(field in topics.get(key, ()) for field in fields):
                values = np.column_stack([topics[key][field] for field in fields]).astype(float)
                limits.check_samples(len(values), path)
                if sensor == "mag" and not values.any():
                    continue
                if sensor == "truth":
                    values = quaternion.multiply(_FROM_NORTH_EAST_DOWN, values)
                log.channels[sensor] = Channel(topic, values, clocks[key], _UNITS.get(sensor))
                break
        if sensor in ("gyr", "acc") and sensor not in log.channels:
            raise InputError(
                f"{path}: the log has no {SENSOR_NAMES[sensor]} data; log {sources[0][0]}"
            )
    used = {channel.clock.label for channel in log.channels.values() if channel.clock}
    drivers = [key for key in sorted(clocks) if key[0] in _DRIVER_TOPICS]
    if spare := [f"{key[0]}/{key[1]}" for key in drivers if clocks[key].label not in used]:
        remedy = "; choose a gyroscope with --topic" if "gyro" in "".join(spare) else ""
        log.notes.append(f"The log also holds {', '.join(spare)}{remedy}.")
    raw = [each.label for each in log.channels.values() if each.label in _DRIVER_TOPICS]
    if raw:
        log.notes.append(
            f"Took {' and '.join(raw)} as logged, without PX4's calibration and mounting rotation."
        )
    return log


def _chosen_instance(path: Path, topics: _Topics, topic: str | None) -> int | None:
    choices: dict[str, int | None] = {
        f"{name}/{number}": number for name, number in topics if name == "sensor_gyro"
    }
    if ("sensor_combined", 0) in topics:
        choices["sensor_combined"] = None
    if topic is not None and topic not in choices:
        raise InputError(f"{path}: no topic '{topic}'; {suggest(topic, choices)}")
    return choices.get(topic or "")


def _clock(topic: str, instance: int, fields: Mapping[str, Any]) -> Clock:
    sampled = fields.get("timestamp_sample")
    stamps = sampled if sampled is not None and sampled.any() else fields["timestamp"]
    return Clock(f"{topic}/{instance}" if instance else topic, stamps.astype(float), 1e-6)

"""ROS 1 bags, ROS 2 bags in SQLite or MCAP, and single MCAP files."""

from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from harness.core import limits
from harness.core.arrays import Floats, Integers
from harness.core.errors import InputError, suggest
from harness.readers.extras import import_extra, parsing
from harness.readers.log import Channel, Clock, Log
from harness.readers.options import ReadOptions
from harness.readers.physics import unit_of_gravity
from harness.readers.turning import usual_length
from harness.readers.units import SENSOR_NAMES

ROS1_SIGNATURE = b"#ROSBAG"

_IMU = "sensor_msgs/msg/Imu"
_MEMBERS = {
    _IMU: {"gyr": "angular_velocity", "acc": "linear_acceleration"},
    "sensor_msgs/msg/MagneticField": {"mag": "magnetic_field"},
    "geometry_msgs/msg/Vector3Stamped": {"mag": "vector"},
}
_UNITS = {"angular_velocity": "rad/s", "linear_acceleration": "m/s^2", "magnetic_field": "T"}
_LONGER_THAN_A_BAG = 10**15
"""Nanoseconds. A simulator's clock does start at zero."""
_REMEDY = "if recording was cut short, run 'rosbag reindex', 'ros2 bag reindex' or 'mcap recover'"


@dataclass(frozen=True)
class _Bag:
    connections: list[Any]
    messages: Callable[[list[Any]], Iterator[tuple[Any, int, bytes]]]
    deserialize: Callable[[bytes, str], Any]


@dataclass
class _Topic:
    name: str
    members: dict[str, str]
    connections: list[Any]
    stamps: "array[int]" = field(default_factory=lambda: array("q"))
    arrivals: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))

    @property
    def count(self) -> int:
        return sum(connection.msgcount for connection in self.connections)

    def readings(self, sensor: str) -> Floats:
        rows = np.frombuffer(self.values).reshape(-1, len(self.members), 3)
        return rows[:, list(self.members).index(sensor)]

    def has_gravity(self) -> bool:
        return unit_of_gravity(usual_length(self.readings("acc"))) is not None


def read(path: Path, options: ReadOptions) -> Log:
    """Read an Imu topic and the magnetic field that is published nearest to it."""
    log = Log(path, "ROS bag", {})
    with parsing(path, "a ROS bag", _REMEDY), _open(path) as bag:
        topics = _find_topics(bag)
        sources = _choose_imu(bag, topics, log, options.topic)
        fields = [topic for topic in topics if "mag" in topic.members]
        if fields and not options.no_mag:
            namespace = set(sources["gyr"].name.split("/"))
            sources["mag"] = max(
                fields, key=lambda each: len(namespace & set(each.name.split("/")))
            )
            _load(bag, sources["mag"], path)
    clocks = _clocks(list(sources.values()), log.notes)
    for sensor, topic in sources.items():
        unit = _UNITS.get(topic.members[sensor])
        log.channels[sensor] = Channel(topic.name, topic.readings(sensor), clocks[topic.name], unit)
    return log


@contextmanager
def _open(path: Path) -> Iterator[_Bag]:
    """Our three messages have never changed, so no definition in the bag needs to be sound."""
    typesys = import_extra("rosbags.typesys", "ros", path)
    if _is_ros1(path):
        module, decode = (
            "rosbag1",
            typesys.get_typestore(typesys.Stores.ROS1_NOETIC).deserialize_ros1,
        )
    else:
        module, decode = "rosbag2", typesys.get_typestore(typesys.Stores.LATEST).deserialize_cdr
    with import_extra(f"rosbags.{module}", "ros", path).Reader(path) as reader:
        yield _Bag(reader.connections, reader.messages, decode)


def _is_ros1(path: Path) -> bool:
    if path.is_dir():
        return False
    with path.open("rb") as file:
        return file.read(len(ROS1_SIGNATURE)) == ROS1_SIGNATURE


def _find_topics(bag: _Bag) -> list[_Topic]:
    topics: dict[str, _Topic] = {}
    for each in bag.connections:
        is_other_vector = (
            each.msgtype.endswith("Vector3Stamped") and "mag" not in each.topic.lower()
        )
        if each.msgtype in _MEMBERS and each.msgcount and not is_other_vector:
            topic = topics.setdefault(each.topic, _Topic(each.topic, _MEMBERS[each.msgtype], []))
            topic.connections.append(each)
    return list(topics.values())


def _choose_imu(bag: _Bag, topics: list[_Topic], log: Log, wanted: str | None) -> dict[str, _Topic]:
    """The fullest topic with gravity. Some cameras give each sensor an Imu topic of its own."""
    imus = [topic for topic in topics if "gyr" in topic.members]
    names = [topic.name for topic in imus]
    if not imus:
        listing = ", ".join(sorted({each.topic for each in bag.connections})[:10]) or "none"
        raise InputError(f"{log.path}: no {_IMU} messages (topics: {listing}); record the IMU too")
    if wanted and wanted.strip("/") not in [name.strip("/") for name in names]:
        raise InputError(f"{log.path}: no IMU topic '{wanted}'; {suggest(wanted, names)}")
    imus.sort(key=lambda each: (each.name.strip("/") != (wanted or "").strip("/"), -each.count))
    sources: dict[str, _Topic] = {}
    for topic in imus:
        _load(bag, topic, log.path)
        present = [sensor for sensor in topic.members if topic.readings(sensor).any()]
        if len(present) == 2 and not wanted and (len(sources) < 2 or topic.has_gravity()):
            sources = dict.fromkeys(present, topic)
        sources = dict.fromkeys(present, topic) | sources
        if len(sources) == 2 and (wanted or sources["acc"].has_gravity()):
            break
    for sensor in {"gyr", "acc"} - sources.keys():
        raise InputError(
            f"{log.path}: the {SENSOR_NAMES[sensor]} reads only zeros in {', '.join(names)}; "
            "record the driver's raw topic"
        )
    others = set(names) - {topic.name for topic in sources.values()}
    if others and not wanted:
        log.notes.append(f"The bag also holds {', '.join(sorted(others))}; choose with --topic.")
    return sources


def _load(bag: _Bag, topic: _Topic, path: Path) -> None:
    limits.check_samples(topic.count, path)
    for connection, arrival, raw in bag.messages(topic.connections):
        message = bag.deserialize(raw, connection.msgtype)
        topic.arrivals.append(arrival)
        topic.stamps.append(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)
        for member in topic.members.values():
            vector = getattr(message, member)
            topic.values.extend((vector.x, vector.y, vector.z))


def _clocks(topics: list[_Topic], notes: list[str]) -> dict[str, Clock]:
    """The headers' stamps, unless a driver left them unset or they are from another clock."""
    leading = topics[0]
    stamps = np.frombuffer(leading.stamps, np.int64)
    is_set = stamps != 0
    delays = np.frombuffer(leading.arrivals, np.int64)[is_set] - stamps[is_set]
    is_running = stamps.min() < stamps.max()
    delay = int(np.sort(delays)[len(delays) // 2]) if is_running else 0
    origin = leading.arrivals[0] - delay
    clocks = {}
    for topic in topics:
        ticks = np.frombuffer(topic.stamps, np.int64)
        if not (is_running and _overlap(ticks, stamps)):
            notes.append(f"The stamps of {topic.name} are unusable; used the times of arrival.")
            ticks = np.frombuffer(topic.arrivals, np.int64) - delay
        is_unset = (ticks == 0) & (origin > _LONGER_THAN_A_BAG)
        clocks[topic.name] = Clock(
            topic.name, np.where(is_unset, np.nan, ticks - origin), 1e-9, origin
        )
    return clocks


def _overlap(first: Integers, second: Integers) -> bool:
    first, second = first[first != 0], second[second != 0]
    return bool(first.size and max(first.min(), second.min()) < min(first.max(), second.max()))

"""ROS 1 bags, ROS 2 bags in SQLite or MCAP, and single MCAP files."""

from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from harness.core import limits
from harness.core.arrays import Floats, Integers
from harness.core.errors import InputError, suggest
from harness.readers.extras import parsing
from harness.readers.formats.ros_messages import IMU, ROS1_SIGNATURE, UNITS, Bag, Layout, open_bag
from harness.readers.log import Channel, Clock, Log
from harness.readers.options import ReadOptions
from harness.readers.physics import unit_of_gravity
from harness.readers.text.headings import sensor_of, split_words
from harness.readers.turning import usual_length
from harness.readers.units import SENSOR_NAMES

SIGNATURES = (ROS1_SIGNATURE, b"\x89MCAP", b"SQLite format 3")

_LONGER_THAN_A_BAG = 10**15
"""Nanoseconds. A simulator's clock does start at zero."""
_REMEDY = "if recording was cut short, run 'rosbag reindex', 'ros2 bag reindex' or 'mcap recover'"


@dataclass
class _Topic:
    name: str
    layout: Layout
    connections: list[Any]
    stamps: "array[int]" = field(default_factory=lambda: array("q"))
    arrivals: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))

    @property
    def members(self) -> Mapping[str, str]:
        return self.layout.vectors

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
    with parsing(path, "a ROS bag", _REMEDY), open_bag(path) as bag:
        topics = _find_topics(bag)
        sources = _choose_imu(bag, topics, log, options.topic)
        fields = [topic for topic in topics if "mag" in topic.members]
        if fields and not options.no_mag:
            namespace = set(sources["gyr"].name.split("/"))
            sources["mag"] = max(
                fields,
                key=lambda each: (
                    each is sources["gyr"],
                    len(namespace & set(each.name.split("/"))),
                ),
            )
            _load(bag, sources["mag"], path)
            if others := sorted(each.name for each in fields if each is not sources["mag"]):
                log.notes.append(f"For the magnetometer, passed over {', '.join(others)}.")
        log.notes += _unread(bag, topics)
    clocks = _clocks(list(sources.values()), log.notes)
    for sensor, topic in sources.items():
        unit = UNITS.get(topic.members[sensor].rpartition(".")[2])
        log.channels[sensor] = Channel(topic.name, topic.readings(sensor), clocks[topic.name], unit)
    return log


def _find_topics(bag: Bag) -> list[_Topic]:
    topics: dict[str, _Topic] = {}
    for each in bag.connections:
        if each.msgcount and (layout := bag.layout(each)):
            topics.setdefault(each.topic, _Topic(each.topic, layout, [])).connections.append(each)
    return list(topics.values())


def _unread(bag: Bag, topics: list[_Topic]) -> Iterator[str]:
    """Topics that sound like a magnetometer, where we found none."""
    if not any("mag" in topic.members for topic in topics):
        for each in bag.connections:
            if each.msgcount and "mag" in map(sensor_of, split_words(each.topic)):
                yield f"Left out {each.topic}, since its type {each.msgtype} is not read."


def _refuse_without_imu(bag: Bag, path: Path) -> NoReturn:
    kinds = {each.topic: each.msgtype for each in bag.connections if each.msgcount}
    names = sorted(kinds, key=lambda name: ("imu" not in f"{name} {kinds[name]}".lower(), name))
    listing = ", ".join(f"{name} is {kinds[name]}" for name in names[:10]) or "it is empty"
    raise InputError(
        f"{path}: only {IMU} is read, alone or inside a type that the bag defines, and no topic "
        f"has it ({listing}); export the IMU's topic as CSV, or publish it as that type"
    )


def _choose_imu(bag: Bag, topics: list[_Topic], log: Log, wanted: str | None) -> dict[str, _Topic]:
    """The fullest topic with gravity. Some cameras give each sensor an Imu topic of its own."""
    imus = [topic for topic in topics if "gyr" in topic.members]
    names = [topic.name for topic in imus]
    if not imus:
        _refuse_without_imu(bag, log.path)
    if wanted and wanted.strip("/") not in [name.strip("/") for name in names]:
        raise InputError(f"{log.path}: no IMU topic '{wanted}'; {suggest(wanted, names)}")
    imus.sort(key=lambda each: (each.name.strip("/") != (wanted or "").strip("/"), -each.count))
    sources: dict[str, _Topic] = {}
    for topic in imus:
        _load(bag, topic, log.path)
        present = [sensor for sensor in ("gyr", "acc") if topic.readings(sensor).any()]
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


def _load(bag: Bag, topic: _Topic, path: Path) -> None:
    if topic.arrivals:
        return
    limits.check_samples(topic.count, path)
    vectors = [attrgetter(member) for member in topic.members.values()]
    stamps = [attrgetter(member) for member in topic.layout.stamps]
    for arrival, message in bag.messages(topic.connections):
        topic.arrivals.append(arrival)
        times = (stamp.sec * 10**9 + stamp.nanosec for stamp in (get(message) for get in stamps))
        topic.stamps.append(next(filter(None, times), 0))
        for vector in (get(message) for get in vectors):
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

"""The messages of a ROS bag, and where in them the readings are."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.readers.extras import import_extra

ROS1_SIGNATURE = b"#ROSBAG"
IMU = "sensor_msgs/msg/Imu"
UNITS = {"angular_velocity": "rad/s", "linear_acceleration": "m/s^2", "magnetic_field": "T"}

_HEADER = "std_msgs/msg/Header"
_VECTOR = "geometry_msgs/msg/Vector3Stamped"
_MEMBERS = {
    IMU: {"gyr": "angular_velocity", "acc": "linear_acceleration"},
    "sensor_msgs/msg/MagneticField": {"mag": "magnetic_field"},
    _VECTOR: {"mag": "vector"},
}
_DEEPEST = 3


@dataclass(frozen=True)
class Layout:
    """Paths of attributes in a message, such as `imu.angular_velocity`."""

    vectors: Mapping[str, str]
    """By sensor."""
    stamps: tuple[str, ...]
    """The best first. Drivers often fill in only the outer header."""


class Bag:
    """An open bag. The standard messages have never changed, so only other definitions are read."""

    def __init__(self, reader: Any, typesys: Any, *, is_ros1: bool) -> None:
        self.connections: list[Any] = reader.connections
        self._reader, self._typesys = reader, typesys
        stores = typesys.Stores
        self._store = typesys.get_typestore(stores.ROS1_NOETIC if is_ros1 else stores.LATEST)
        self._decode = self._store.deserialize_ros1 if is_ros1 else self._store.deserialize_cdr

    def messages(self, connections: list[Any]) -> Iterator[tuple[int, Any]]:
        """Each message with its time of arrival."""
        for connection, arrival, raw in self._reader.messages(connections):
            yield arrival, self._decode(raw, connection.msgtype)

    def layout(self, connection: Any) -> Layout | None:
        """Where a connection's messages hold readings, if they do."""
        if connection.msgtype not in _MEMBERS and not self._learn(connection):
            return None
        vectors: dict[str, str] = {}
        stamps = []
        for prefix, kind in self._parts(connection.msgtype, "", _DEEPEST):
            if kind == _HEADER:
                stamps.append(f"{prefix}stamp")
            elif kind != _VECTOR or "mag" in f"{connection.topic} {prefix}".lower():
                own = {sensor: prefix + name for sensor, name in _MEMBERS[kind].items()}
                stamps.insert(
                    0 if kind == IMU and "gyr" not in vectors else len(stamps),
                    f"{prefix}header.stamp",
                )
                vectors = own | vectors
        return Layout(vectors, tuple(stamps)) if vectors else None

    def _learn(self, connection: Any) -> bool:
        """Take in the definition of a custom type, if it mentions a standard one of ours."""
        text = connection.msgdef.data
        if not any(kind in text or kind.replace("/msg", "") in text for kind in list(_MEMBERS)[:2]):
            return False
        if connection.msgdef.format.name == "IDL":
            parts = text.split("=" * 80 + "\n")[1:]
            found = [self._typesys.get_types_from_idl(part.partition("\n")[2]) for part in parts]
        else:
            found = [self._typesys.get_types_from_msg(text, connection.msgtype)]
        known = self._store.fielddefs
        self._store.register({k: v for each in found for k, v in each.items() if k not in known})
        return connection.msgtype in known

    def _parts(self, kind: str, prefix: str, depth: int) -> Iterator[tuple[str, str]]:
        """The standard messages within a message, other than in arrays."""
        if kind in _MEMBERS or kind == _HEADER:
            yield prefix, kind
        elif depth and kind in self._store.fielddefs:
            for name, (node, inner) in self._store.fielddefs[kind][1]:
                if node.name == "NAME":
                    yield from self._parts(inner, f"{prefix}{name}.", depth - 1)


@contextmanager
def open_bag(path: Path) -> Iterator[Bag]:
    """A ROS 1 bag, or a ROS 2 bag by its folder or a file in it."""
    typesys = import_extra("rosbags.typesys", "ros", path)
    is_ros1 = False
    if not path.is_dir():
        with path.open("rb") as file:
            is_ros1 = file.read(len(ROS1_SIGNATURE)) == ROS1_SIGNATURE
    module = import_extra(f"rosbags.rosbag{1 if is_ros1 else 2}", "ros", path)
    with module.Reader(path) as reader:
        yield Bag(reader, typesys, is_ros1=is_ros1)

"""From the numbers in a firmware's memory to quaternions as imu-hil has them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product

import numpy as np

from harness.core import quaternion
from harness.core.arrays import Floats

_HALF = math.sqrt(0.5)
_ORDERS = ("wxyz", "xyzw")
# How the earth's axes lie, and with them the body's: north-east-down has forward-right-down.
_FRAMES = {
    "nwu": ((1, 0, 0, 0), (1, 0, 0, 0)),
    "enu": ((_HALF, 0, 0, -_HALF), (1, 0, 0, 0)),
    "ned": ((0, 1, 0, 0), (0, -1, 0, 0)),
}


@dataclass(frozen=True)
class Convention:
    """What four numbers mean as a quaternion, or fewer as roll, pitch and yaw."""

    earth_frame: str = "nwu"
    rotation: str = "sensor_to_earth"
    quaternion_order: str = "wxyz"
    euler_order: str = "zyx"
    euler_unit: str = "deg"

    def quaternions(self, numbers: Floats) -> Floats:
        """One for each row. Its norm stays as it is."""
        with np.errstate(all="ignore"):
            if (count := numbers.shape[1]) < 4:
                own = self._from_euler(np.pad(numbers, ((0, 0), (0, 3 - count))))
            else:
                own = numbers[:, [self.quaternion_order.index(part) for part in "wxyz"]]
            if self.rotation != "sensor_to_earth":
                own = quaternion.conjugate(own)
            earth, body = np.array(_FRAMES[self.earth_frame], dtype=float)
            return quaternion.multiply(quaternion.multiply(earth, own), body)

    def others(self, is_euler: bool) -> Iterator[tuple["Convention", list[str]]]:
        """Each usual convention, this one first, with the keys that declare it."""
        choices = {
            "earth_frame": tuple(_FRAMES),
            "rotation": ("sensor_to_earth", "earth_to_sensor"),
            **({"euler_unit": ("deg", "rad")} if is_euler else {"quaternion_order": _ORDERS}),
        }
        yield self, []
        for values in product(*choices.values()):
            changes = dict(zip(choices, values, strict=True))
            if keys := [f'{k} = "{v}"' for k, v in changes.items() if v != getattr(self, k)]:
                yield replace(self, **changes), keys

    def _from_euler(self, angles: Floats) -> Floats:
        radians = np.radians(angles) if self.euler_unit == "deg" else angles
        axes = ["xyz".index(axis) for axis in self.euler_order]
        turns = (quaternion.from_rotation_vector(radians * np.eye(3)[axis]) for axis in axes)
        return reduce(quaternion.multiply, turns)

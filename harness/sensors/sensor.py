"""A sensor as it is soldered to a board: its dies, its pins and the way it lies."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from harness.core.errors import InputError, suggest
from harness.core.recording import Recording
from harness.sensors.auxiliary import Hub
from harness.sensors.die import Die
from harness.sensors.faults import BusFault
from harness.sensors.motion import Motion, axes_matrix
from harness.sensors.pins import Wave
from harness.sensors.record import Delivery, SensorFinding


@dataclass(frozen=True)
class Pin:
    """An output of a die."""

    die: Die
    name: str

    def wave(self, now: float) -> Wave:
        """What it does from now on."""
        return self.die.pin_wave(self.name, now)


class Sensor:
    """Dies in one package. `axes` says where the package's x, y and z point on the board.

    A magnetometer that shares the package with a `Hub` is on that one's auxiliary bus.
    """

    def __init__(
        self,
        chip: str,
        dies: Mapping[str, Die],
        axes: str = "x,y,z",
        address: int | Mapping[str, int] | None = None,
    ) -> None:
        self.chip, self.dies = chip, dict(dies)
        self.faults: tuple[BusFault, ...] = ()
        """Those of the recording that it feels, in the board's time."""
        mounting = axes_matrix(axes)
        if np.linalg.det(mounting) < 0:
            raise InputError(
                f"axes: '{axes}' is a mirror image, and no chip can be mounted so; change one sign"
            )
        first, *others = self.dies.values()
        for die in self.dies.values():
            for channel in die.channels:
                channel.matrix = channel.matrix @ mounting
        if isinstance(first, Hub):
            for die in others:
                self._put_on_auxiliary_bus(die)
        self.pins = {
            name: Pin(die, name) for die in self.dies.values() if not die.host for name in die.pins
        }
        if address is not None:
            self._strap(address)

    def attach(self, other: "Sensor") -> None:
        """Put another sensor on the auxiliary bus. Its dies and pins become this one's."""
        for die in other.dies.values():
            self._put_on_auxiliary_bus(die)
            self.dies[f"auxiliary {len(self.dies)}"] = die
        self.pins |= {f"auxiliary {name}": pin for name, pin in other.pins.items()}

    def feel(self, recording: Recording, start: float) -> None:
        """Sample this recording, which begins at the board's time `start`, and record afresh."""
        motion, shift = Motion(recording, start), start - float(recording.time[0])
        self.faults = tuple(
            replace(span, start=span.start + shift, end=span.end + shift)
            for span in recording.disturbances
            if isinstance(span, BusFault)
        )
        for die in self.dies.values():
            die.feel(motion)
            die.suffer(self.faults)

    def deliveries(self, now: float) -> dict[str, Delivery]:
        """What was made and read since `feel`, by "gyr", "acc" and "mag". Of two, the more read."""
        for die in self.dies.values():
            die.catch_up(now)
        found = [(c.quantity, c.delivery()) for die in self.dies.values() for c in die.channels]
        return dict(sorted(found, key=lambda pair: len(pair[1].read_at)))

    @property
    def findings(self) -> list[SensorFinding]:
        """What was wrong in setting it up, and in reading it since `feel`, earliest first."""
        found = (each for die in self.dies.values() for each in die.findings.all())
        return sorted(found, key=lambda each: each.time)

    def _put_on_auxiliary_bus(self, die: Die) -> None:
        hub = next(iter(self.dies.values()))
        if not isinstance(hub, Hub):
            raise InputError(f"the {self.chip} has no auxiliary bus; put the {die.name} on a bus")
        if any(each.address == die.address for each in hub.auxiliary):
            raise InputError(f"address: 0x{die.address:02X} is taken on the auxiliary bus")
        hub.auxiliary.append(die)
        die.host = hub

    def _strap(self, address: int | Mapping[str, int]) -> None:
        if isinstance(address, int):
            fitting = (name for name, die in self.dies.items() if address in die.addresses)
            address = {next(fitting, next(iter(self.dies))): address}
        for name, value in address.items():
            if name not in self.dies:
                raise InputError(
                    f"address: the {self.chip} has no '{name}'; {suggest(name, self.dies)}"
                )
            die = self.dies[name]
            if value not in die.addresses:
                choices = " or ".join(f"0x{each:02X}" for each in die.addresses)
                hint = ", without the read bit" if value >> 1 in die.addresses else ""
                raise InputError(
                    f"address: the {die.name} is never at 0x{value:02X}; give {choices}{hint}"
                )
            die.address = value

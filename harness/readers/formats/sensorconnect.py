"""CSV of MicroStrain's SensorConnect, whose headings name a device and a channel, but no unit."""

import re
from dataclasses import replace

from harness.readers.axes import UNCHANGED
from harness.readers.formats import delimited
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.text.table import Table
from harness.readers.units import FACTORS

_UNITS = {
    "scaledGyro": "rad/s",
    "deltaTheta": "rad/s",
    "estAngularRate": "rad/s",
    "scaledAccel": "g",
    "deltaVel": "g",
    "estCompensatedAccel": "m/s^2",
    "estLinearAccel": "m/s^2",
    "scaledMag": "gauss",
}
_CHANNEL = re.compile(rf"\b({'|'.join(_UNITS)})X")


def matches(table: Table) -> bool:
    """Whether the table has one of the channels, behind the name of an inertial device."""
    return any(each.startswith("inertial-") and _CHANNEL.search(each) for each in table.headings)


def read(table: Table, options: ReadOptions) -> Log:
    """Read the readings, or the increments of angle and velocity."""
    log = delimited.read(table, options, "SensorConnect export")
    for name, channel in log.channels.items():
        found = _CHANNEL.search(channel.label)
        if found and _UNITS[found[1]] in FACTORS.get(name.split()[0], ()):
            log.channels[name] = replace(channel, unit=channel.unit or _UNITS[found[1]])
    log.amend("acc", axes=UNCHANGED)  # z is down, and the sign is the usual one
    return log

"""Options that say how to read a recording."""

from typing import TYPE_CHECKING

from harness.bench.options.table import Option, Values
from harness.core.errors import InputError

if TYPE_CHECKING:
    from harness.readers import ReadOptions

_UNSET = (None, False)

OPTIONS = (
    Option(
        "columns",
        "what the columns hold: in order, as in time,acc,gyr,skip,mag_y,mag_x,mag_z, "
        "or by heading, as in gyr_x=RollRate,gyr_y=PitchRate",
        "LIST",
    ),
    Option("rate", "samples a second; replaces the file's timestamps", "HZ"),
    Option("time-unit", "s, ms, us, ns or min", "UNIT"),
    Option("gyr-unit", "rad/s, deg/s, mdeg/s, mrad/s or rpm", "UNIT"),
    Option("acc-unit", "m/s^2, g, mg, cm/s^2, mm/s^2 or ft/s^2", "UNIT"),
    Option("mag-unit", "uT, nT, mT, T, gauss, mgauss or a.u.", "UNIT"),
    Option("gyr-scale", "one count of the gyroscope, in its unit", "FACTOR"),
    Option("acc-scale", "one count of the accelerometer, in its unit", "FACTOR"),
    Option("mag-scale", "one count of the magnetometer, in its unit", "FACTOR"),
    Option("axes", "turn the device: the file's axes that become x, y, z, as in y,x,-z", "AXES"),
    Option("gyr-axes", "the same for the gyroscope alone", "AXES"),
    Option("acc-axes", "the same for the accelerometer alone", "AXES"),
    Option("mag-axes", "the same for the magnetometer alone", "AXES"),
    Option("decimal", "the decimal mark: point or comma", "MARK"),
    Option("topic", "which IMU, topic or sheet, where a file holds several", "NAME"),
    Option("no-mag", "leave the magnetometer out"),
)


def read_options(values: Values) -> "ReadOptions":
    """The checked options. Only those that were given count as set."""
    from harness.core.schema import validate
    from harness.readers import ReadOptions

    given = {each.key: values[each.key] for each in OPTIONS if values.get(each.key) not in _UNSET}
    try:
        return validate(given, ReadOptions, "")
    except InputError as error:
        key, _, reason = str(error).partition(": ")
        raise InputError(f"--{key.replace('_', '-')}: {reason}") from error

"""The RepoIMU data set (Szczęsna et al., 2016): a header of two rows, and Vicon orientations."""

from harness.readers.formats import delimited
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.text.table import Table

_UNITS = {"gyr": "rad/s", "acc": "m/s^2", "mag": "a.u."}


def matches(table: Table) -> bool:
    """Whether the table has RepoIMU's headings."""
    return table.find("Vicon Orientation W", "IMU Gyroscope X") is not None


def read(table: Table, options: ReadOptions) -> Log:
    """Read a trial. Its truth counts from the first pose, and so needs anchoring to the earth."""
    log = delimited.read(table, options, "RepoIMU trial")
    for sensor, unit in _UNITS.items():
        log.amend(sensor, unit=unit)
    return log

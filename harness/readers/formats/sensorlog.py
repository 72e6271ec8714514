"""CSV of the SensorLog app for iOS and watchOS, which keeps Core Motion's names and signs."""

from harness.readers.formats import delimited
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.signs import reverse_for_ios
from harness.readers.text.table import Table, squeeze

_OWN_HEADINGS = ("accelerometeraccelerationx", "motionuseraccelerationx")


def matches(table: Table) -> bool:
    """Whether the table has the app's headings, which early versions write without units."""
    return any(squeeze(heading).startswith(_OWN_HEADINGS) for heading in table.headings)


def read(table: Table, options: ReadOptions) -> Log:
    """Read the sensors' own columns, or else those of device motion."""
    log = delimited.read(table, options, "SensorLog export", knows_the_sign=True)
    log.amend("gyr", unit="rad/s")
    log.amend("acc", unit="g")
    reverse_for_ios(log, options)
    return log

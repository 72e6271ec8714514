"""CSV exports of the phyphox app: a file per sensor, in any of its separators and languages."""

from itertools import islice

from harness.readers.formats import delimited
from harness.readers.log import Log
from harness.readers.options import ReadOptions
from harness.readers.text.headings import parse_heading
from harness.readers.text.opening import try_table
from harness.readers.text.table import Table

_MOST_FILES = 12


def _sensor(table: Table) -> str | None:
    """Its sensor, if the table is seconds and three axes with a unit, with or without a norm."""
    headings = [parse_heading(heading) for heading in table.headings if heading]
    sensors = [each.sensor_by_unit for each in headings if each.axis and each.sensor_by_unit]
    is_timed = any(each.brackets == ("s",) for each in headings)
    return sensors[0] if is_timed and len(sensors) == 3 and len(headings) <= 5 else None


def matches(table: Table) -> bool:
    """Whether the table looks like one of the app's sensor files."""
    return _sensor(table) is not None


def read(table: Table, options: ReadOptions) -> Log:
    """Read an export. Its headings say everything, and it signs acceleration alike on any phone."""
    return delimited.read(table, options, "phyphox export", _rest_of_export(table, options) or None)


def _rest_of_export(table: Table, options: ReadOptions) -> list[Table]:
    """Experiments name their files freely. A folder with one file per sensor needs no names."""
    paths = list(islice(table.path.parent.glob("[!.]*.csv"), _MOST_FILES + 1))
    found = (try_table(path, options) for path in paths if path.name != table.path.name)
    others = [each for each in found if each and matches(each)]
    sensors = [_sensor(each) for each in (table, *others)]
    is_export = len(sensors) == len(paths) or (table.path.parent / "meta").is_dir()
    return others if is_export and len(set(sensors)) == len(sensors) else []

"""Tables whose columns would read without complaint, and wrongly."""

import re
from itertools import pairwise

from harness.core.errors import InputError
from harness.readers.text.cells import is_time, looks_numeric
from harness.readers.text.table import SPACES, Table, extent, squeeze

_DEVICE = re.compile(r"(device|node|imu)(id|name)?|sensor(id|name)|(mac)?address|mac")
_VAGUE = ("id", "sensor", "addr", "channel", "source", "unit")
"""These name a device only if their values take turns."""


def check_width(table: Table) -> None:
    """Headings can be trusted only if they line up with the cells."""
    filled = sorted(map(extent, table.sample))[len(table.sample) // 2]
    if filled > len(table.headings):
        raise InputError(
            f"{table.path}: the rows have {filled} cells under {len(table.headings)} headings; "
            "if commas mark decimals too, export with semicolons, else give --columns in order"
        )
    if table.delimiter == SPACES and filled < len(table.headings):
        raise InputError(
            f"{table.path}: spaces part {filled} cells but {len(table.headings)} headings; "
            "export with commas or tabs, or give --columns in order"
        )


def check_one_device(table: Table) -> None:
    """Rows of several devices or sensors, taken as one, would look like a violent shaking."""
    for column in range(table.width):
        names = [cell.strip()[:30] for cell in table.cells_of(column)]
        if not 1 < len(set(names)) <= len(table.sample) / 3:
            continue
        takes_turns = sum(one != other for one, other in pairwise(names)) > 0.9 * len(names)
        if column < len(table.headings):
            heading = squeeze(table.headings[column])
            is_a_name = bool(_DEVICE.fullmatch(heading)) or (takes_turns and heading in _VAGUE)
        else:
            is_a_name = takes_turns and not any(looks_numeric(n) or is_time(n) for n in names)
        if is_a_name:
            devices = sorted(set(names))
            raise InputError(
                f"{table.path}: {table.label([column])} shows rows of {len(devices)} devices "
                f"({', '.join(devices[:3])}); save each device's rows as a file of its own"
            )

"""Any table whose header tells the columns, in one file or in a file per sensor."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from harness.readers.log import Channel, Log
from harness.readers.options import ReadOptions
from harness.readers.signs import MAY_BE_IOS
from harness.readers.text.channels import read_channels, require_sensors
from harness.readers.text.clocks import find_clock
from harness.readers.text.companions import companions
from harness.readers.text.roles import Group, find_groups, unknown_vectors
from harness.readers.text.table import Table

Choice = Mapping[str, tuple[Table, Group]]

_ESSENTIAL = {"gyr", "acc"}


def read(
    table: Table,
    options: ReadOptions,
    name: str | None = None,
    others: Sequence[Table] | None = None,
    *,
    knows_the_sign: bool = False,
) -> Log:
    """Read every candidate for each sensor: a table's, and those of `others` or its companions."""
    notes: list[str] = []
    own = find_groups(table, options)
    if options.columns and (options.is_positional or own.keys() >= _ESSENTIAL):
        others = ()
    elif others is None:
        others = companions(table, options, notes)
    found = {sensor: (table, group) for sensor, group in own.items()}
    for place, other in enumerate(others, start=1):
        _add_companion(found, other, place, options, notes)
    require_sensors(table, own, found)
    is_user = "user" in found["acc"][1].words and "gravity" in found
    if is_user and not (knows_the_sign or options.acc_axes):
        notes.append(MAY_BE_IOS)
    if not options.is_positional and (unknown := unknown_vectors(table, own)):
        notes.append(f"Found no use for {unknown}; if that is a sensor, name it with --columns.")
    channels = read_choice(found, options, notes)
    return Log(table.path, name or table.kind, channels, table.stated_rate(), notes=notes)


def _add_companion(
    found: dict[str, tuple[Table, Group]],
    table: Table,
    place: int,
    options: ReadOptions,
    notes: list[str],
) -> None:
    """Among equals the earlier table wins."""
    options = options.without_columns()
    groups = find_groups(table, options)
    if found.keys() >= _ESSENTIAL and groups.keys() >= _ESSENTIAL:
        return  # a recording of its own
    is_whole = found.keys() >= _ESSENTIAL and found["gyr"][0] is found["acc"][0]
    for name, group in groups.items():
        if is_whole and not find_clock(table, options, group):
            notes.append(f"Left out {table.label(group.columns)} of {table.path.name}: no times.")
            continue
        sensor = name.split()[0]
        key = f"{sensor} {place} {name}" if sensor in found else sensor
        found[key] = table, replace(group, place=place)


def read_choice(chosen: Choice, options: ReadOptions, notes: list[str]) -> dict[str, Channel]:
    """Read each sensor from its table, and each table once."""
    channels: dict[str, Channel] = {}
    tables = {id(table): table for table, _ in chosen.values()}
    is_several = len({table.path for table in tables.values()}) > 1
    for table in tables.values():
        groups = {sensor: group for sensor, (own, group) in chosen.items() if own is table}
        source = replace(table, is_one_of_several=is_several)
        is_beside = any(group.place for group in groups.values())
        channels |= read_channels(
            source, groups, options.without_columns() if is_beside else options, notes
        )
    return channels

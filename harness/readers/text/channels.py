"""From chosen columns to channels."""

from collections.abc import Collection, Mapping, Sequence

from harness.core.errors import InputError
from harness.readers.log import Channel
from harness.readers.options import ReadOptions
from harness.readers.text.body import read_columns
from harness.readers.text.clocks import find_clock, is_temperature, make_clock, stamp_columns
from harness.readers.text.roles import WITHOUT_GRAVITY, Group, given_roles
from harness.readers.text.table import Table, extent
from harness.readers.units import SENSOR_NAMES

_LISTED = 12


def read_channels(
    table: Table,
    groups: Mapping[str, Group],
    options: ReadOptions,
    notes: list[str],
    clock: tuple[int, bool] | None = None,
) -> dict[str, Channel]:
    """Read the groups, each with the clock that `find_clock` gives it, unless one is named."""
    chosen = {name: clock or find_clock(table, options, group) for name, group in groups.items()}
    stamps = {each for each in chosen.values() if each}
    wanted: dict[str, Sequence[int]] = {name: group.columns for name, group in groups.items()}
    times: dict[str, Sequence[int]] = {str(each): stamp_columns(table, each[0]) for each in stamps}
    notes += table.notes
    read = read_columns(table, wanted | times, notes, times)
    clocks = {
        each: make_clock(table, *each, read[str(each)], table.label(each[:1])) for each in stamps
    }
    for each, found in list(clocks.items()):
        if (
            is_temperature(table, each[0], found)
            and each[0] not in given_roles(table, options).values()
        ):
            notes.append(f"Took {found.label} for a temperature, since it goes up and down.")
            del clocks[each]
    return {
        name: Channel(
            table.label(group.columns),
            read[name].values,
            clocks.get(stamp) if (stamp := chosen[name]) else None,
            group.unit,
            read[name].blank,
            per_sample="increment" in group.words,
            is_linear=bool(group.words & WITHOUT_GRAVITY),
            rank=group.rank,
            option="" if group.place else group.option,
            source=table.path,
        )
        for name, group in groups.items()
    }


def require_sensors(table: Table, own: Collection[str], beside: Collection[str] = ()) -> None:
    """Refuse if neither a table nor those beside it have both sensors, and say what it has."""
    found = {*own, *beside}
    missing = [SENSOR_NAMES[sensor] for sensor in ("gyr", "acc") if sensor not in found]
    if not missing:
        return
    if not table.headings and not found:
        filled = max(extent(row) for row in table.sample if len(row) == table.width)
        raise InputError(
            f"{table.path}: {filled} columns of numbers and no header; give --columns (as in "
            "acc,gyr,mag,skip), the scales (--acc-scale with --acc-unit, --gyr-scale with "
            "--gyr-unit) and, unless one column is the time, the sample rate (--rate)"
        )
    among = f" among {_listing(table.headings)}" if any(table.headings) else ""
    spare = table.width - 3 * len(own)
    remedy = ", or name them with --columns" if spare >= 3 * len(missing) else ""
    raise InputError(
        f"{table.path}: no {' or '.join(missing)} columns{among}; export them too{remedy}"
    )


def _listing(headings: Sequence[str]) -> str:
    """The first headings. Long ones keep both ends, or all of them if two would look alike."""
    names = list(dict.fromkeys(filter(None, headings)))
    shown = names[:_LISTED]
    short = [name if len(name) < 40 else f"{name[:10]}...{name[-25:]}" for name in shown]
    listing = ", ".join(map(repr, short if len(set(short)) == len(shown) else shown))
    return listing + (", ..." if len(names) > _LISTED else "")

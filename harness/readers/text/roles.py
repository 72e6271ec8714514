"""Which columns hold what: by the headings, the file's name and the user's `columns`."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from harness.core.errors import InputError, suggest
from harness.readers.options import ROLES, SKIP, ReadOptions
from harness.readers.text.cells import looks_numeric
from harness.readers.text.headings import Heading, parse_heading, sensor_of, split_words
from harness.readers.text.soundness import check_one_device, check_width
from harness.readers.text.table import Table, squeeze
from harness.readers.units import SENSOR_NAMES, SENSORS

_AXES = {
    **dict.fromkeys((*SENSORS, "gravity"), ("xyz", "012", "123")),
    "truth": ("wxyz", "0123"),
}
_NOT_READINGS = frozenset(
    {"bias", "offset", "cov", "covariance", "std", "var", "variance", "error", "err", "setpoint"}
    | {"earth", "global", "world", "free", "accuracy", "status"}
    | {"valid", "flag", "flags", "ok", "ready", "healthy", "clip", "clipping", "saturated"}
)
_NO_SENSOR = _NOT_READINGS | set(
    split_words("q quat quaternion orientation euler angle pos position vel velocity")
)
WITHOUT_GRAVITY = frozenset(
    {"linear", "lin", "user", "lineare", "linéaire", "lineal", "without", "ohne", "sans"}
)
_UNCALIBRATED = {"raw", "uncal", "uncalibrated", "high", "true", "alpha", "increment", "motion"}
_SMOOTHED = re.compile(
    r"smooth\w*|filt\w*|lpf?|lowpass|avg|average\w*|mean|ema|kalman|kf|est|estimated?|heading"
)


@dataclass(frozen=True)
class Group:
    """The columns of one sensor, in the order of its axes."""

    columns: tuple[int, ...]
    unit: str | None = None
    words: frozenset[str] = frozenset()
    """What else the headings and the file's name say."""
    option: str = ""
    """What the user gives to have these columns rather than others."""
    place: int = 0
    """Of its file, among those of the recording."""

    @property
    def rank(self) -> tuple[int, int]:
        """Lower is better: a calibrated reading, then a raw one, a smoothed one, a linear one."""
        smoothed = any(map(_SMOOTHED.fullmatch, self.words))
        doubts = len(self.words & _UNCALIBRATED) + 2 * smoothed - ("unfilt" in self.words)
        return doubts + 4 * bool(self.words & WITHOUT_GRAVITY), self.place


def given_roles(table: Table, options: ReadOptions) -> dict[str, int]:
    """The columns that the user named."""
    entries = options.columns or ()
    if options.is_positional:
        if len(entries) > table.width:
            raise InputError(
                f"{table.path}: --columns lists {len(entries)} columns but the file has "
                f"{table.width}; list fewer"
            )
        return {role: index for index, role in enumerate(entries) if role != SKIP}
    pairs = (entry.partition("=") for entry in entries)
    return {role: _column_called(table, heading) for role, _, heading in pairs}


def _column_called(table: Table, heading: str) -> int:
    if found := table.find(heading):
        return found[0]
    bare = [squeeze(each.replace("[", "(").partition("(")[0]) for each in table.headings]
    if bare.count(squeeze(heading)) == 1:
        return bare.index(squeeze(heading))
    if heading.isdecimal() and 1 <= int(heading) <= table.width:
        return int(heading) - 1
    raise InputError(f"{table.path}: no column '{heading}'; {suggest(heading, table.headings)}")


def find_groups(table: Table, options: ReadOptions) -> dict[str, Group]:
    """Each complete set of columns for a sensor. Rivals have keys such as `acc 2`."""
    groups = _given_groups(table, given_roles(table, options))
    if options.is_positional:
        check_one_device(table)
        return groups
    taken = {column for group in groups.values() for column in group.columns}
    for sensor, candidates in _candidates(table, taken).items():
        if sensor not in groups and not (sensor == "mag" and options.no_mag):
            for place, group in enumerate(_complete(table, sensor, candidates, options.topic)):
                groups[f"{sensor} {place + 1}" if place else sensor] = group
    if groups:
        check_width(table)
        check_one_device(table)
    return groups


def _given_groups(table: Table, given: Mapping[str, int]) -> dict[str, Group]:
    groups = {}
    for sensor, prefix in (*((each, f"{each}_") for each in SENSORS), ("truth", "true_q")):
        roles = [role for role in ROLES if role.startswith(prefix)]
        if missing := [role for role in roles if role not in given]:
            if len(missing) < len(roles):
                raise InputError(f"{table.path}: --columns lacks {missing[0]}; add it")
            continue
        columns = tuple(given[role] for role in roles)
        words = frozenset(heading_of(table, columns[0]).words) & {"increment"}
        groups[sensor] = Group(columns, _unit(table, sensor, columns), words)
    return groups


def heading_of(table: Table, column: int) -> Heading:
    """A column's parsed heading, which is empty if it has none."""
    return parse_heading(table.headings[column] if column < len(table.headings) else "")


def _unit(table: Table, sensor: str, columns: tuple[int, ...]) -> str | None:
    if sensor == "truth":
        return None
    quantity = "acc" if sensor == "gravity" else sensor
    units = {unit for column in columns if (unit := heading_of(table, column).unit(quantity))}
    if len(units) > 1:
        raise InputError(
            f"{table.path}: the {SENSOR_NAMES[sensor]}'s axes are in different units "
            f"({', '.join(sorted(units))}); convert them to one"
        )
    return units.pop() if units else None


_Axes = dict[str, list[int]]


def _candidates(table: Table, taken: set[int]) -> dict[str, dict[frozenset[str], _Axes]]:
    """Columns by sensor, then by the other words of their headings, then by axis."""
    name_words = split_words(table.path.stem)
    named = {sensor_of(word) for word in name_words} - {None, "truth"}
    by_name = named.pop() if len(named) == 1 else None
    only_gravity = name_words == ["gravity"] and len(table.headings) < 6
    found: dict[str, dict[frozenset[str], _Axes]] = defaultdict(dict)
    for column, heading in enumerate(map(parse_heading, table.headings)):
        sensor, by_unit = heading.sensor, heading.sensor_by_unit
        if sensor is None and set(heading.words) <= {"axis", "value", "values", "field", "vector"}:
            sensor = by_name
        sensor = "gravity" if only_gravity and sensor == "acc" else sensor or by_unit
        if sensor is None or heading.axis is None or _NOT_READINGS & set(heading.words):
            continue
        if column in taken:
            continue
        if by_unit and sensor not in (by_unit, "gravity") and not heading.unit(sensor):
            continue
        words = frozenset(heading.words)
        found[sensor].setdefault(words, {}).setdefault(heading.axis, []).append(column)
    return found


def _complete(
    table: Table, sensor: str, candidates: Mapping[frozenset[str], _Axes], topic: str | None
) -> list[Group]:
    name_words = set(split_words(table.path.stem))
    about_file = name_words if any(map(sensor_of, name_words)) else set()
    groups = [
        Group(columns, _unit(table, sensor, columns), words | about_file)
        for words, axes in candidates.items()
        if (order := next((each for each in _AXES[sensor] if set(each) <= set(axes)), None))
        for columns in zip(*(axes[axis] for axis in order), strict=False)
    ]
    if not groups:
        _refuse_incomplete(table, sensor, candidates)
    groups = [each for each in groups if _may_hold_numbers(table, each)] or groups
    if topic:
        groups = [each for each in groups if set(split_words(topic)) <= each.words] or groups
    groups.sort(key=lambda group: (group.rank, len(group.words)))
    return [replace(each, option=_option(table, sensor, each, groups)) for each in groups]


def _may_hold_numbers(table: Table, group: Group) -> bool:
    sample = table.cells_of(group.columns[0])
    return not sample or any(map(looks_numeric, sample))


def _option(table: Table, sensor: str, group: Group, rivals: Sequence[Group]) -> str:
    """Words that only its headings have, which choose the other sensors too; else its columns."""
    others = [each.words for each in rivals if each is not group]
    words = heading_of(table, group.columns[0]).words
    own = [word for word in words if not all(word in each for each in others)]
    for topic in (*([word] for word in own), own):
        if topic and not any(each.issuperset(topic) for each in others):
            return f"--topic {'_'.join(topic)}"
    prefix = "true_q" if sensor == "truth" else f"{sensor}_"
    pairs = zip(_AXES[sensor][0], group.columns, strict=True)
    return "--columns " + ",".join(f"{prefix}{axis}={column + 1}" for axis, column in pairs)


def unknown_vectors(table: Table, groups: Mapping[str, Group]) -> str:
    """The sets of x, y and z whose headings name nothing that we know, as a message lists them."""
    used = {column for group in groups.values() for column in group.columns}
    vectors: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for column, heading in enumerate(map(parse_heading, table.headings)):
        is_known = heading.sensor or column in used or _NO_SENSOR & set(heading.words)
        if heading.axis and not is_known:
            vectors[heading.words][heading.axis] = column
    found = [[axes[axis] for axis in "xyz"] for axes in vectors.values() if len(axes) == 3]
    return ", ".join(map(table.label, found[:3]))


def _refuse_incomplete(
    table: Table, sensor: str, candidates: Mapping[frozenset[str], _Axes]
) -> None:
    for axes in candidates.values():
        if sensor in SENSORS and len(missing := set("xyz") - set(axes)) == 1:
            remedy = "give --no-mag" if sensor == "mag" else "export it too"
            raise InputError(
                f"{table.path}: the {SENSOR_NAMES[sensor]} has no {missing.pop()} column; "
                f"name it with --columns, or {remedy}"
            )

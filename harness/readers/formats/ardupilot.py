"""ArduPilot's DataFlash logs, binary or as text. Their axes are forward, right, down."""

import io
import os
import re
from array import array
from collections import defaultdict
from collections.abc import Mapping
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from harness.core import limits
from harness.core.errors import InputError, suggest
from harness.readers.extras import import_extra, parsing
from harness.readers.log import Channel, Clock, Log
from harness.readers.options import ReadOptions

_BINARY = b"\xa3\x95\x80"
SIGNATURES = (_BINARY, b"FMT, 128,", b"FMT,128,")

_MESSAGE = re.compile(r"(IMU|GYR|ACC|MAG)(\d?)")
_FIELDS = {"gyr": "Gyr", "acc": "Acc", "mag": "Mag"}
_SENSORS = {"IMU": ("gyr", "acc"), "GYR": ("gyr",), "ACC": ("acc",), "MAG": ("mag",)}
_UNITS = {"gyr": "rad/s", "acc": "m/s^2", "mag": "mgauss"}
_TICKS = {"SampleUS": 1e-6, "TimeUS": 1e-6, "TimeMS": 1e-3}
_HEADER_BYTES = 3

_Series = Mapping[str, Mapping[str, Channel]]
"""By a name such as IMU[0], then by sensor."""


def read(path: Path, options: ReadOptions) -> Log:
    """Read the first IMU and compass. `GYR[0]` is that IMU at its full rate, where logged."""
    log = Log(path, "ArduPilot log", {})
    series = _load(log)
    imus = [
        name for name in series if "gyr" in series[name] and "acc" in series[_partner(name, series)]
    ]
    imus.sort(key=lambda name: (not name.startswith("IMU"), name))
    if not imus:
        raise InputError(f"{path}: the log has no IMU messages; set the IMU bit of LOG_BITMASK")
    chosen = options.topic or imus[0]
    if chosen not in imus:
        raise InputError(f"{path}: no IMU '{chosen}'; {suggest(chosen, imus)}")
    compasses = sorted(name for name in series if name.startswith("MAG"))
    for name in (chosen, _partner(chosen, series), *compasses[:1]):
        log.channels |= series[name]
    if others := [name for name in imus if name != chosen]:
        log.notes.append(f"The log also holds {', '.join(others)}; choose with --topic.")
    if compasses[1:] and not options.no_mag:
        log.notes.append(f"For the magnetometer, passed over {', '.join(compasses[1:])}.")
    return log


def _partner(name: str, series: _Series) -> str:
    """The messages that hold the accelerometer of this gyroscope."""
    partner = name.replace("GYR", "ACC")
    return partner if partner in series else name


def _load(log: Log) -> _Series:
    rows: dict[tuple[str, int], array[float]] = defaultdict(lambda: array("d"))
    complaints = io.StringIO()
    with (
        parsing(log.path, "a DataFlash log"),
        redirect_stdout(complaints),
        redirect_stderr(complaints),
        _open(log.path) as reader,
    ):
        kinds = {name: found for name in reader.name_to_id if (found := _MESSAGE.fullmatch(name))}
        while kinds and (message := reader.recv_match(type=list(kinds), strict=True)):
            kind, number = kinds[message.get_type()].groups()
            clock = next((name for name in _TICKS if hasattr(message, name)), None)
            if clock is None:
                raise InputError(f"{log.path}: its {kind} messages have no time; it is too old")
            # Before version 4.1 the second IMU is IMU2; since then a field holds its index.
            own = rows[kind, int(getattr(message, "I", int(number or 1) - 1))]
            own.append(getattr(message, clock) * _TICKS[clock])
            own.extend(
                getattr(message, _FIELDS[s] + axis) for s in _SENSORS[kind] for axis in "XYZ"
            )
    if complaints.getvalue():
        log.notes.append("Skipped damaged parts of the log.")
    return {
        f"{kind}[{index}]": _channels(f"{kind}[{index}]", _SENSORS[kind], values, log.path)
        for (kind, index), values in rows.items()
    }


def _open(path: Path) -> Any:
    readers = import_extra("pymavlink.DFReader", "ardupilot", path)
    with path.open("rb") as file:
        if file.read(len(_BINARY)) != _BINARY:
            return readers.DFReader_text(str(path))

    class Reader(readers.DFReader_binary):  # type: ignore[name-defined, misc]
        def _parse_next(self) -> Any:
            """Indexing parses the first message of each type, and then steps by its length."""
            kind = self.formats.get(
                int.from_bytes(self.data_map[self.offset + 2 : self.offset + 3])
            )
            if kind and kind.len < _HEADER_BYTES:
                raise ValueError("the library would never get past a message of no length")
            return super()._parse_next()

    # Its indexer in C ends the whole process when it meets damage.
    with mock.patch.dict(os.environ, PYMAVLINK_FAST_INDEX="0"):
        return Reader(str(path))


def _channels(
    name: str, sensors: tuple[str, ...], values: "array[float]", path: Path
) -> dict[str, Channel]:
    table = np.frombuffer(values).reshape(-1, 1 + 3 * len(sensors))
    limits.check_samples(len(table), path)
    clock = Clock(name, table[:, 0], 1.0)
    return {
        sensor: Channel(name, table[:, 1 + 3 * place : 4 + 3 * place], clock, _UNITS[sensor])
        for place, sensor in enumerate(sensors)
    }

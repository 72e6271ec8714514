"""What a run is to do, checked against what the firmware offers and laid out for the wire."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.board.description import Description
from harness.board.protocol import SAMPLE_FLOATS
from harness.core.arrays import Octets, Singles
from harness.core.errors import InputError, suggest
from harness.core.period import usual_period

_LARGEST_FLOAT32 = float(np.finfo(np.float32).max)


@dataclass(frozen=True, eq=False)
class Job:
    """A filter, its parameters and its input."""

    filter: str
    state_count: int
    start_body: bytes
    rows: Octets
    """A row of bytes for each sample."""
    dt: Singles
    realtime: bool


def prepare_job(
    board: Description,
    filter: str,
    samples: Singles,
    parameters: Mapping[str, float],
    registers: Octets | None,
    realtime: bool,
    period: float | None = None,
) -> Job:
    """Check a run's input. Parameters that are not given keep the firmware's defaults."""
    if filter not in board.filters:
        raise InputError(f"the firmware has no filter '{filter}'; {suggest(filter, board.filters)}")
    info = board.filters[filter]
    for name, value in parameters.items():
        if name not in info.parameters:
            raise InputError(
                f"the filter '{filter}' has no parameter '{name}'; {suggest(name, info.parameters)}"
            )
        if np.isnan(value) or _LARGEST_FLOAT32 < abs(value) < np.inf:
            raise InputError(f"the parameter {name}={value} does not fit a 32-bit float")
    values = {**info.parameters, **parameters}.values()
    samples = np.ascontiguousarray(samples, dtype="<f4")
    if samples.ndim != 2 or samples.shape[1] != SAMPLE_FLOATS:
        raise InputError(
            f"samples have the shape {samples.shape}; give a row of dt, gyr, acc and mag for each"
        )
    stated = [period or usual_period(samples[:, 0])] if info.agent > 1 else []
    head = (list(board.filters).index(filter), registers is not None)
    start_body = struct.pack(f"<B?xx{len(values) + len(stated)}f", *head, *values, *stated)
    rows = samples.view(np.uint8)
    if registers is not None:
        _check_registers(board, registers, len(samples))
        rows = np.hstack([rows[:, :4], registers])
    return Job(filter, info.state_count, start_body, rows, samples[:, 0], realtime)


def read_finish(body: bytes, samples: int) -> dict[str, Any]:
    """The fields of a `BoardOutput` that the answer to FINISH holds; an older agent has fewer."""
    fields: dict[str, Any] = {"stack_bytes": int.from_bytes(body[:4], "little") or None}
    if len(body) >= 16:
        total, longest = struct.unpack_from("<QI", body, 4)
        fields |= {"readout_cycles": total / max(samples, 1), "longest_cycles": longest}
    if len(body) >= 28:
        fields["gyr_bias"] = struct.unpack_from("<3f", body, 16)
    return fields


def _check_registers(board: Description, registers: Octets, count: int) -> None:
    if board.raw_format is None:
        raise InputError("the firmware has no decoder for raw registers; set one in its HilConfig")
    if registers.dtype != np.uint8 or registers.shape != (count, board.register_bytes):
        raise InputError(
            f"the firmware's decoder '{board.raw_format}' takes {count} rows of"
            f" {board.register_bytes} bytes, not {registers.dtype} in the shape {registers.shape}"
        )

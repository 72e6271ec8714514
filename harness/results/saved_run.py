"""A run saved whole, so that it can be judged and looked into again without the board."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import NonNegativeInt

from harness.core.errors import InputError
from harness.core.files import atomic_writer
from harness.core.limits import check_archive
from harness.core.recording import COLUMNS, Recording, Span
from harness.core.schema import parse_json
from harness.verdict.capture import Capture, Criteria
from harness.verdict.image.run import NO_AGENT, ImageRun, Whole
from harness.verdict.outcome import Record, RunResult
from harness.verdict.run import Run

FORMAT = 1
_OUTPUTS = ("quaternions", "cycles", "state_index", "states")


class _Header(Record):
    format: int = FORMAT
    criteria: Criteria
    result: RunResult
    lead_in: NonNegativeInt = 0
    longest_cycles: int | None = None
    gyr_bias: tuple[float, float, float] | None = None


def save_run(run: Run, path: Path) -> None:
    """Write a run as a NumPy archive: an array for each input and output, and a JSON header."""
    arrays: dict[str, Any] = {name: getattr(run.streamed.recording, name) for name in COLUMNS}
    arrays |= {name: getattr(run.streamed, name) for name in _OUTPUTS}
    bias = run.capture.gyr_bias
    header = _Header(
        criteria=run.criteria,
        result=run.result,
        lead_in=run.streamed.lead_in,
        longest_cycles=run.capture.longest_cycles,
        gyr_bias=bias if bias and np.isfinite(bias).all() else None,
    )
    arrays["header"] = json.dumps(header.model_dump(mode="json"))
    with atomic_writer(path) as file:
        np.savez(file, **{name: array for name, array in arrays.items() if array is not None})


def load_run(path: Path) -> tuple[Run, RunResult]:
    """A saved run, ready to be judged again, and the result that it had."""
    try:
        with np.load(path, allow_pickle=False) as archive:
            check_archive(archive.zip.infolist(), path)
            header = parse_json(str(archive["header"]), path, _Header, FORMAT, "saved run")
            inputs = {name: archive[name] for name in COLUMNS[:3]}
            inputs |= {name: archive.get(name) for name in COLUMNS[3:]}
            outputs = {name: archive[name] for name in _OUTPUTS}
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{path}: not a saved run, or a damaged one; give a file from hil-results/failed"
        ) from None
    result = header.result
    spans = tuple(Span(*span) for span in result.trace.disturbances) if result.trace else ()
    capture = Capture(
        filter=result.filter,
        recording=Recording(
            result.scenario,
            **inputs,
            disturbances=spans,
            notes=tuple(result.notes),
            repeats_times=True,
        ),
        parameters=result.parameters,
        setup=result.setup,
        stack_bytes=result.stack_bytes,
        missed_deadlines=result.missed_deadlines,
        recoveries=tuple(result.recoveries),
        log=result.log,
        cycle_spread=result.cycle_spread,
        functions=result.functions,
        readout_cycles=result.readout_cycles,
        longest_cycles=header.longest_cycles,
        gyr_bias=header.gyr_bias,
        lead_in=header.lead_in,
        **outputs,
    )
    criteria = header.criteria
    if criteria.golden_is_program:  # which only a bench can run
        criteria = criteria.model_copy(update={"golden": None})
    if result.setup.agent == NO_AGENT:
        whole = Whole(result.input_hash, result.lead_in_s, result.figures, result.verdict("loop"))
        return ImageRun(capture, criteria, whole, result.command), result
    return Run(capture, criteria, result.command), result

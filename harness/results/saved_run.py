"""A run saved whole, so that it can be judged and looked into again without the board."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from harness.core.errors import InputError
from harness.core.files import atomic_writer
from harness.core.recording import Recording, Span
from harness.core.schema import parse_json
from harness.verdict.capture import Capture, Criteria
from harness.verdict.outcome import Record, RunResult
from harness.verdict.run import Run

FORMAT = 1
_INPUTS = ("time", "gyr", "acc", "mag", "truth", "scored")
_OUTPUTS = ("quaternions", "cycles", "state_index", "states")


class _Header(Record):
    format: int = FORMAT
    criteria: Criteria
    result: RunResult


def save_run(run: Run, path: Path) -> None:
    """Write a run as a NumPy archive: an array for each input and output, and a JSON header."""
    arrays: dict[str, Any] = {name: getattr(run.recording, name) for name in _INPUTS}
    arrays |= {name: getattr(run.capture, name) for name in _OUTPUTS}
    arrays["header"] = json.dumps(
        _Header(criteria=run.criteria, result=run.result).model_dump(mode="json")
    )
    with atomic_writer(path) as file:
        np.savez(file, **{name: array for name, array in arrays.items() if array is not None})


def load_run(path: Path) -> tuple[Run, RunResult]:
    """A saved run, ready to be judged again, and the result that it had."""
    try:
        with np.load(path, allow_pickle=False) as archive:
            header = parse_json(str(archive["header"]), path, _Header, FORMAT, "saved run")
            inputs = {name: archive[name] for name in _INPUTS[:3]}
            inputs |= {name: archive.get(name) for name in _INPUTS[3:]}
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
            result.scenario, **inputs, disturbances=spans, notes=tuple(result.notes)
        ),
        parameters=result.parameters,
        setup=result.setup,
        stack_bytes=result.stack_bytes,
        missed_deadlines=result.missed_deadlines,
        recoveries=tuple(result.recoveries),
        log=result.log,
        cycle_spread=result.cycle_spread,
        functions=result.functions,
        **outputs,
    )
    return Run(capture, header.criteria, result.command), result

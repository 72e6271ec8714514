"""The acceptance suite's own test, called run by run in this process.

Left out is only what explains a verdict and does not decide it: profile and reports.
"""

import atexit
import hashlib
import json
import re
from contextlib import ExitStack, nullcontext
from functools import cache
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import harness
from harness.acceptance import test_inputs
from harness.bench.bench import Bench
from harness.bench.boards import take_board
from harness.bench.project import FILE_NAME, Project, ProjectFile
from harness.bench.virtual_view import VirtualView
from harness.build import BuildSettings
from harness.core.errors import FirmwareError
from harness.core.files import write_atomically
from harness.core.paths import cache_dir
from harness.scenario import load_scenario, scenario_names
from harness.scenario.suites import shipped_files
from harness.verdict.outcome import Status

_PROBE = "virtual:f405-mutants"
_MOST_TELLING = (
    *("retuned", "long_steps", "reversed_readings", "staggered_sensors"),
    *("start_facing_south", "start_on_its_back", "dropout_while_turning", "rough_ride"),
)

scenario = cache(load_scenario)


class Failure(NamedTuple):
    check: str
    filter: str
    scenario: str
    message: str

    @property
    def cause(self):
        """What the diagnosis blames, if it names anything."""
        named = re.search(
            r"(it is explained by|it departs at|it differs only|it ignores dt).*", self.message
        )
        return named[0].partition(";")[0] if named else None

    def __str__(self):
        return f"{self.check}, {self.filter} on {self.scenario}"


@cache
def scenario_order():
    """All of `full`: those that catch most, then the rest of `core`, each from the shortest."""
    core = scenario_names()
    order = sorted(
        scenario_names("full"), key=lambda name: (name not in core, len(scenario(name).recording()))
    )
    return tuple(dict.fromkeys((*_MOST_TELLING, *order)))


def failures(firmware, filters, scenarios):
    """Each failed verdict, made as it is asked for. Runs judged before come from the cache."""
    path = cache_dir("mutants") / f"{_harness_digest()}-{firmware.build_id.hex()}.json"
    judged = json.loads(path.read_text()) if path.is_file() else {}
    bench = cache(lambda: bench_for(firmware))
    for source in scenarios:
        for name in (each for each in filters if each in (scenario(source).only_for or [each])):
            key = f"{name} {source} {_scenario_digest(source)}"
            if key not in judged:
                judged[key] = _judge(bench, name, source)
                write_atomically(path, json.dumps(judged))
            yield from (Failure(check, name, source, text) for check, text in judged[key])


def bench_for(firmware):
    """This process's board, newly flashed."""
    return Bench({}, Project(Path(FILE_NAME), ProjectFile()), _held_board(), firmware)


@cache
def _held_board():
    resources = ExitStack()
    atexit.register(resources.close)
    return resources.enter_context(take_board({"probe": _PROBE}, BuildSettings()))


class _Board:
    """What the `hil_board` fixture is to a test, without a pytest session."""

    def __init__(self, bench):
        self._bench, self.runs = bench, []
        self.info, self.reset = bench.info, bench.reset
        bench.reset()

    def run_unrecorded(self, name, source):
        return self._bench.run(name, scenario(source))

    def run(self, name, source):
        run = self.run_unrecorded(name, source)
        self.runs.append(run)
        run.require(*run.verdicts.values())
        return run


def _judge(bench, name, source):
    """The check and message of each verdict that fails. A fault of the rig is raised."""
    board = None
    try:
        with (
            mock.patch.object(VirtualView, "profiling", return_value=nullcontext({})),
        ):
            board = _Board(bench())
            test_inputs.test_filter_on_input(board, name, source)
    except FirmwareError as error:
        verdicts = [each for run in (board.runs if board else ()) for each in run.verdicts.values()]
        failed = [(each.check, each.message) for each in verdicts if each.status is Status.FAILED]
        return failed or [("execution", str(error))]
    return []


@cache
def _harness_digest():
    sources = [path for path in Path(harness.__file__).parent.rglob("*") if path.is_file()]
    return _digest([Path(__file__), *sorted(path for path in sources if path.suffix != ".pyc")])


@cache
def _scenario_digest(source):
    names = [source, test_inputs.FAST] if source == test_inputs.SLOW else [source]
    return _digest(shipped_files()[name] for name in names)


def _digest(paths):
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]

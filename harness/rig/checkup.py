"""The checks of one board, from its chip to its cycle counter."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from harness.board import Board, BoardOutput
from harness.build import BuildSettings, Firmware, build_firmware
from harness.chips.unique_id import cycle_model_version
from harness.core.arrays import Singles
from harness.core.errors import FirmwareError, RigError

CLOCK_TOLERANCE = 0.015
"""The internal oscillator's 1%, and 5 ms of the host's jitter in the second that is measured."""

_TRIAL_SAMPLES = 2000
_REVISION_A = 0x1000
_BRIDGE_BAUD = 230_400


class Finding(NamedTuple):
    """The outcome of a check. The text of a fault ends with how to mend it."""

    check: str
    text: str
    is_fault: bool = False


def check_chip(board: Board) -> Finding:
    """Read the chip's identity. Its flash is left as it is."""
    try:
        chip = board.identify()
    except RigError as error:
        return Finding("chip", str(error), is_fault=True)
    is_model = cycle_model_version(bytes.fromhex(chip.uid)) is not None
    text = f"{'virtual ' * is_model}STM32F405, IDCODE {chip.idcode:#010x}, unique ID {chip.uid}"
    if chip.idcode >> 16 == _REVISION_A:
        text += "; revision A has no prefetch, so it takes more cycles than later ones"
    return Finding("chip", text)


def check_running(
    board: Board, settings: BuildSettings, own_firmware: Firmware | None
) -> Iterator[Finding]:
    """Flash the reference firmware, or the given one, and check the link, clock and counter."""
    try:
        board.load(own_firmware or build_firmware(settings))
    except (RigError, FirmwareError) as error:
        remedy = None if own_firmware else _crystal_remedy(board, settings)
        yield Finding("link", remedy or f"{error}. {_wiring_remedy(settings)}", is_fault=True)
        return
    check = "link"
    try:
        name = next(iter(board.info.filters), "")
        runs = [board.stream(name, _trial_samples(), {}) for _ in range(2)]
        yield _judge_link(runs, settings)
        check = "clock"
        yield _check_clock(board)
        yield _judge_counter(name, runs, board.info.cycle_source)
    except (RigError, FirmwareError) as error:
        yield Finding(check, str(error), is_fault=True)


def _crystal_remedy(board: Board, settings: BuildSettings) -> str | None:
    """The internal oscillator works on every board, so it tells a wrong crystal from a bad wire."""
    if not settings.crystal_mhz:
        return None
    try:
        board.load(build_firmware(settings.model_copy(update={"crystal_mhz": 0})))
    except (RigError, FirmwareError):
        return None
    return (
        "the board answers only on its internal oscillator, so its crystal is not"
        f" {settings.crystal_mhz} MHz; give the right --board-profile or --crystal"
    )


def _wiring_remedy(settings: BuildSettings) -> str:
    _, sends, receives = settings.uart.upper().split("_")
    slower = f", or try --baud {_BRIDGE_BAUD}" if settings.baud > _BRIDGE_BAUD else ""
    return (
        f"The adapter's RX belongs on {sends}, its TX on {receives}, and its ground on the board's;"
        f" for other pins give --uart{slower}"
    )


def _trial_samples() -> Singles:
    """A sensor that trembles at rest, so that bytes of every value cross the wire."""
    rest = np.array([0, 0, 0, 0, 0, 0, 9.81, 20, 0, -40])
    rows = rest + np.random.default_rng(0).normal(0, 0.1, (_TRIAL_SAMPLES, len(rest)))
    rows[:, 0] = 0.0025
    return np.asarray(rows, np.float32)


def _judge_link(runs: list[BoardOutput], settings: BuildSettings) -> Finding:
    carried = f"{len(runs) * _TRIAL_SAMPLES:,} samples at {settings.baud:,} baud"
    if recoveries := [each for run in runs for each in run.recoveries]:
        return Finding(
            "link",
            f"{carried} got through only with help ({'; '.join(recoveries)}); shorten the wires,"
            " check the ground, or lower --baud",
            is_fault=True,
        )
    return Finding("link", f"{carried} without a retry, from the chip that the probe is on")


def _check_clock(board: Board) -> Finding:
    claimed = board.info.clock_hz
    if board.info.cycle_source == "model":
        return Finding(
            "clock", f"{claimed / 1e6:g} MHz; not measured, as a model keeps its own time"
        )
    measured = board.measure_clock(1.0)
    text = f"{measured / 1e6:.1f} MHz by this machine's clock; the firmware says {claimed / 1e6:g}"
    if abs(measured / claimed - 1) <= CLOCK_TOLERANCE:
        return Finding("clock", text)
    remedy = "check the crystal against --board-profile or --crystal, on an idle machine"
    return Finding("clock", f"{text}, so its times would be wrong; {remedy}", is_fault=True)


def _judge_counter(name: str, runs: list[BoardOutput], source: str) -> Finding:
    if not all(run.cycles.all() for run in runs):
        remedy = (
            "close any other debugger, and see that the firmware leaves DEMCR and the DWT alone"
        )
        return Finding("counter", f"an update of {name} took no cycles; {remedy}", is_fault=True)
    means = " and ".join(f"{run.cycles.mean():,.1f}" for run in runs)
    return Finding("counter", f"an update of {name} took {means} cycles in two runs ({source})")

"""The checks of one board, from its chip to its cycle counter."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from harness.board import Board, BoardOutput
from harness.board.protocol_swd import SWD
from harness.board.recovery import Step
from harness.build import BuildSettings, Firmware, build_firmware
from harness.chips.stm32f4 import is_revision_a
from harness.chips.unique_id import cycle_model_version
from harness.core.arrays import Singles
from harness.core.errors import FirmwareError, RigError

CLOCK_TOLERANCE = 0.015
"""The internal oscillator's 1%, and 5 ms of the host's jitter in the second that is measured."""

_TRIAL_SAMPLES = 2000
_BRIDGE_BAUD = 230_400


class Finding(NamedTuple):
    """The outcome of a check. The text of a fault ends with how to fix it."""

    check: str
    text: str
    is_fault: bool = False


def check_chip(board: Board) -> tuple[Finding, str | None]:
    """Read the chip's identity, and give its name. Its flash is left as it is."""
    try:
        chip = board.identify()
    except RigError as error:
        return Finding("chip", str(error), is_fault=True), None
    is_model = cycle_model_version(bytes.fromhex(chip.uid)) is not None
    text = f"{'virtual ' * is_model}{chip.name.upper()}"
    if chip.idcode:
        text += f", IDCODE {chip.idcode:#010x}, unique ID {chip.uid}"
    if is_revision_a(chip.idcode):
        text += "; revision A has no prefetch, so it takes more cycles than later ones"
    # What it took to get past the old firmware says nothing of the wires that ours will use.
    if recoveries := board.take_recoveries():
        text += f"; reached after {', '.join(each.partition(':')[0] for each in recoveries)}"
    return Finding("chip", text), chip.name


def check_running(
    board: Board, port: str, settings: BuildSettings, own_firmware: Firmware | None
) -> Iterator[Finding]:
    """Flash the reference firmware, or the given one, and check the link, clock and counter."""
    try:
        board.load(own_firmware or build_firmware(settings))
    except (RigError, FirmwareError) as error:
        remedy = None if own_firmware else _crystal_remedy(board, settings)
        wiring = "" if port == SWD or settings.target else f". {_wiring_remedy(settings)}"
        yield Finding("link", remedy or f"{error}{wiring}", is_fault=True)
        return
    check = "link"
    try:
        name = next(iter(board.info.filters), "")
        runs = [board.stream(name, _trial_samples(), {}) for _ in range(2)]
        yield _judge_link(runs, port, settings)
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
        f" for other pins give --uart{slower}. Without a UART, give --port {SWD}"
    )


def _trial_samples() -> Singles:
    """A sensor that trembles at rest, so that bytes of every value cross the wire."""
    rest = np.array([0, 0, 0, 0, 0, 0, 9.81, 20, 0, -40])
    rows = rest + np.random.default_rng(0).normal(0, 0.1, (_TRIAL_SAMPLES, len(rest)))
    rows[:, 0] = 0.0025
    return np.asarray(rows, np.float32)


def _judge_link(runs: list[BoardOutput], port: str, settings: BuildSettings) -> Finding:
    way = "through the probe" if port == SWD else f"at {settings.baud:,} baud"
    carried = f"{len(runs) * _TRIAL_SAMPLES:,} samples {way}"
    if not (recoveries := [each for run in runs for each in run.recoveries]):
        return Finding("link", f"{carried} without a retry, from the chip that the probe is on")
    remedy = "shorten the wires, check the ground, or lower --baud"
    if port == SWD or not any(
        each.startswith(("retry", str(Step.RESYNCHRONISE))) for each in recoveries
    ):
        remedy = "shorten the probe's wires, and check its ground and the board's supply"
    elif any(run.log for run in runs):
        remedy = f"see that no interrupt or other task prints into the agent's frames, or {remedy}"
    text = f"{carried} got through only with help ({'; '.join(recoveries)}); {remedy}"
    return Finding("link", text, is_fault=True)


def _check_clock(board: Board) -> Finding:
    claimed, measured = board.info.clock_hz, board.measure_clock(1.0)
    witness = "in the model" if board.info.cycle_source == "model" else "by this machine's clock"
    text = f"{measured / 1e6:.1f} MHz {witness}; the firmware says {claimed / 1e6:g}"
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

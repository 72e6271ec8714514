"""`imu-hil doctor`: find the boards of a bench, check each, and say how to fix it."""

import argparse
import signal
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from harness.bench.boards import given_firmware, hold, take_model
from harness.bench.options import firmware as firmware_options
from harness.bench.options import rig as rig_options
from harness.bench.options.table import Option, Values, add_options
from harness.board import Board
from harness.build import BuildSettings, Firmware, build_firmware
from harness.chips import chip_named
from harness.core.errors import FirmwareError, InputError, RigError
from harness.core.text import one_line, printable
from harness.report.terminal import make_console, plain_table
from harness.rig import BoardEntry, Lease, Rig, lease_boards
from harness.rig.checkup import Finding, check_chip, check_running
from harness.rig.comparison import compare_cycles
from harness.rig.rig_file import add_boards
from harness.rig.survey import lasting, survey
from harness.scenario import load_scenario

_FLASHING = (
    Option("flash", "also flash and check boards that were found, not named"),
    Option("write-rig", "add the boards that pass to this rig file; implies --flash", "FILE"),
    Option("compare-model", "compare each board's cycles with the model's; implies --flash"),
    Option(
        "firmware", "check with this ELF, HEX or BIN, not the reference; implies --flash", "ELF"
    ),
)
_BUILD = ("chip", "target", "start-up", "toolchain", "cflags", "crystal", "uart", "baud")
_OWN_HELP = {
    "probe": "the pyOCD probe's ID (default: every attached probe)",
    "wait": "how long to wait for a board that is in use (default: 0)",
}
_COMPARED_ON = "two_axis_turns"
_MOST_PLACES = 1000
_NOT_FLASHED = "not checked, nor clock and counter: that overwrites the firmware, so give --flash"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    boards = (
        replace(each, help=_OWN_HELP.get(each.name, each.help)) for each in rig_options.OPTIONS
    )
    add_options(parser, "what to do", _FLASHING)
    add_options(parser, "which boards", boards)
    building = (each for each in firmware_options.OPTIONS if each.name in _BUILD)
    add_options(parser, "how to build the firmware", building)


def run(arguments: argparse.Namespace) -> int:
    if arguments.write_rig and (arguments.rig or arguments.labgrid):
        raise InputError("--write-rig lists attached boards; leave out --rig and --labgrid")
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _Doctor(vars(arguments) | {"wait": arguments.wait or "0"}).visit()
    finally:
        signal.signal(signal.SIGTERM, before)


class _Doctor:
    def __init__(self, values: Values) -> None:
        self._values = values
        self._is_named = bool(rig_options.named_sources(values) or values["board"])
        self._settings = firmware_options.build_settings(values)
        self._wiring = rig_options.given_wiring(values)
        self._firmware = given_firmware(values, self._settings)
        self._console = make_console()
        self._faults = 0
        self._chip: str | None = None  # the last that was seen

    def visit(self) -> int:
        sound: dict[str, BoardEntry] = {}
        for title, rig in self._rigs():
            self._say(title, "bold")
            before = self._faults
            self._examine_all(rig)
            if self._faults == before:
                sound |= rig.board
        if sound and (path := self._values["write_rig"]):
            self._write(Path(path), sound.values())
        if self._faults:
            self._say(f"{self._faults} problem{'s' * (self._faults > 1)} found", "bold red")
            return RigError.exit_status
        self._say("no problems found", "bold green")
        return 0

    def _rigs(self) -> Iterator[tuple[str, Rig]]:
        """A rig for each board, so that one which is busy or absent hides no other."""
        settings = self._wiring.applied_to(self._settings) if self._is_named else None
        rig = rig_options.chosen_rig(self._values, settings, self._firmware)
        if not self._is_named:
            self._say("attached", "bold")
            findings, boards = survey()
            self._show(findings)
            rig = rig.model_copy(update={"board": boards})
        if rig.labgrid:
            yield "labgrid", rig
        for name, entry in rig.board.items():
            yield f"board {name}", rig.model_copy(update={"board": {name: entry}})

    def _examine_all(self, rig: Rig) -> None:
        with ExitStack() as held:
            try:
                leases = held.enter_context(lease_boards(rig, _MOST_PLACES))
            except RigError as error:
                self._show([Finding("access", str(error), is_fault=True)])
                return
            for lease in leases:
                if lease.claim:
                    self._say(f"place {lease.name}", "bold")
                self._show(Finding("access", each, is_fault=True) for each in lease.recoveries)
                self._show([Finding("access", f"probe {lease.probe}, port {lease.port}")])
                self._examine(lease.model_copy(update={"recoveries": ()}))

    def _examine(self, lease: Lease) -> None:
        settings = lease.wiring.overridden_by(self._wiring).applied_to(self._settings)
        with hold(lease, settings, allow_erase=self._values["allow_erase"]) as held:
            board = held.board
            finding, chip = check_chip(board)
            if not self._show([finding]):
                return
            if not settings.target:
                self._chip = chip
                settings = settings.model_copy(update={"chip": chip})
            if not (self._is_named or any(self._values[each.key] for each in _FLASHING)):
                self._say(f"  {'':<7}{'link':<9}{_NOT_FLASHED}")
                return
            is_sound = self._show(check_running(board, lease.port, settings, self._firmware))
            if is_sound and self._values["compare_model"]:
                try:
                    self._compare(board, settings, self._firmware or build_firmware(settings))
                except (RigError, FirmwareError) as error:
                    self._show([Finding("model", str(error), is_fault=True)])

    def _compare(self, board: Board, settings: BuildSettings, firmware: Firmware) -> None:
        samples = load_scenario(_COMPARED_ON).recording().samples()
        source = board.info.cycle_source
        headings = (f"this board ({source})", "model", "error", "worst error", "same quaternions")
        table = plain_table("filter", *headings)
        with take_model("model", settings, firmware) as model:
            model.board.load(firmware)
            for name in board.info.filters:
                row = compare_cycles(name, board, model.board, samples)
                table.add_row(
                    one_line(name),
                    *(f"{mean:,.1f}" for mean in (row.board_mean, row.model_mean)),
                    *(f"{error:+.1%}" for error in (row.mean_error, row.worst_error)),
                    "yes" if row.has_same_quaternions else "no",
                )
        self._say(f"\nMean cycles of an update on {_COMPARED_ON}, built by {firmware.toolchain}")
        self._console.print(table)
        if source == "model":
            self._say("This board is itself the model, so that says nothing about silicon.")
        self._say("")

    def _write(self, path: Path, boards: Iterable[BoardEntry]) -> None:
        stem = self._wiring.profile or self._wiring.target or chip_named(self._chip).short_name
        entries = [lasting(each).model_copy(update=self._wiring.stated()) for each in boards]
        added = add_boards(path, stem, entries)
        self._say(
            f"{path}: added {', '.join(added) or 'nothing, as it lists these probes already'}"
        )

    def _show(self, findings: Iterable[Finding]) -> bool:
        """Print each as it comes. True if none is a fault."""
        before = self._faults
        for check, text, is_fault in findings:
            self._faults += is_fault
            self._say(f"  {'FAULT' if is_fault else 'ok':<7}{check:<9}{text}", "red" * is_fault)
        return self._faults == before

    def _say(self, line: str, style: str = "") -> None:
        self._console.print(printable(line), style=style or None, soft_wrap=True)

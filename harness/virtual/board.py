"""The virtual boards of this process, by name."""

import math
import re
import threading
from typing import TYPE_CHECKING

from harness.chips import CHIPS, DEFAULT_CHIP, Microcontroller
from harness.chips.unique_id import virtual_uid
from harness.core.errors import InputError
from harness.virtual import svd
from harness.virtual.cycle_model import MODEL_VERSION, VERSIONS
from harness.virtual.findings import Finding
from harness.virtual.machine import Machine
from harness.virtual.runner import Runner

if TYPE_CHECKING:
    from harness.virtual.profile import CycleCauses, Profiler

DEFAULT_NAME = DEFAULT_CHIP.short_name
_NAME = re.compile(r"(\w+)(-[\w.-]+)?")
DEFAULT_CRYSTAL_MHZ = 8.0
_CHIPS = {chip.short_name: chip for chip in CHIPS.values()}

_boards: dict[str, "VirtualBoard"] = {}
_boards_lock = threading.Lock()


class VirtualBoard:
    """What only a virtual board can tell or do. All else goes through pyOCD and pyserial."""

    def __init__(self, name: str, chip: Microcontroller) -> None:
        self.name = name
        self.chip = chip.name
        self._crystal_mhz = DEFAULT_CRYSTAL_MHZ
        machine = Machine(virtual_uid(name, MODEL_VERSION), self._crystal_mhz * 1e6, chip)
        self._runner = Runner(name, machine)
        self._cycle_model = MODEL_VERSION
        self._profiler: Profiler | None = None

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The rules of the chip that were broken, and the unmodelled parts that were used.

        They outlast a reset and a power cycle, but not new firmware.
        """
        with self._runner.turn() as machine:
            self._runner.log_findings()
            return tuple(machine.findings)

    def clear_findings(self) -> None:
        with self._runner.turn() as machine:
            machine.clear_findings()

    @property
    def seconds(self) -> float:
        """The board's own time."""
        with self._runner.turn() as machine:
            return machine.seconds

    @property
    def polled_register(self) -> str | None:
        """The register of an unmodelled peripheral that the firmware keeps reading, if any."""
        with self._runner.turn() as machine:
            address = machine.polled_register
        return svd.register_name(address) if address else None

    @property
    def crystal_mhz(self) -> float:
        return self._crystal_mhz

    def power_cycle(self) -> None:
        """Flash and option bytes stay. RAM holds junk, and no debugger is attached."""
        with self._runner.turn() as machine:
            machine.power_cycle()
            self._runner.forget_pause()

    def use_cycle_model(self, version: int | None) -> None:
        """Count by this version's rules, or the newest if there is none such. Flash stays.

        A change power-cycles the board, and shows in its unique ID.
        """
        version = version if version is not None and version in VERSIONS else MODEL_VERSION
        with self._runner.turn() as machine:
            if version != self._cycle_model:
                self._cycle_model = version
                machine.use_cycle_model(version, virtual_uid(self.name, version))
                self._runner.forget_pause()

    def start_profile(self) -> None:
        """Count what the firmware times: from a read of CYCCNT under PRIMASK until it unmasks."""
        with self._runner.turn():
            self._get_profiler().start()

    def stop_profile(self) -> "dict[int, CycleCauses]":
        """Those cycles, by instruction address and by cause."""
        with self._runner.turn():
            return self._get_profiler().stop()

    def _get_profiler(self) -> "Profiler":
        from harness.virtual.profile import Profiler

        if self._profiler is None:
            self._profiler = Profiler(self._runner.machine.library, self._runner.machine.timing)
        return self._profiler

    def _fit_crystal(self, mhz: float) -> None:
        if not math.isclose(mhz, self._crystal_mhz):
            with self._runner.turn() as machine:
                self._crystal_mhz = mhz
                machine.set_crystal(mhz * 1e6)
            self.power_cycle()


def chip_of(name: str) -> Microcontroller | None:
    """The chip on the virtual board of this name. None if no board can have the name."""
    parts = _NAME.fullmatch(name)
    return _CHIPS.get(parts[1]) if parts else None


def check_crystal(chip: Microcontroller, mhz: float) -> None:
    lowest, highest = chip.crystal_mhz
    if not lowest <= mhz <= highest:
        raise InputError(
            f"an {chip.label} takes a crystal of {lowest} to {highest} MHz, not {mhz:g}"
        )


def virtual_board(name: str = DEFAULT_NAME, crystal_mhz: float | None = None) -> VirtualBoard:
    """The board behind the probe `virtual:NAME` and the port `virtual://NAME`.

    It is made on first use, with an 8 MHz crystal. Fitting another one power-cycles it.
    """
    if (chip := chip_of(name)) is None:
        others = ", ".join(each for each in _CHIPS if each != DEFAULT_NAME)
        raise InputError(
            f"there is no virtual board {name!r}; use {DEFAULT_NAME} (or {others}), or"
            f" {DEFAULT_NAME}-NAME for another"
        )
    if crystal_mhz is not None:
        check_crystal(chip, crystal_mhz)
    with _boards_lock:
        if name not in _boards:
            _boards[name] = VirtualBoard(name, chip)
        board = _boards[name]
    if crystal_mhz is not None:
        board._fit_crystal(crystal_mhz)
    return board


def runner_of(board: VirtualBoard) -> Runner:
    """For the probe and the port, which work below the public interface."""
    return board._runner

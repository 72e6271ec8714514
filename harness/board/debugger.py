"""The chip as seen through the debug probe."""

import struct
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from pyocd.core.exceptions import ProbeDisconnected
from pyocd.flash.loader import MemoryLoader

import harness.chips.target  # noqa: F401 (registers the targets)
from harness.board import registers
from harness.board.discovery import attached_probes, find_probe, isolated_session
from harness.board.recovery import RecoverableError, Step
from harness.build import Firmware
from harness.chips import DEFAULT_CHIP
from harness.core.errors import HilError, RigError

REAPPEAR_SECONDS = 3.0

_OPTIONS = {
    "target_override": DEFAULT_CHIP.target,
    "auto_unlock": False,
    "frequency": 1_800_000,
    "hide_programming_progress": True,
    "reset.post_delay": 0.01,
    "cache.enable_memory": False,
    "cache.enable_register": False,
}


class _WithoutSvd:
    """A pyOCD delegate. Parsing the chip's SVD file would be most of the work of connecting."""

    def will_init_target(self, target: Any, init_sequence: Any) -> None:
        init_sequence.remove_task("load_svd")


class Debugger:
    """One pyOCD session, kept open for as long as it works. It connects when it is first needed.

    Any failure of the probe or the wire closes the session and is raised as a RecoverableError.
    """

    def __init__(self, probe_id: str) -> None:
        self.probe_id = probe_id
        self._session: Any = None
        self._has_opened = False

    def connect(self, *, under_reset: bool = False) -> None:
        """Start a new session. Unless it is under reset, the firmware is left as it is."""
        self.close()
        probe = self._find_probe()
        mode = "under-reset" if under_reset else "attach"
        with self._guard("connecting"):
            self._session = isolated_session(probe, {**_OPTIONS, "connect_mode": mode})
            self._session.delegate = _WithoutSvd()
            self._open_session()

    def close(self) -> None:
        """Let go of the probe, whatever state it is in."""
        session, self._session = self._session, None
        if session is None:
            return
        with suppress(Exception):
            session.close()
        with suppress(Exception):  # a session that fails part-way leaves its probe claimed
            if session.probe.is_open:
                session.probe.close()

    def read_words(self, address: int, count: int) -> list[int]:
        """Aligned words of memory, without stopping the core."""
        with self._target("reading memory") as target:
            return list(target.read_memory_block32(address, count))

    def read_word(self, address: int) -> int:
        """One aligned word."""
        return self.read_words(address, 1)[0]

    def read_bytes(self, address: int, count: int) -> bytes:
        """Bytes at any address."""
        skip = address % 4
        words = self.read_words(address - skip, (skip + count + 3) // 4)
        return struct.pack(f"<{len(words)}I", *words)[skip : skip + count]

    def write_word(self, address: int, value: int) -> None:
        """Write one aligned word."""
        with self._target("writing memory") as target:
            target.write32(address, value)
            target.flush()

    def halt_and_read(self, names: Sequence[str]) -> list[int]:
        """Stop the core and read its registers."""
        with self._target("halting the core") as target:
            target.halt()
            return list(target.read_core_registers_raw(names))

    def reset_and_halt(self) -> None:
        """Reset the chip and stop before its first instruction."""
        with self._target("resetting") as target:
            target.reset_and_halt()

    def restart(self) -> None:
        """Run the firmware from reset, with the causes of earlier resets and halts forgotten.

        The cycle counter is left off, as at power-on: firmware must not depend on a debugger's.
        """
        self.reset_and_halt()
        self._clear_bits(registers.DWT_CTRL, registers.DWT_CTRL_CYCCNTENA)  # while it takes writes
        self._clear_bits(registers.DEMCR, registers.DEMCR_TRCENA)
        self.write_word(registers.RCC_CSR, registers.RCC_CSR_RMVF)
        self.write_word(registers.RCC_CSR, 0)
        self.write_word(registers.DFSR, registers.DFSR_ALL)
        with self._target("starting the firmware") as target:
            target.resume()

    def program(self, firmware: Firmware) -> None:
        """Erase the sectors that the image needs, and no others, and write it."""
        self.reset_and_halt()
        with self._target("flashing") as target:
            loader = MemoryLoader(target.session, chip_erase="sector", smart_flash=False)
            for address, data in firmware.segments:
                loader.add_data(address, data)
            loader.commit()

    def _clear_bits(self, address: int, bits: int) -> None:
        self.write_word(address, self.read_word(address) & ~bits)

    @contextmanager
    def _target(self, doing: str) -> Iterator[Any]:
        if self._session is None:
            self.connect()
        with self._guard(doing):
            yield self._session.target

    @contextmanager
    def _guard(self, doing: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # after a glitch, pyOCD and its USB libraries raise all kinds
            self.close()
            if isinstance(error, HilError):
                raise
            hint = "; check power and the SWD wires" if doing == "connecting" else ""
            raise RecoverableError(
                f"the probe {self.probe_id} failed while {doing} ({_reason(error)}){hint}",
                Step.RESET,
            ) from error

    def _find_probe(self) -> Any:
        deadline = time.monotonic() + REAPPEAR_SECONDS
        while (probe := find_probe(self.probe_id)) is None:
            if not self._has_opened or time.monotonic() > deadline:
                raise self._unavailable(f"no debug probe has the ID '{self.probe_id}'")
            time.sleep(0.2)
        return probe

    def _open_session(self) -> None:
        """Open the session, telling a probe that is not there from a chip that does not answer."""
        try:
            self._session.open()
        except Exception as error:
            if isinstance(error, ProbeDisconnected) or not self._session.probe.is_open:
                raise self._unavailable(
                    f"cannot open the debug probe {self.probe_id} ({_reason(error)})"
                ) from error
            self._has_opened = True
            raise
        self._has_opened = True

    def _unavailable(self, message: str) -> RigError:
        if self._has_opened:
            return RecoverableError(message, Step.RESET)
        return RigError(f"{message}; {attached_probes()}")


def _reason(error: Exception) -> str:
    return " ".join(str(error).split()) or type(error).__name__

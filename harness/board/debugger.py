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
from harness.chips import DEFAULT_CHIP, AnyChip, Microcontroller
from harness.core.errors import HilError, RigError

REAPPEAR_SECONDS = 3.0

_STRANDED = (
    "; 'pyocd server' never finds a probe again that has lost its power, so share it with"
    " 'imu-hil serve --probe ID', or switch the board's power alone"
)
_OPTIONS = {
    "auto_unlock": False,
    "frequency": 1_800_000,
    "hide_programming_progress": True,
    "reset.post_delay": 0.01,
    "cache.enable_memory": False,
    "cache.enable_register": False,
}


class _UnavailableError(RigError):
    """The probe itself cannot be had."""


class _WithoutSvd:
    """A pyOCD delegate. Parsing the chip's SVD file would be most of the work of connecting."""

    def will_init_target(self, target: Any, init_sequence: Any) -> None:
        init_sequence.remove_task("load_svd")


class Debugger:
    """One pyOCD session, kept open for as long as it works. It connects when it is first needed.

    Any failure of the probe or the wire closes the session and is raised as a RecoverableError.
    """

    def __init__(self, probe_id: str, chip: AnyChip = DEFAULT_CHIP) -> None:
        self.probe_id = probe_id
        self.chip = chip
        """What is believed to be behind the probe."""
        self._pyocd_target = chip.target  # the default one flashes all of our chips
        self._sessions = 0
        self._session: Any = None
        self._has_opened = False

    def connect(self, *, under_reset: bool = False) -> None:
        """Start a new session. Unless it is under reset, the firmware is left as it is."""
        self.close()
        # A probe that was there before may be enumerating anew, here or behind its server.
        deadline = time.monotonic() + REAPPEAR_SECONDS * self._has_opened
        while True:
            try:
                return self._connect("under-reset" if under_reset else "attach")
            except _UnavailableError as error:
                if time.monotonic() >= deadline:
                    raise self._unavailable(str(error)) from error
            time.sleep(0.2)

    def session_number(self) -> int:
        """A number for the present session, which is started if there is none."""
        with self._target("connecting"):
            return self._sessions

    def is_in_session(self, number: int) -> bool:
        """Whether that session has lasted until now."""
        return self._session is not None and self._sessions == number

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
        """Aligned words of memory, without stopping a core that is at work."""
        words = self._read_block(address, count)
        # While the core sleeps, the bus may answer with zeros.
        if address < registers.PRIVATE_BUS and not any(words) and self.is_asleep():
            with self.halted():
                return self._read_block(address, count)
        return words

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

    def write_bytes(self, address: int, data: bytes) -> None:
        """Write from an aligned address on, with zeros to the end of the last word."""
        padded = data + bytes(-len(data) % 4)
        with self._target("writing memory") as target:
            target.write_memory_block32(address, struct.unpack(f"<{len(padded) // 4}I", padded))

    def is_asleep(self) -> bool:
        """Whether the core waits in WFI or WFE."""
        return bool(self.read_word(registers.DHCSR) & registers.DHCSR_S_SLEEP)

    @contextmanager
    def halted(self) -> Iterator[None]:
        """Keep the core stopped, and so awake. One that was running goes on afterwards."""
        was_running = not self.read_word(registers.DHCSR) & registers.DHCSR_S_HALT
        with self._target("halting the core") as target:
            target.halt()
        try:
            yield
        finally:
            if was_running and self._session is not None:
                with self._target("resuming the core") as target:
                    target.resume()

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
        if isinstance(self.chip, Microcontroller):
            self.write_word(registers.RCC_CSR, registers.RCC_CSR_RMVF)
            self.write_word(registers.RCC_CSR, 0)
        self.write_word(registers.DCRDR, 0)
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

    def _read_block(self, address: int, count: int) -> list[int]:
        with self._target("reading memory") as target:
            return list(target.read_memory_block32(address, count))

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

    def _connect(self, mode: str) -> None:
        if (probe := find_probe(self.probe_id)) is None:
            raise _UnavailableError(f"no debug probe has the ID '{self.probe_id}'")
        options = {**_OPTIONS, "target_override": self._pyocd_target, "connect_mode": mode}
        with self._guard("connecting"):
            self._sessions += 1
            self._session = isolated_session(probe, options)
            self._session.delegate = _WithoutSvd()
            self._open_session()

    def _open_session(self) -> None:
        """Open the session, telling a probe that is not there from a chip that does not answer."""
        try:
            self._session.open()
        except Exception as error:
            if isinstance(error, ProbeDisconnected) or not self._session.probe.is_open:
                raise _UnavailableError(
                    f"cannot open the debug probe {self.probe_id} ({_reason(error)})"
                ) from error
            self._has_opened = True
            raise
        self._has_opened = True

    def _unavailable(self, message: str) -> RigError:
        if self._has_opened:
            stranded = _STRANDED if self.probe_id.startswith("remote:") else ""
            return RecoverableError(message + stranded, Step.RESET)
        return RigError(f"{message}; {attached_probes()}")


def _reason(error: Exception) -> str:
    return " ".join(str(error).split()) or type(error).__name__

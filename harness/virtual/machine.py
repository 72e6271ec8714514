"""One instance of the C board. It knows nothing of threads or of the host's clock."""

import ctypes
import mmap
import weakref
from collections.abc import Sequence
from typing import NamedTuple

from harness.chips import DEFAULT_CHIP, Microcontroller
from harness.core.errors import RigError
from harness.virtual import library
from harness.virtual.facts import facts_of
from harness.virtual.findings import Finding, explain

_WIRE_BYTES = 0x10000
_FINDINGS_LIMIT = 128
_UNLIMITED = 0xFFFF_FFFF


class Adapter(NamedTuple):
    """The host's end of the serial cable, in the order of wire_open's arguments."""

    baud: float
    data_bits: int
    parity: int  # 0 none, 1 even, 2 odd
    stop_bits: float
    latency: float  # s
    usart: int  # 0 follows the firmware


class _Finding(ctypes.Structure):
    _fields_ = (
        ("rule", ctypes.c_char_p),
        ("values", ctypes.c_uint32 * 3),
        ("pc", ctypes.c_uint32),
        ("fatal", ctypes.c_bool),
    )


class _Findings(ctypes.Structure):
    _fields_ = (
        ("clearings", ctypes.c_uint32),
        ("count", ctypes.c_uint32),
        ("entries", _Finding * _FINDINGS_LIMIT),
    )


def _address_of(memory: mmap.mmap) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(memory))


def _zeroed(size: int) -> mmap.mmap:
    """Aligned to a page, and private, so that a forked process gets a board of its own."""
    return mmap.mmap(-1, size, access=mmap.ACCESS_COPY)


class MachineSnapshot:
    """The memory that native/snapshot.c fills."""

    def __init__(self, size: int) -> None:
        self._memory = _zeroed(size)
        self.address = _address_of(self._memory)


class Machine:
    """The chip, its debug access port and its serial cable."""

    def __init__(self, uid: bytes, crystal_hz: float, chip: Microcontroller = DEFAULT_CHIP) -> None:
        self.library, api = library.load()
        memories = _zeroed(self.library.board_size()), _zeroed(self.library.timing_size())
        self.board, self.timing = map(_address_of, memories)
        self._facts = facts_of(chip, self.library)
        error = self.library.board_create(
            self.board, ctypes.byref(api), self.timing, ctypes.byref(self._facts), uid, crystal_hz
        )
        if error:
            raise RigError(f"the virtual board cannot start Unicorn (its error {error})")
        # At exit a port may be closed after this has run, so the memory stays as long as we do.
        self._memories = memories
        weakref.finalize(self, _destroy, self.library, self.board, memories).atexit = False
        self._findings = _Findings.from_address(self.library.findings_of(self.board))
        self._clearings = 0
        self.findings: list[Finding] = []
        self._received = ctypes.create_string_buffer(_WIRE_BYTES)

    @property
    def seconds(self) -> float:
        return float(self.library.schedule_seconds(self.board))

    @property
    def is_running(self) -> bool:
        """False while the core is halted or held in reset."""
        return bool(self.library.board_is_running(self.board))

    @property
    def is_reachable(self) -> bool:
        """Whether the chip answers on SWD."""
        return bool(self.library.access_port_is_reachable(self.board))

    @property
    def polled_register(self) -> int:
        """The address of an unmodelled register that the firmware keeps reading, or 0."""
        return int(self.library.bus_polled_register(self.board))

    def run(self, seconds: float, wanted_bytes: int | None = None) -> None:
        """Run for so long, but only until the host has so many bytes or the core halts."""
        self.library.board_run(self.board, seconds, min(wanted_bytes or _UNLIMITED, _UNLIMITED))

    def power_cycle(self) -> None:
        self.library.board_power_cycle(self.board)

    def program(self, address: int, data: bytes) -> None:
        """The bytes must lie in the chip's flash."""
        self.library.board_program(self.board, address, data, len(data))

    def peek(self, address: int, count: int) -> bytes:
        """The bytes must lie in one of the chip's memories."""
        return ctypes.string_at(self.library.board_memory_at(self.board, address), count)

    def snapshot(self) -> MachineSnapshot:
        snapshot = MachineSnapshot(self.library.snapshot_size(self.board))
        if error := self.library.snapshot_take(self.board, snapshot.address):
            raise RigError(f"the virtual board cannot save its core (Unicorn's error {error})")
        return snapshot

    def restore(self, snapshot: MachineSnapshot) -> None:
        self.library.snapshot_restore(self.board, snapshot.address)

    def hold_reset(self, held: bool) -> None:
        self.library.board_hold_reset(self.board, held)

    def set_crystal(self, hz: float) -> None:
        self.library.board_set_crystal(self.board, hz)

    def use_cycle_model(self, version: int, uid: bytes) -> None:
        self.library.board_use_cycle_model(self.board, version, uid)

    def read(self, address: int, size: int, stride: int, count: int) -> list[int]:
        """Items of `size` bytes, as a debugger sees them. Fewer than `count` on a bus error."""
        values = (ctypes.c_uint32 * count)()
        transfer = self.library.access_port_transfer
        return values[: transfer(self.board, False, address, size, stride, values, count)]

    def write(self, address: int, size: int, stride: int, items: Sequence[int]) -> int:
        """How many of the items were written before any bus error."""
        values = (ctypes.c_uint32 * len(items))(*items)
        transfer = self.library.access_port_transfer
        return int(transfer(self.board, True, address, size, stride, values, len(items)))

    def plug_in(self, adapter: Adapter) -> None:
        self.library.wire_open(self.board, *adapter)

    def unplug(self) -> None:
        self.library.wire_close(self.board)

    def send(self, data: bytearray) -> int:
        """Queue bytes for the wire. Returns how many there was room for."""
        head = bytes(data[:_WIRE_BYTES])
        return int(self.library.wire_send(self.board, head, len(head)))

    @property
    def unsent(self) -> int:
        return int(self.library.wire_unsent(self.board))

    def discard_unsent(self) -> None:
        self.library.wire_discard_unsent(self.board)

    def receive(self) -> bytes:
        return ctypes.string_at(
            self._received, self.library.wire_receive(self.board, self._received)
        )

    def collect_findings(self) -> list[Finding]:
        """Bring `findings` up to date, and return the new ones."""
        native = self._findings
        if native.clearings != self._clearings:
            self._clearings = native.clearings
            self.findings.clear()
        fresh = [
            explain(entry.rule.decode(), entry.values[:], entry.pc, entry.fatal)
            for entry in native.entries[len(self.findings) : native.count]
        ]
        self.findings += fresh
        return fresh

    def clear_findings(self) -> None:
        self.library.findings_clear(self.board)


def _destroy(native: ctypes.CDLL, board: int, memories: tuple[mmap.mmap, ...]) -> None:
    """`memories` are passed to keep the board mapped until now."""
    native.board_destroy(board)

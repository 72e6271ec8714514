"""The debug probe that pyOCD knows as `virtual:f405`, and likewise for the other chips."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from pyocd.board.board_ids import BoardInfo
from pyocd.core.exceptions import ProbeError
from pyocd.probe.debug_probe import DebugProbe

from harness.chips import DEFAULT_CHIP
from harness.core.errors import HilError
from harness.virtual.board import chip_of, runner_of, virtual_board
from harness.virtual.debug_port import DebugPort, reaches_memory
from harness.virtual.runner import Runner

CRYSTAL_OPTION = "virtual.crystal_mhz"

# Of the board's time, in seconds.
_ROUND_TRIP_SECONDS = 0.001  # a full-speed USB frame, for each access to memory
_WORD_BITS = 46  # on SWD, with its request, acknowledgement, parity and turn-arounds
_HEAD_START_SECONDS = 0.01  # for a core that has just been let go
_LONGEST_ABSENCE = 0.1  # that the board makes up for when a probe is opened

_Result = TypeVar("_Result")


def _deliver(result: _Result, now: bool) -> _Result | Callable[[], _Result]:
    return result if now else lambda: result


class VirtualProbe(DebugProbe):  # type: ignore[misc]
    """SWD and a reset line. It is listed only when asked for as `virtual:`."""

    vendor_name = "imu-hil"
    supported_wire_protocols = (DebugProbe.Protocol.DEFAULT, DebugProbe.Protocol.SWD)
    capabilities = frozenset({DebugProbe.Capability.MANAGED_AP_SELECTION})

    _runner: Runner
    _port: DebugPort

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._chip = chip_of(name) or DEFAULT_CHIP
        self._clock_hz = 1e6
        self._is_open = False
        self._is_connected = False
        self._holds_reset = False

    @classmethod
    def get_all_connected_probes(
        cls, unique_id: str | None = None, is_explicit: bool = False
    ) -> list["VirtualProbe"]:
        return [cls(DEFAULT_CHIP.short_name)] if is_explicit else []

    @classmethod
    def get_probe_with_id(cls, unique_id: str, is_explicit: bool = False) -> "VirtualProbe | None":
        return cls(unique_id) if is_explicit and chip_of(unique_id) else None

    @property
    def unique_id(self) -> str:
        return self._name

    @property
    def product_name(self) -> str:
        return f"virtual {self._chip.label}"

    @property
    def associated_board_info(self) -> Any:
        return BoardInfo(f"Virtual {self._chip.label}", self._chip.target, vendor="imu-hil")

    @property
    def is_open(self) -> bool:
        return self._is_open

    @property
    def wire_protocol(self) -> Any:
        return DebugProbe.Protocol.SWD if self._is_connected else None

    def create_associated_board(self) -> Any:
        """It tells pyOCD the target, so that nobody has to."""
        from pyocd.board.board import Board

        return Board(self.session, board_info=self.associated_board_info)

    def open(self) -> None:
        crystal_mhz = self.session.options.get(CRYSTAL_OPTION) if self.session else None
        try:
            self._runner = runner_of(virtual_board(self._name, crystal_mhz))
        except HilError as error:
            raise ProbeError(str(error)) from error
        self._port = DebugPort(self._runner.machine)
        with self._runner.turn():
            self._runner.catch_up(min(self._runner.pause, _LONGEST_ABSENCE))
        self._is_open = True

    def close(self) -> None:
        if self._is_open and self._holds_reset:
            self.assert_reset(False)
        self._is_open = False

    def connect(self, protocol: Any = None) -> None:
        if protocol not in (None, *self.supported_wire_protocols):
            raise ProbeError("the virtual probe speaks only SWD")
        self._is_connected = True

    def disconnect(self) -> None:
        self._is_connected = False

    def set_clock(self, frequency: float) -> None:
        self._clock_hz = frequency

    def reset(self) -> None:
        self.assert_reset(True)
        self.assert_reset(False)

    def assert_reset(self, asserted: bool) -> None:
        with self._transfer():
            self._holds_reset = asserted
            self._runner.machine.hold_reset(asserted)

    def is_reset_asserted(self) -> bool:
        return self._holds_reset

    @contextmanager
    def _transfer(self, register: int = 0, words: int = 1) -> Iterator[DebugPort]:
        """Lends the port, once the board has run for the transfer's time or the host's absence."""
        if not self._is_open:
            raise ProbeError("the virtual probe is not open")
        runner = self._runner
        with runner.turn() as machine:
            if machine.is_running:
                latency = _ROUND_TRIP_SECONDS if reaches_memory(register) else 0
                runner.catch_up(max(runner.pause, latency + words * _WORD_BITS / self._clock_hz))
            was_running = machine.is_running
            yield self._port
            if machine.is_running and not was_running:
                runner.catch_up(_HEAD_START_SECONDS)

    def read_dp(self, addr: int, now: bool = True) -> int | Callable[[], int]:
        with self._transfer() as port:
            return _deliver(port.read_dp(addr), now)

    def write_dp(self, addr: int, data: int) -> None:
        with self._transfer() as port:
            port.write_dp(addr, data)

    def read_ap(self, addr: int, now: bool = True) -> int | Callable[[], int]:
        with self._transfer(addr) as port:
            return _deliver(port.read_ap(addr, 1)[0], now)

    def write_ap(self, addr: int, data: int) -> None:
        self.write_ap_multiple(addr, [data])

    def read_ap_multiple(
        self, addr: int, count: int = 1, now: bool = True
    ) -> list[int] | Callable[[], list[int]]:
        with self._transfer(addr, count) as port:
            return _deliver(port.read_ap(addr, count), now)

    def write_ap_multiple(self, addr: int, values: Sequence[int]) -> None:
        with self._transfer(addr, len(values)) as port:
            port.write_ap(addr, values)

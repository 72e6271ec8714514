"""A virtual chip with sensors wired to it, for firmware that has no agent."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from harness.chips import DEFAULT_CHIP, Microcontroller
from harness.chips.unique_id import virtual_uid
from harness.core.errors import InputError
from harness.sensors import Sensor
from harness.sensors.catalogue import own_fault
from harness.virtual import svd
from harness.virtual.board import DEFAULT_CRYSTAL_MHZ, check_crystal
from harness.virtual.cycle_model import MODEL_VERSION
from harness.virtual.findings import SURVIVABLE, Finding
from harness.virtual.machine import Machine, MachineSnapshot
from harness.virtual.outside import Outside
from harness.virtual.pins import pin_number, pins_of
from harness.virtual.traffic import Traffic, traffic_of
from harness.virtual.wiring import Wiring, check_conflicts, check_pin, check_wiring

__all__ = ["Circuit", "Snapshot", "Traffic"]

_VECTOR_BYTES = 0x200
_CLOCK_MARGIN = 0.25  # flight controllers run an F411 at 108 MHz with the wait states for 90
_EDGES = {1: "rising", 2: "falling", 3: "both"}


class Snapshot(NamedTuple):
    """A circuit at one moment. It fits only that circuit, wired as it was then."""

    machine: MachineSnapshot
    sensors: list[Sensor]


class Circuit:
    """It has no probe and no serial cable, and its time passes only in `run`."""

    def __init__(
        self, chip: Microcontroller = DEFAULT_CHIP, crystal_mhz: float = DEFAULT_CRYSTAL_MHZ
    ) -> None:
        check_crystal(chip, crystal_mhz)
        self.chip = chip
        self.machine = Machine(virtual_uid(chip.short_name, MODEL_VERSION), crystal_mhz * 1e6, chip)
        self.machine.library.board_set_margin(self.machine.board, _CLOCK_MARGIN)
        self._outside = Outside(self.machine)
        self._wirings: list[Wiring] = []

    def load(self, segments: Iterable[tuple[int, bytes]]) -> None:
        """Put these bytes into flash at their addresses, and switch the power on.

        An image that leaves room for a boot loader is started as that would start it.
        """
        segments = sorted((address, bytes(data)) for address, data in segments if data)
        for address, data in segments:
            if not _holds([self.chip.flash], address, len(data)):
                raise InputError(
                    f"the image has {len(data):,} bytes at 0x{address:08X}, outside the flash of "
                    f"an {self.chip.label}; name the chip that it was built for"
                )
            self.machine.program(address, data)
        if segments and segments[0][0] >= self.chip.flash.start + _VECTOR_BYTES:
            vectors = self.machine.peek(segments[0][0], min(_VECTOR_BYTES, len(segments[0][1])))
            self.machine.program(self.chip.flash.start, vectors)
        self.machine.power_cycle()
        self.machine.clear_findings()
        self.machine.library.traffic_clear(self.machine.board)

    def wire(
        self,
        sensor: Sensor,
        bus: str | Mapping[str, str],
        select: Mapping[str, str] | None = None,
        interrupt: Mapping[str, str] | None = None,
    ) -> None:
        """`bus` is such as "spi1", or pins by "scl" and "sda" or by "sck", "miso" and "mosi".

        `select` gives a pin for each die on SPI, and `interrupt` one for some of the sensor's.
        """
        wiring = check_wiring(self.chip, sensor, bus, select or {}, interrupt or {})
        check_conflicts([*self._wirings, wiring])
        self._outside.add(sensor, wiring)
        self._wirings.append(wiring)

    def pull_up(self, pin: str) -> None:
        """Give an input a resistor to the supply, as a button has."""
        self.machine.library.outside_pull_up(self.machine.board, check_pin(self.chip, "high", pin))

    def run(self, seconds: float) -> None:
        self._outside.renew_waves(self.machine.library.outside_now(self.machine.board))
        self.machine.run(max(seconds, 0.0))
        error, self._outside.error = self._outside.error, None
        if error:
            raise own_fault(error) or error

    def read(self, address: int, count: int) -> bytes:
        """From flash or RAM. The firmware cannot tell."""
        if not _holds([self.chip.flash, *self.chip.ram], address, count):
            raise InputError(
                f"an {self.chip.label} has no {count} bytes of memory at 0x{address:08X}"
            )
        return self.machine.peek(address, count)

    def snapshot(self) -> Snapshot:
        return Snapshot(self.machine.snapshot(), copy.deepcopy(self.sensors))

    def restore(self, snapshot: Snapshot) -> None:
        """Go back, in time too. `sensors` then holds new copies."""
        self.machine.restore(snapshot.machine)
        self._outside.sensors = copy.deepcopy(snapshot.sensors)

    @property
    def sensors(self) -> list[Sensor]:
        """In the order of `wire`."""
        return self._outside.sensors

    @property
    def seconds(self) -> float:
        return self.machine.seconds

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Those that firmware can live with are not fatal here: its output shows any harm."""
        self.machine.collect_findings()
        return tuple(
            replace(each, fatal=False) if each.rule in SURVIVABLE else each
            for each in self.machine.findings
        )

    @property
    def polled_register(self) -> str | None:
        """The register, unmodelled or of a stand-in, that the firmware keeps reading."""
        address = self.machine.polled_register
        return svd.register_name(address) if address else None

    @property
    def traffic(self) -> list[Traffic]:
        """Since `load`."""
        return traffic_of(self.machine)

    @property
    def interrupt_pins(self) -> dict[str, str]:
        """The pins that EXTI listens to, each with "rising", "falling" or "both"."""
        armed, board = self.machine.library.pins_armed_edges, self.machine.board
        edges = {pin: armed(board, pin_number(pin)) for pin in pins_of(self.chip)}
        return {pin: _EDGES[each] for pin, each in edges.items() if each}


def _holds(regions: Iterable[range], address: int, count: int) -> bool:
    return any(each.start <= address <= address + count <= each.stop for each in regions)

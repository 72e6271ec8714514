"""What is recorded of a microcontroller."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

FLASH_START = 0x0800_0000
SRAM_START = 0x2000_0000
CCM_START = 0x1000_0000


class DmaRequest(NamedTuple):
    """Where a peripheral's request line ends."""

    controller: int
    stream: int
    channel: int


@dataclass(frozen=True)
class Peripheral:
    """One of a chip's modelled peripherals, named as in ST's register description."""

    name: str
    kind: str
    """The virtual board's `KIND_kind`, in a file of virtual/native/chip/."""
    address: int
    gate: tuple[Literal["AHB1", "AHB2", "APB1", "APB2"], int] | None = None
    """Its bit in RCC's enable and reset registers."""
    irqs: tuple[int, ...] = ()
    number: int = 0
    width: int = 0
    """Of a counter, in bits."""
    pins: tuple[Mapping[str, int], ...] = ()
    """For each signal, the pins that can carry it and their alternate functions."""
    receives: tuple[DmaRequest, ...] = ()
    sends: tuple[DmaRequest, ...] = ()
    events: tuple[tuple[DmaRequest, ...], ...] = ()
    """A timer's requests: for its update, then for each channel."""
    size: int = 0x400
    """Of its registers, in bytes."""


class Pll(NamedTuple):
    """The factors that give the top speed from an input of 1 MHz: times n, over p; USB over q."""

    n: int
    p: int
    q: int


@dataclass(frozen=True)
class Microcontroller:
    """A chip: its IDs, memories, clock limits at 2.7 to 3.6 V, and peripherals."""

    name: str
    target: str
    """pyOCD's name for it."""
    idcode: int
    """DBGMCU_IDCODE of a current revision."""
    interrupts: int
    unused_interrupts: frozenset[int] = field(repr=False)
    sector_kib: tuple[int, ...]
    sram_kib: int
    sram2_kib: int
    """The top of SRAM that is a block of its own."""
    ccm_kib: int
    core_mhz: int
    apb_mhz: tuple[int, int]
    scale_mhz: tuple[int, ...]
    """The fastest core for each value of PWR_CR.VOS."""
    reset_scale: int
    wait_state_mhz: tuple[int, ...]
    """The fastest core for each number of flash wait states."""
    pll: Pll
    populated: tuple[range, ...] = field(repr=False)
    """Where registers answer, modelled or not."""
    peripherals: tuple[Peripheral, ...] = field(repr=False, compare=False)
    over_drive_mhz: tuple[int, ...] = ()
    """As `scale_mhz`, if the regulator has an over-drive."""
    lowest_vco_mhz: int = 100
    crystal_mhz: tuple[int, int] = (4, 26)

    @property
    def label(self) -> str:
        """As ST writes it."""
        return self.name.upper()

    @property
    def short_name(self) -> str:
        """As in `virtual:f405`."""
        return self.name.removeprefix("stm32")

    @property
    def die(self) -> str:
        """Equal for chips that run the same images in the same time."""
        return "stm32f405" if self.name == "stm32f407" else self.name

    @property
    def sectors(self) -> tuple[range, ...]:
        edges = accumulate((1024 * size for size in self.sector_kib), initial=FLASH_START)
        return tuple(range(*pair) for pair in pairwise(edges))

    @property
    def flash(self) -> range:
        return range(FLASH_START, FLASH_START + 1024 * sum(self.sector_kib))

    @property
    def flash_regions(self) -> tuple[range, ...]:
        return (self.flash,)

    @property
    def sram(self) -> range:
        return range(SRAM_START, SRAM_START + 1024 * self.sram_kib)

    @property
    def ccm(self) -> range:
        return range(CCM_START, CCM_START + 1024 * self.ccm_kib)

    @property
    def ram(self) -> tuple[range, ...]:
        return tuple(region for region in (self.sram, self.ccm) if region)


@dataclass(frozen=True)
class OtherChip:
    """Any other Cortex-M, of which only pyOCD's memory map is known."""

    target: str
    flash_regions: tuple[range, ...]
    """The one that it boots from comes first."""
    ram: tuple[range, ...]

    @property
    def name(self) -> str:
        return self.target

    @property
    def label(self) -> str:
        return self.target.upper()


AnyChip = Microcontroller | OtherChip

"""A chip's description, laid out as native/chip_facts.h declares it."""

import ctypes
from collections.abc import Iterable, Mapping
from ctypes import c_uint8, c_uint32, c_void_p
from typing import Any

from harness.chips import Microcontroller
from harness.chips.description import FLASH_START, DmaRequest, Peripheral
from harness.virtual.pins import NO_PIN, pin_number

_FIRST_GATES = {"AHB1": 0, "AHB2": 32, "APB1": 128, "APB2": 160}
_NO_GATE = 255
_SIGNALS = 4


class _Placement(ctypes.Structure):
    _fields_ = (
        ("kind", c_void_p),
        ("address", c_uint32),
        ("bytes", c_uint32),
        ("number", c_uint8),
        ("gate", c_uint8),
        ("width", c_uint8),
        ("irqs", c_uint8 * 8),
        ("requests", c_uint8 * 4 * 5),
        ("pins", c_uint8 * 2 * 8 * _SIGNALS),
    )


class ChipFacts(ctypes.Structure):
    """It keeps its placements alive, and must itself outlive the board."""

    _fields_ = (
        ("idcode", c_uint32),
        ("interrupts", c_uint32),
        ("flash_bytes", c_uint32),
        ("sram_bytes", c_uint32),
        ("sram2_bytes", c_uint32),
        ("ccm_bytes", c_uint32),
        ("sectors", c_uint32),
        ("sector_offsets", c_uint32 * 13),
        ("core_mhz", c_uint32),
        ("bus_mhz", c_uint32 * 2),
        ("scale_mhz", c_uint32 * 4),
        ("over_drive_mhz", c_uint32 * 4),
        ("lowest_vco_mhz", c_uint32),
        ("reset_scale", c_uint32),
        ("wait_state_mhz", c_uint32 * 8),
        ("populated", c_uint32 * 2 * 8),
        ("peripheral_count", c_uint32),
        ("peripherals", ctypes.POINTER(_Placement)),
    )


def facts_of(chip: Microcontroller, library: ctypes.CDLL) -> ChipFacts:
    placements = [_place(each, library) for each in chip.peripherals]
    return ChipFacts(
        idcode=chip.idcode,
        interrupts=chip.interrupts,
        flash_bytes=len(chip.flash),
        sram_bytes=len(chip.sram),
        sram2_bytes=1024 * chip.sram2_kib,
        ccm_bytes=len(chip.ccm),
        sectors=len(chip.sectors),
        sector_offsets=(0, *(sector.stop - FLASH_START for sector in chip.sectors)),
        core_mhz=chip.core_mhz,
        bus_mhz=chip.apb_mhz,
        scale_mhz=chip.scale_mhz,
        over_drive_mhz=chip.over_drive_mhz,
        lowest_vco_mhz=chip.lowest_vco_mhz,
        reset_scale=chip.reset_scale,
        wait_state_mhz=chip.wait_state_mhz,
        populated=tuple((span.start, span.stop) for span in chip.populated),
        peripheral_count=len(placements),
        peripherals=(_Placement * len(placements))(*placements),
    )


def _place(peripheral: Peripheral, library: ctypes.CDLL) -> _Placement:
    gate, unused = peripheral.gate, _SIGNALS - len(peripheral.pins)
    return _Placement(
        kind=ctypes.addressof(c_uint8.in_dll(library, f"{peripheral.kind}_kind")),
        address=peripheral.address,
        bytes=peripheral.size,
        number=peripheral.number,
        gate=_FIRST_GATES[gate[0]] + gate[1] if gate else _NO_GATE,
        width=peripheral.width,
        irqs=peripheral.irqs,
        requests=tuple(
            map(_requests, peripheral.events or (peripheral.receives, peripheral.sends))
        ),
        pins=(*map(_choices, peripheral.pins), *[_choices({})] * unused),
    )


def _requests(requests: Iterable[DmaRequest]) -> tuple[int, ...]:
    return (*(controller << 6 | stream << 3 | line for controller, stream, line in requests), 0)


def _choices(pins: Mapping[str, int]) -> tuple[Any, ...]:
    return (*((pin_number(pin), function) for pin, function in pins.items()), (NO_PIN, 0))

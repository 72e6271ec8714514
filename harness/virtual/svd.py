"""Names for addresses, from ST's register description as pyOCD ships it."""

import functools
import zipfile
from importlib import resources
from xml.etree import ElementTree

_PAGE_BYTES = 0x400

# What ST's file leaves out.
_OTHER_REGISTERS = {0xE000_1000: "DWT_CTRL", 0xE000_ED94: "MPU_CTRL", 0xE000_EF3C: "FPU_FPDSCR"}
_OTHER_BLOCKS = {
    range(0x1FFF_0000, 0x1FFF_7800): "the boot loader",
    range(0x1FFF_7800, 0x1FFF_7A10): "OTP",
    range(0x4001_3400, 0x4001_3800): "SPI4",
    range(0x4001_5000, 0x4001_5400): "SPI5",
    range(0x4004_0000, 0x4004_0004): "OTG_HS",
    range(0x5000_0000, 0x5000_0004): "OTG_FS",
    range(0xA000_0C00, 0xA000_1000): "FSMC",
    range(0x4002_4000, 0x4002_5000): "BKPSRAM",
}


@functools.cache
def description() -> ElementTree.Element:
    """The root of the SVD file."""
    archive = resources.files("pyocd.debug.svd") / "svd_data.zip"
    with archive.open("rb") as file, zipfile.ZipFile(file) as members:
        return ElementTree.fromstring(members.read("STM32F41x.svd"))


@functools.cache
def registers() -> dict[int, tuple[str, str]]:
    """The peripheral and the register at each address."""
    peripherals = {each.findtext("name", ""): each for each in description().iter("peripheral")}
    names = {}
    for name, peripheral in peripherals.items():
        base = int(peripheral.findtext("baseAddress", ""), 0)
        for register in peripherals[peripheral.get("derivedFrom", name)].iter("register"):
            address = base + int(register.findtext("addressOffset", ""), 0)
            names[address] = name, register.findtext("name", "")
    return names


def peripheral_name(address: int) -> str:
    for block, name in _OTHER_BLOCKS.items():
        if address in block:
            return name
    page = address - address % _PAGE_BYTES
    nearest = max((known for known in registers() if page <= known <= address), default=None)
    return "a reserved area" if nearest is None else registers()[nearest][0]


def register_name(address: int) -> str:
    """Such as `USART2_BRR`; where no register is known, the peripheral and the address."""
    word = address & ~3
    if word in registers():
        return "_".join(registers()[word])
    return _OTHER_REGISTERS.get(word) or f"{peripheral_name(address)} at 0x{address:08X}"

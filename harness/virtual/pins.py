"""Pins by name, and by the number that the C gives them."""

from harness.chips import Microcontroller

NO_PIN = 255
# In the order of a Link's pins.
I2C_SIGNALS = ("scl", "sda")
SPI_SIGNALS = ("sck", "mosi", "miso")


def pins_of(chip: Microcontroller) -> list[str]:
    """Those of its largest package, and a few more."""
    ports = (each.number for each in chip.peripherals if each.kind == "gpio")
    return [pin_name(16 * port + number) for port in ports for number in range(16)]


def pin_number(name: str) -> int:
    """Of a well-formed name, such as `PA4`."""
    return 16 * (ord(name[1]) - ord("A")) + int(name[2:])


def pin_name(number: int) -> str:
    return f"P{chr(ord('A') + number // 16)}{number % 16}"

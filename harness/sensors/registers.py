"""A chip's registers and their fields, by the data sheet's names."""

from collections.abc import Mapping
from typing import Literal, NoReturn

from harness.core.errors import suggest

MEMORY_SIZE = 0x800
"""Eight banks of 256 addresses. A register of bank 2 is listed as 0x2nn."""


class Register:
    """One byte. A field is a bit's number, or its highest and lowest bit as in `FS_SEL=(4, 3)`.

    `access` is "rw", "r" for read-only, or "rc" for read-only and cleared by reading.
    """

    def __init__(
        self,
        address: int,
        default: int = 0,
        access: Literal["rw", "r", "rc"] = "rw",
        /,
        **fields: int | tuple[int, int],
    ) -> None:
        self.address, self.default, self.access, self.fields = address, default, access, fields


class _Places(dict[str, tuple[int, int, int]]):
    def __missing__(self, name: str) -> NoReturn:
        raise LookupError(f"there is no register or field '{name}'; {suggest(name, self)}")


class RegisterMap:
    """A table of registers, indexed. An address that it omits reads back what was written."""

    def __init__(self, registers: Mapping[str, Register]) -> None:
        self.places = _Places()
        """The address, shift and mask of each register and field."""
        self.names = {each.address: name for name, each in registers.items()}
        self.access = {each.address: each.access for each in registers.values()}
        defaults = bytearray(MEMORY_SIZE)
        for name, register in registers.items():
            defaults[register.address] = register.default
            for field, bits in ((name, (7, 0)), *register.fields.items()):
                if field in self.places:
                    raise ValueError(f"{field} names two registers or fields")
                high, low = (bits, bits) if isinstance(bits, int) else bits
                if not 0 <= low <= high <= 7:
                    raise ValueError(f"{field} cannot be {bits}; give a bit, or (highest, lowest)")
                self.places[field] = (register.address, low, (1 << high - low + 1) - 1)
        self.defaults = bytes(defaults)

    def __deepcopy__(self, memo: object) -> "RegisterMap":
        return self

    def name(self, address: int) -> str:
        return self.names.get(address, f"register 0x{address & 0xFF:02X}")

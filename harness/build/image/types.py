"""C and C++ types, as DWARF describes them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

_TRANSPARENT = {
    f"DW_TAG_{name}"
    for name in ("typedef", "const_type", "volatile_type", "restrict_type", "atomic_type")
}
_RECORDS = {"DW_TAG_structure_type", "DW_TAG_class_type", "DW_TAG_union_type"}
_POINTERS = {"DW_TAG_pointer_type", "DW_TAG_reference_type"}
_ENCODINGS = {4: "f", 5: "i", 6: "i", 7: "u", 8: "u"}


def origins(entry: Any) -> Iterator[Any]:
    """An entry, and those that it completes."""
    yield entry
    for link in ("DW_AT_abstract_origin", "DW_AT_specification"):
        if link in entry.attributes:
            yield from origins(entry.get_DIE_from_attribute(link))


def name_of(entry: Any) -> str:
    """Empty if it has none."""
    names = (each.attributes.get("DW_AT_name") for each in origins(entry))
    return next((str(name.value.decode(errors="replace")) for name in names if name), "")


@lru_cache(maxsize=1)
def _definitions(dwarf: Any) -> dict[str, Any]:
    """A class with virtual functions, or a struct behind a handle, is described only once."""
    entries = (entry for unit in dwarf.iter_CUs() for entry in unit.iter_DIEs())
    return {
        name_of(entry): entry
        for entry in entries
        if entry.tag in _RECORDS and "DW_AT_byte_size" in entry.attributes
    }


@dataclass(frozen=True)
class Type:
    """A type behind its aliases and qualifiers. An array loses one dimension with each index."""

    entry: Any
    indexed: int = 0

    @classmethod
    def of(cls, entry: Any) -> "Type | None":
        """That of a variable, a member, an array's elements or a pointer's target."""
        typed = next((each for each in origins(entry) if "DW_AT_type" in each.attributes), None)
        if typed is None:
            return None
        found = typed.get_DIE_from_attribute("DW_AT_type")
        if found.tag in _RECORDS and "DW_AT_declaration" in found.attributes:
            found = _definitions(found.dwarfinfo).get(name_of(found), found)
        return cls.of(found) if found.tag in _TRANSPARENT else cls(found)

    @property
    def size(self) -> int:
        """In bytes."""
        if element := self.element:
            return self.length * element.size
        return 4 if self.is_pointer else int(self._value(self.entry, "DW_AT_byte_size") or 0)

    @property
    def code(self) -> str | None:
        """numpy's name for it, if it is a number."""
        kind = _ENCODINGS.get(self._value(self.entry, "DW_AT_encoding"))
        return f"<{kind}{self.size}" if kind and math.log2(self.size) in range(4) else None

    @property
    def is_pointer(self) -> bool:
        return self.entry.tag in _POINTERS

    @property
    def is_union(self) -> bool:
        return bool(self.entry.tag == "DW_TAG_union_type")

    @property
    def element(self) -> "Type | None":
        """What it holds, if it is an array."""
        if self.entry.tag != "DW_TAG_array_type":
            return None
        if self.indexed + 1 < len(self._lengths()):
            return Type(self.entry, self.indexed + 1)
        return Type.of(self.entry)

    @property
    def length(self) -> int:
        """That of an array; 0 if it is not stated."""
        return next(iter(self._lengths()[self.indexed :]), 0)

    def members(self) -> Iterator[tuple[str, int, "Type"]]:
        """Name, offset and type of each, those of base classes and unnamed members too."""
        for child in self.entry.iter_children() if self.entry.tag in _RECORDS else ():
            is_member = child.tag in ("DW_TAG_member", "DW_TAG_inheritance")
            is_apart = {"DW_AT_declaration", "DW_AT_bit_size"} & child.attributes.keys()
            if not is_member or is_apart or (kind := Type.of(child)) is None:
                continue
            offset = self._offset(child)
            if name := name_of(child):
                yield name, offset, kind
            else:
                yield from ((name, offset + more, inner) for name, more, inner in kind.members())

    def _lengths(self) -> list[int]:
        lengths = []
        for child in self.entry.iter_children():
            last = self._value(child, "DW_AT_upper_bound")
            count = last + 1 if isinstance(last, int) else self._value(child, "DW_AT_count")
            lengths.append(count if isinstance(count, int) else 0)
        return lengths

    def _offset(self, member: Any) -> int:
        offset = self._value(member, "DW_AT_data_member_location") or 0
        if isinstance(offset, int):
            return offset
        # Before DWARF 3 it is a program: DW_OP_plus_uconst, and a number in LEB128.
        return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(offset[1:]))

    @staticmethod
    def _value(entry: Any, attribute: str) -> Any:
        return entry.attributes[attribute].value if attribute in entry.attributes else None

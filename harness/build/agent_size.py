"""How much of an image is imu-hil's own code: the agent and, if it is ours, the board's."""

import io
import re
from typing import Any

from elftools.elf.elffile import ELFFile

from harness.build.firmware import Firmware

_OURS = re.compile(
    r"(^|[/\\])hil_(agent|convert|describe|frame|port\w*|run)\.c$"
    r"|^firmware_ref[/\\](?!adapters|filters|libc)"
)
_DROPPED = 0x1000
"""What the linker dropped stays in the debug information, at an address below this."""


def agent_bytes(firmware: Firmware) -> int | None:
    """The size of that code by the debug information, or None if that does not tell."""
    try:
        elf = ELFFile(io.BytesIO(firmware.path.read_bytes()))
        dwarf = elf.get_dwarf_info(relocate_dwarf_sections=False)
        tops = (unit.get_top_DIE() for unit in dwarf.iter_CUs())
        return sum(_code_bytes(dwarf, top) for top in tops if _is_ours(top)) or None
    except Exception:  # a HEX or BIN file, or debug information that pyelftools cannot read
        return None


def _is_ours(unit: Any) -> bool:
    name = unit.attributes.get("DW_AT_name")
    return bool(name and _OURS.search(name.value.decode(errors="replace")))


def _code_bytes(dwarf: Any, unit: Any) -> int:
    if ranges := unit.attributes.get("DW_AT_ranges"):
        spans = dwarf.range_lists().get_range_list_at_offset(ranges.value, unit.cu)
        kept = (each for each in spans if getattr(each, "begin_offset", 0) >= _DROPPED)
        return sum(each.end_offset - each.begin_offset for each in kept)
    start, size = (unit.attributes.get(f"DW_AT_{end}_pc") for end in ("low", "high"))
    return int(size.value) if size and start.value >= _DROPPED else 0

"""A table's data as blocks of whole lines in UTF-8."""

import codecs
import io
import re
from collections.abc import Collection, Iterator

from harness.core.errors import InputError
from harness.readers.text import cells
from harness.readers.text.lines import LONGEST_LINE
from harness.readers.text.table import Table, split

_BLOCK = 1 << 22
_TAIL_LINES = 20
_LONE_RETURN = re.compile(rb"\r(?!\n|\Z)")


def read_blocks(table: Table, columns: Collection[int], notes: list[str]) -> Iterator[bytes]:
    """The lines below the preamble, without a last one that was cut off within these columns."""
    for block in _as_it_is(table) if _needs_no_decoding(table) else _decoded(table):
        if b"\0" in block:  # a power cut leaves zeros
            block = block.replace(b"\0", b"")
        if len(block) - block.rfind(b"\n") > LONGEST_LINE:
            raise InputError(
                f"{table.path}: has a line of over a million characters; cut the file there"
            )
        if _ends_early(block, table, columns):
            notes.append(f"Left out the last line of {table.path.name}, which is cut off.")
            block = block[: block.rfind(b"\n") + 1]
        yield block


def _needs_no_decoding(table: Table) -> bool:
    with table.open() as file:
        return table.encoding.startswith("utf-8") and not _LONE_RETURN.search(
            file.read(LONGEST_LINE)
        )


def _as_it_is(table: Table) -> Iterator[bytes]:
    with table.open() as file:
        file.seek(len(codecs.BOM_UTF8) if table.encoding == "utf-8-sig" else 0)
        for _ in table.preamble:
            file.readline()
        while True:  # finding the block's end first saves copying it
            start = file.tell()
            file.seek(start + _BLOCK)
            size = _BLOCK + len(file.readline(LONGEST_LINE))
            file.seek(start)
            if not (block := file.read(size)):
                return
            yield block


def _decoded(table: Table) -> Iterator[bytes]:
    with io.TextIOWrapper(table.open(), table.encoding, errors="replace") as file:
        for _ in table.preamble:
            file.readline()
        while block := file.read(_BLOCK):
            yield (block + file.readline(LONGEST_LINE)).encode()


def _ends_early(block: bytes, table: Table, columns: Collection[int]) -> bool:
    """Whether a last line without a line end lacks cells, or digits that those before it have."""
    if not block or block.endswith((b"\n", b"\r")):
        return False
    lines = (line.decode(errors="replace") for line in block.splitlines()[-_TAIL_LINES:])
    *earlier, last = (split(line, table.delimiter) for line in lines)
    if not any(map(cells.looks_numeric, last)):
        return False
    if len(last) < table.width:
        return True
    if len(last) - 1 not in columns:
        return False
    usual = {_decimals(row[-1]) for row in earlier if len(row) == len(last)}
    own = _decimals(last[-1])
    return len(earlier) > 2 and own < min(usual, default=0) and (own == 0 or len(usual) == 1)


def _decimals(cell: str) -> int:
    found = re.search(r"[.,](\d*)", cell)
    return len(found[1]) if found else 0

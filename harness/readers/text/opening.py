"""A text file as a table, whether it is delimited, labelled or made of sentences."""

from contextlib import suppress
from pathlib import Path

from harness.core import limits
from harness.core.errors import InputError
from harness.readers.options import ReadOptions
from harness.readers.text import cells, labelled, sentences
from harness.readers.text.lines import read_head
from harness.readers.text.roles import Group, find_groups
from harness.readers.text.table import Table, open_table


def open_text(path: Path, options: ReadOptions) -> Table:
    """The table in a file. A header that names a sensor settles that it is delimited."""
    head = read_head(path)
    rewriter = next((each for each in (sentences, labelled) if each.matches(head.lines)), None)
    if rewriter is None:
        return open_table(path, head, options)
    if not sentences.fill_the_lines(head.lines):
        with suppress(InputError):
            table = open_table(path, head, options)
            groups = find_groups(table, options)
            if groups and all(_holds_numbers(table, group) for group in groups.values()):
                return table
    rewritten: Table = rewriter.rewrite(path, head, options)
    return rewritten


def _holds_numbers(table: Table, group: Group) -> bool:
    return all(any(map(cells.looks_numeric, table.cells_of(column))) for column in group.columns)


def try_table(path: Path, options: ReadOptions) -> Table | None:
    """A file as a table, or None if it is none. Loggers leave empty files for idle sensors."""
    if not path.is_file():
        return None
    limits.check_bytes(path.stat().st_size, path)
    try:
        return open_text(path, options)
    except InputError:
        return None

"""An Excel workbook as a folder with a CSV file for each sheet."""

import csv
import datetime
import re
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

from harness.core import limits
from harness.readers.extras import import_extra, parsing
from harness.readers.text.table import extent

INDEX = "xl/workbook.xml"
_MOST_COLUMNS = 1024


def write_sheets(path: Path, folder: Path) -> None:
    """Write each sheet that holds anything. A formula gives the value that was saved with it."""
    openpyxl = import_extra("openpyxl", "xlsx", path)
    with parsing(path, "a workbook"), warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")  # of styles and extensions that it would not write back
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            limits.check_files(len(book.worksheets), path)
            for sheet in book.worksheets:
                name = re.sub(r"^\.|[^\w ()+.-]", "_", sheet.title)[:50]
                while (folder / f"{name}.csv").exists():
                    name += "_"
                _write_sheet(sheet, folder / f"{name}.csv")


def _write_sheet(sheet: Any, path: Path) -> None:
    sheet.reset_dimensions()  # some writers state wrong ones
    width = 0
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        for row in sheet.iter_rows(values_only=True):
            texts = [_text(cell) for cell in row[:_MOST_COLUMNS]]
            filled = extent(texts)
            width = max(width, filled)
            if filled == width == 1:  # a CSV that was opened with the wrong separator
                file.write(f"{texts[0]}\r\n")
            else:
                writer.writerow(texts[:filled] + [""] * (width - filled))
    if not width:
        path.unlink()


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds()} sec"
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat(timespec="milliseconds")
    return "" if cell is None else " ".join(str(cell).splitlines())

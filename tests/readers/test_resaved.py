"""Files as people save them read the same as clean ones, or are refused with the cause."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.core.errors import InputError
from harness.readers import ReadOptions, read_recording
from tests.readers.samples import assert_reads_as, motion, rows_of, said, save, text_of

NAMES = ["Time", *(f"{s} {axis}" for s in ("Gyro", "Accel", "Mag") for axis in "XYZ")]
UNITS = ["ms", *["°/s"] * 3, *["m/s²"] * 3, *["µT"] * 3]
HEADER = [f"{name} ({unit})" for name, unit in zip(NAMES, UNITS, strict=True)]
ROWS = rows_of(motion().time * 1000, np.degrees(motion().gyr), motion().acc, motion().mag)
CLEAN = text_of(HEADER, ROWS)
LINES = CLEAN.splitlines()
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def with_line(number, text):
    return "\n".join([*LINES[: number - 1], text, *LINES[number:]]) + "\n"


def quoted(text, delimiter):
    return "\n".join('"' + line.replace(delimiter, '","') + '"' for line in text.splitlines())


SAME = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final line end": CLEAN.rstrip(),
    "semicolons and decimal commas": GERMAN,
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "quoted decimal commas": quoted(GERMAN, ";"),
    "thousands": re.sub(r"(?m)^(\d)(\d{3},)", r"\1.\2", GERMAN),
    "both decimal marks": re.sub(r"(?m)^(\d+),", r"\1.", GERMAN),
    "bars": CLEAN.replace(",", "|"),
    "spaces": text_of([each.replace(" ", "_", 1) for each in HEADER], ROWS, "   "),
    "padded cells": CLEAN.replace(",", " , "),
    "capitals": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,,,,,,,,\n",
    "title rows": "Walk 3, 12 May\nsep=,\nRuns,1,2,3\n\n" + CLEAN,
    "commented header": "# " + CLEAN + "# end\n",
    "units row": text_of(NAMES, [UNITS, *ROWS]),
    "group row": text_of(
        "Time,Gyro,,,Accel,,,Mag,,", [["", *"XYZXYZXYZ"], [f"[{each}]" for each in UNITS], *ROWS]
    ),
    "blank rows": CLEAN.replace("\n", "\n\n  \n", 9),
    "reversed columns": text_of(HEADER[::-1], [row[::-1] for row in ROWS]),
    "text column": text_of(["note", *HEADER], [['"left, then right"', *row] for row in ROWS]),
    "typographic minus": CLEAN.replace("-", "−"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "terminal colours": "".join(f"\x1b[32m{line}\x1b[0m\n" for line in LINES),
    "zeros after a power cut": CLEAN + "\0" * 3000,
    "header again": with_line(300, f"{LINES[0]}\n{LINES[299]}"),
}


@pytest.mark.parametrize("form", SAME)
def test_reads_the_same(tmp_path, form):
    assert_reads_as(read_recording(save(tmp_path / "log.CSV", SAME[form])))


@pytest.mark.parametrize("cut", [3, 11, 14, 60, len(LINES[-1]) - 2])
def test_a_cut_off_last_line_is_left_out(tmp_path, cut):
    recording = read_recording(save(tmp_path / "log.csv", CLEAN[: -1 - cut]))
    assert_reads_as(recording, motion(599))
    assert "last line" in said(recording)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (LINES[49].replace(ROWS[48][2], "#DIV/0!"), "line 50 has '#DIV/0!' in column 3"),
        (",".join(ROWS[48][2:]), "line 50 has 8 cells"),
        (LINES[49] + LINES[49], "line 50 has 19 cells"),
        (LINES[49].replace(ROWS[48][9], '"oops'), "line 50 has 'oops'"),
    ],
    ids=range(4),
)
def test_a_damaged_line_is_named_and_left_out(tmp_path, line, cause):
    recording = read_recording(save(tmp_path / "log.csv", with_line(50, line)))
    np.testing.assert_allclose(recording.gyr, np.delete(motion().gyr, 48, axis=0), atol=1e-6)
    assert cause in said(recording)


def test_rows_that_grow_shorter_are_all_read(tmp_path):
    padded = [line + " " * 999 for line in LINES[:300]]
    assert_reads_as(read_recording(save(tmp_path / "log.csv", "\n".join(padded + LINES[300:]))))


def test_lines_are_counted_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr("harness.readers.text.blocks._BLOCK", 1000)
    recording = read_recording(save(tmp_path / "log.csv", with_line(500, "1,2,3")))
    assert "line 500 has 3 cells" in said(recording)
    assert len(recording) == 599


@pytest.mark.parametrize("empty", ["", "n/a", "NaN", "inf"])
def test_an_empty_cell_is_filled_in(tmp_path, empty):
    path = save(tmp_path / "log.csv", with_line(50, LINES[49].replace(ROWS[48][5], empty)))
    recording = read_recording(path)
    assert_reads_as(recording, tolerance=2e-4)
    assert "Filled in 1 row with no accelerometer reading" in said(recording)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (LINES[0], "no rows of numbers"),
        ("\n".join(LINES[:2]), "at least 2"),
        (CLEAN.replace(".", ","), "20 cells under 10 headings"),
        (re.sub(r"-([\d.]+)", r"(\1)", CLEAN), r"line 2 has '\(.*not a number"),
        (text_of(HEADER[:-1], [row[:-1] for row in ROWS]), "no z column.*--no-mag"),
        (CLEAN.replace("Gyro X (°/s)", "Gyro X (rad/s)"), "different units"),
        (bytes(range(256)) * 9, "neither text"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 9\n", "git lfs pull"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as .xlsx or CSV"),
    ],
    ids=range(10),
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"log.csv: .*{cause}"):
        read_recording(save(tmp_path / "log.csv", content))


def test_an_ambiguous_comma_needs_the_option(tmp_path):
    rows = [[str(10 * row), *["1,125"] * 3, "2,500", "3,500", "8,750"] for row in range(9)]
    path = save(tmp_path / "log.csv", text_of(HEADER[:7], rows, ";"))
    with pytest.raises(InputError, match=r"1,125.*--decimal comma"):
        read_recording(path)
    assert read_recording(path, ReadOptions(decimal="comma")).acc[0].tolist() == [2.5, 3.5, 8.75]


@given(
    st.lists(st.tuples(st.integers(0, 1400), st.integers(0, 40), st.binary(max_size=4)), max_size=6)
)
def test_corruption_gives_a_recording_or_one_line(tmp_path_factory, edits):
    content = "\n".join(LINES[:12]).encode()
    for place, length, replacement in edits:
        content = content[:place] + replacement + content[place + length :]
    try:
        outcome = read_recording(save(tmp_path_factory.getbasetemp() / "bad.csv", content))
    except InputError as error:
        outcome = str(error)
    assert "\n" not in outcome if isinstance(outcome, str) else np.isfinite(outcome.gyr).all()

"""`imu-hil convert`: any scenario or recording as plain CSV."""

import argparse
import sys
from pathlib import Path

from harness.bench.options import inputs
from harness.bench.options.table import add_options
from harness.core.errors import InputError
from harness.core.text import one_line
from harness.readers import write_plain_csv
from harness.scenario import load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("input", metavar="INPUT", help="a scenario's name or file, or a recording")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="the CSV to write")
    add_options(parser, "reading a recording", inputs.OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    """Write the file. Remarks go to standard error, so that the file may be /dev/stdout."""
    source, out = Path(arguments.input), arguments.out
    recording = load_scenario(arguments.input, inputs.read_options(vars(arguments))).recording()
    if source.is_file() and out.is_file() and out.samefile(source):
        raise InputError(f"{out}: this is the input, which would be lost; give another --out")
    write_plain_csv(recording, out)
    for note in recording.notes:
        print(note, file=sys.stderr)
    summary = f"Wrote {len(recording):,} samples, {recording.duration:.2f} s, to {out}"
    print(one_line(summary), file=sys.stderr)
    return 0

"""`imu-hil inspect`: what was understood of a recording."""

import argparse
import sys
from pathlib import Path

from harness.bench.options import inputs
from harness.bench.options.table import add_options
from harness.core.errors import InputError, suggest
from harness.core.files import write_atomically
from harness.core.text import one_line
from harness.report import inspection
from harness.scenario import load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("input", metavar="INPUT", help="a scenario's name or file, or a recording")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="also draw a PNG, SVG or PDF")
    add_options(parser, "reading a recording", inputs.OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    """Print a summary, and draw the plot if asked."""
    plot = arguments.plot
    kind = plot.suffix.lower().lstrip(".") if plot else ""
    if plot and kind not in inspection.IMAGE_FORMATS:
        raise InputError(f"{plot}: unknown image type; {suggest(kind, inspection.IMAGE_FORMATS)}")
    recording = load_scenario(arguments.input, inputs.read_options(vars(arguments))).recording()
    encoding = sys.stdout.encoding or "ascii"
    for line in inspection.describe(recording, unicode="utf" in encoding.lower()):
        print(line.encode(encoding, "replace").decode(encoding))
    if plot:
        write_atomically(plot, inspection.draw(recording, kind))
        print(one_line(f"Drew {plot}"))
    return 0

"""`imu-hil build`: build the firmware and write it to a file."""

import argparse
import sys
from pathlib import Path

from harness.bench.options import firmware as options
from harness.bench.options.bench import CONFIG
from harness.bench.options.table import add_options
from harness.bench.project import Project
from harness.build import build_firmware, save_firmware
from harness.core.errors import InputError

_FOR_RUNNING = ("target", "start-up")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="ELF",
        help="the file to write; a name ending in .hex or .bin gives that format",
    )
    add_options(
        parser,
        "firmware",
        (CONFIG, *(each for each in options.OPTIONS if each.name not in _FOR_RUNNING)),
    )


def run(arguments: argparse.Namespace) -> int:
    """Build, and say what was built."""
    values = vars(arguments)
    project = Project.find(values)
    if project.file.image:
        raise InputError(
            f"{project.path}: an [image] is taken as it is; build it with its own tools"
        )
    firmware = build_firmware(options.build_settings(values, project.build_settings))
    sys.stderr.write(firmware.warnings)
    save_firmware(firmware, arguments.out)
    print(
        f"{arguments.out}: {firmware.flash_bytes:,} bytes of flash, built by {firmware.toolchain}, "
        f"build ID {(firmware.build_id or b'').hex()}"
    )
    return 0

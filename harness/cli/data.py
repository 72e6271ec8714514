"""`imu-hil data`: list and download the public recordings."""

import argparse
from pathlib import Path

from harness.core.errors import InputError, suggest
from harness.core.text import one_line
from harness.readers.datasets import DATASETS, data_dir, fetch, is_intact


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("action", choices=("fetch", "list"))
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"{' or '.join(DATASETS)} (default: all)"
    )
    parser.add_argument("--to", type=Path, metavar="FOLDER", help="default: the cache")
    parser.add_argument(
        "--mirror", metavar="URL", help="download from URL/NAME/FILE; the checksums still apply"
    )


def run(arguments: argparse.Namespace) -> int:
    """Fetch or list the data sets, with their credit."""
    for name in arguments.names:
        if name not in DATASETS:
            raise InputError(f"unknown data set '{name}'; {suggest(name, DATASETS)}")
    root = arguments.to or data_dir()
    for name in arguments.names or DATASETS:
        dataset, folder = DATASETS[name], root / name
        if arguments.action == "fetch":
            fetch(dataset, root, arguments.mirror, lambda line: print(line, flush=True))
        count = sum(is_intact(folder / file, digest) for file, digest in dataset.checksums.items())
        print(one_line(f"{name}: {count} of {len(dataset.checksums)} files in {folder}"))
        print(f"  {dataset.credit}")
    return 0

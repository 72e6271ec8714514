"""Dispatch to a subcommand, and turn errors into one line and an exit status."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from harness.core.errors import InputError, explain, suggest

INTERRUPTED = 130

# Each is a module of this package with `add_arguments(parser)` and `run(arguments) -> int`.
# Only the one that is asked for is imported.
COMMANDS = {
    "check": "flash the firmware, stream inputs through it and judge the results",
    "estimate": "write a filter's orientation estimates for an input as CSV",
    "build": "build the firmware",
    "convert": "write any scenario or recording as plain CSV",
    "inspect": "show what was understood of a recording",
    "new": "write a starter project for a filter of your own",
    "compare": "compare filters or builds on accuracy and cycles",
    "profile": "show a filter's modelled cycles by function and by cause",
    "hunt": "search for the input with the most cycles, the largest mismatch or a failure",
    "tune": "choose kernel bandwidths from a recording",
    "report": "draw the HTML report or an export from saved results",
    "replay": "judge a saved run again, without the board",
    "history": "show cycle counts by git commit, and where they stepped",
    "doctor": "find and check the boards of a bench rig",
    "serve": "expose a virtual board to other processes",
    "paper": "reproduce the figures of the paper's experiment 5",
    "data": "download public recordings",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


def _overview() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items())
    parser = _Parser(
        prog="imu-hil",
        description="Hardware-in-the-loop tests for IMU orientation firmware.",
        epilog=f"commands:\n{listing}\n\nexit status: 0 passed, 1 the firmware failed a check, "
        "2 bad usage or input, 3 the rig is at fault, 70 imu-hil itself failed",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", metavar="COMMAND", help="one of those below")
    parser.add_argument("--version", action="version", version=f"imu-hil {version('imu-hil')}")
    return parser


def _dispatch(words: Sequence[str]) -> int:
    name = words[0] if words and words[0] in COMMANDS else _overview().parse_args(words[:1]).command
    if name not in COMMANDS:
        raise InputError(f"unknown command '{name}'; {suggest(name, COMMANDS)}")
    command = importlib.import_module(f"harness.cli.{name}")
    parser = _Parser(prog=f"imu-hil {name}", description=COMMANDS[name], allow_abbrev=False)
    command.add_arguments(parser)
    status: int = command.run(parser.parse_intermixed_args(words[1:]))
    return status


def main(words: Sequence[str] | None = None) -> int:
    """Run `imu-hil` with these arguments and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name need not fit the terminal's encoding
            stream.reconfigure(errors="backslashreplace")
    try:
        return _dispatch(sys.argv[1:] if words is None else words)
    except KeyboardInterrupt:
        print("imu-hil: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return INTERRUPTED
    except Exception as caught:
        error = explain(caught)
        print(f"imu-hil: {error}", file=sys.stderr)
        return error.exit_status

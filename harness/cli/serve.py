"""`imu-hil serve`: a virtual board for other processes of this machine."""

import argparse
import os
import signal
from contextlib import ExitStack, closing, suppress

from harness.bench.options.rig import PROFILE, given_wiring
from harness.bench.options.table import Option, Values, add_options
from harness.board.discovery import isolated_session
from harness.build import BuildSettings
from harness.core.errors import InputError
from harness.virtual import virtual_board
from harness.virtual.server import carry, serving_probe
from harness.virtual.server_lines import SocketLine, TerminalLine

_PROBE_PORT = Option("probe-port", "the probe's TCP port (default: any free one)", "N")
_SERIAL_PORT = Option("serial-port", "the serial line's TCP port (default: any free one)", "N")
_OPTIONS = (
    _PROBE_PORT,
    _SERIAL_PORT,
    Option("pty", "offer the serial line as a pseudo-terminal instead"),
    PROFILE,
    Option("crystal", "the board's crystal (default: 8)", "MHZ"),
    Option("baud", "the speed of the serial adapter (default: 2000000)", "RATE"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, "the board, which listens on 127.0.0.1 only", _OPTIONS)


def run(arguments: argparse.Namespace) -> int:
    """Print the options that reach the board, and serve it until Ctrl-C or SIGTERM."""
    values = vars(arguments)
    probe_port, serial_port = _port_number(values, _PROBE_PORT), _port_number(values, _SERIAL_PORT)
    if arguments.pty and arguments.serial_port is not None:
        raise InputError("--pty and --serial-port both say where the line goes; drop one of them")
    settings = given_wiring(values).applied_to(BuildSettings())
    name = f"f405-{os.getpid()}"  # from which its unique ID comes, so that crossed cables show
    with suppress(KeyboardInterrupt), ExitStack() as held:
        for number in (signal.SIGINT, signal.SIGTERM):  # a shell's & leaves SIGINT ignored
            held.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        line = TerminalLine() if arguments.pty else SocketLine(serial_port)
        held.enter_context(closing(line))
        probe = held.enter_context(serving_probe(name, probe_port, isolated_session(None, {})))
        virtual_board(name, settings.crystal_mhz or None)
        print(f"--probe {probe} --port {line.url}", flush=True)
        carry(name, settings.baud, line)
    return 0


def _port_number(values: Values, option: Option) -> int:
    text = values[option.key] or "0"
    if not (text.isascii() and text.isdigit() and int(text[:6]) < 1 << 16):
        raise InputError(f"--{option.name} {text}: give a port from 1 to 65535, or 0 for any")
    return int(text)

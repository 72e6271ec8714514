"""`imu-hil serve`: a virtual board, or an attached probe, for other processes."""

import argparse
import os
import signal
import time
from contextlib import ExitStack, closing, suppress
from typing import NoReturn

from harness.bench.options.rig import PROFILE, given_wiring
from harness.bench.options.table import Option, Values, add_options
from harness.board.discovery import find_probe
from harness.build import BuildSettings
from harness.chips import chip_named
from harness.core.errors import InputError
from harness.rig.presence import GRACE_SECONDS, require_probe
from harness.rig.probe_server import serving_probe
from harness.virtual import virtual_board
from harness.virtual.probe import VirtualProbe
from harness.virtual.server import carry
from harness.virtual.server_lines import LOOPBACK, SocketLine, TerminalLine

_PROBE_PORT = Option("probe-port", "the probe's TCP port (default: any free one)", "N")
_SERIAL_PORT = Option("serial-port", "the serial line's TCP port (default: any free one)", "N")
_OPTIONS = (
    _PROBE_PORT,
    _SERIAL_PORT,
    Option("pty", "offer the serial line as a pseudo-terminal instead"),
    PROFILE,
    Option("chip", "the board's chip (default: stm32f405)", "NAME"),
    Option("crystal", "the board's crystal (default: 8)", "MHZ"),
    Option("baud", "the speed of the serial adapter (default: 2000000)", "RATE"),
)
_SHARING = (
    Option("probe", "share this probe, and find it again whenever it has lost its power", "ID"),
    Option("listen", "the address to share it on, with no password (default: 127.0.0.1)", "HOST"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, "the board, which listens on 127.0.0.1 only", _OPTIONS)
    add_options(parser, "an attached probe in its place", _SHARING)


def run(arguments: argparse.Namespace) -> int:
    """Print the options that reach the board, and serve it until Ctrl-C or SIGTERM."""
    values = vars(arguments)
    probe_port, serial_port = _port_number(values, _PROBE_PORT), _port_number(values, _SERIAL_PORT)
    if arguments.pty and arguments.serial_port is not None:
        raise InputError("--pty and --serial-port both say where the line goes; drop one of them")
    board_options = [each for each in _OPTIONS[1:] if values[each.key]]
    if arguments.probe is not None and board_options:
        raise InputError(f"--{board_options[0].name} is for a virtual board; drop it or --probe")
    if arguments.listen is not None and arguments.probe is None:
        raise InputError("--listen is for an attached probe; give --probe too")
    with suppress(KeyboardInterrupt), ExitStack() as held:
        for number in (signal.SIGINT, signal.SIGTERM):  # a shell's & leaves SIGINT ignored
            held.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        if arguments.probe is not None:
            _share(arguments.probe, arguments.listen or LOOPBACK, probe_port)
        settings = given_wiring(values).applied_to(BuildSettings())
        # Its unique ID comes from its name, so that crossed cables show.
        name = f"{chip_named(settings.chip).short_name}-{os.getpid()}"
        line = TerminalLine() if arguments.pty else SocketLine(serial_port)
        held.enter_context(closing(line))
        probe = held.enter_context(serving_probe(lambda: VirtualProbe(name), LOOPBACK, probe_port))
        virtual_board(name, settings.crystal_mhz or None)
        print(f"--probe {probe} --port {line.url}", flush=True)
        carry(name, settings.baud, line)
    return 0


def _share(probe: str, host: str, port: int) -> NoReturn:
    require_probe(probe, GRACE_SECONDS)
    with serving_probe(lambda: find_probe(probe), host, port) as shared:
        print(f"--probe {shared}", flush=True)
        while True:
            time.sleep(60)


def _port_number(values: Values, option: Option) -> int:
    text = values[option.key] or "0"
    if not (text.isascii() and text.isdigit() and int(text[:6]) < 1 << 16):
        raise InputError(f"--{option.name} {text}: give a port from 1 to 65535, or 0 for any")
    return int(text)

"""One board behind a debug probe and a serial port: flashing, streaming and crash reading."""

import serial

from harness.board.board import Board
from harness.board.discovery import PortInfo, ProbeInfo, list_ports, list_probes
from harness.board.results import BoardInfo, BoardOutput, Chip, FilterInfo

__all__ = [
    "Board",
    "BoardInfo",
    "BoardOutput",
    "Chip",
    "FilterInfo",
    "PortInfo",
    "ProbeInfo",
    "list_ports",
    "list_probes",
]

# pyserial looks for `swd://` in this package's protocol_swd.py.
serial.protocol_handler_packages.append(__name__)

"""The boards of a bench: the rig file, finding them, and who may use which.

See docs/guides/rig.md.
"""

import serial

from harness.rig.lease import Lease
from harness.rig.pool import lease_boards
from harness.rig.rig_file import BoardEntry, LabgridEntry, Rig, load_rig
from harness.rig.wiring import PROFILES, Wiring

__all__ = [
    "PROFILES",
    "BoardEntry",
    "LabgridEntry",
    "Lease",
    "Rig",
    "Wiring",
    "lease_boards",
    "load_rig",
]

# pyserial looks for `usb://` and `ser2net://` in this package's protocol_*.py.
serial.protocol_handler_packages.append(__name__)

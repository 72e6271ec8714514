"""Devices that are attached but closed to this user. Nothing here opens a device."""

import os
from pathlib import Path

USB_DEVICES = Path("/sys/bus/usb/devices")
USB_NODES = Path("/dev/bus/usb")

_PROBE_WORDS = ("stlink", "st-link", "cmsis-dap", "daplink", "j-link", "picoprobe")


def port_remedy(device: str) -> str | None:
    """Why a path will not do as a serial port and how to fix that, or None if it will."""
    path = Path(device)
    if not path.is_char_device():
        return f"{device} is not a serial port"
    if os.access(path, os.R_OK | os.W_OK):
        return None
    try:
        group = path.group()
    except KeyError:
        group = str(path.stat().st_gid)
    if group == "root":
        return f"no permission to use {device}; add a udev rule as in docs/guides/boards.md"
    return f"no permission to use {device}; run 'sudo usermod -aG {group} $USER' and log in again"


def probe_remedies() -> list[str]:
    """A line for each probe on Linux that pyOCD will not list, for want of a udev rule."""
    remedies = []
    for device in sorted(USB_DEVICES.glob("*")):
        try:
            product, vendor_id, product_id, bus, number = (
                (device / name).read_text(errors="replace").strip()
                for name in ("product", "idVendor", "idProduct", "busnum", "devnum")
            )
        except OSError:  # a hub without a name, an interface, or a device that has just left
            continue
        node = USB_NODES / bus.zfill(3) / number.zfill(3)
        is_probe = any(word in product.lower() for word in _PROBE_WORDS)
        if is_probe and not os.access(node, os.R_OK | os.W_OK):
            rule = (
                f'SUBSYSTEMS=="usb", ATTRS{{idVendor}}=="{vendor_id}", '
                f'ATTRS{{idProduct}}=="{product_id}", GROUP="dialout", MODE="0660"'
            )
            remedies.append(
                f"no permission to use the probe '{product}' at {node}; put {rule} in"
                " /etc/udev/rules.d/60-imu-hil.rules, join that group and plug it in again"
            )
    return remedies

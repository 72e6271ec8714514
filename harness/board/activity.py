"""The agent's counters, which the probe reads, and what they say about a silent link."""

from enum import IntEnum
from typing import NamedTuple

from harness.board.link import Link
from harness.build import Firmware

_SIGNATURE = b"imu-hil agent\xa5\x5a\0"


class Place(IntEnum):
    AGENT = 0
    RESET = 1
    BATCH = 2


class Activity(NamedTuple):
    """The agent's HilActivity."""

    polls: int
    bytes_received: int
    samples_done: int
    place: int
    signature: int
    """Its address in the image, once the agent has started."""


def find_signature(firmware: Firmware) -> tuple[int, int | None]:
    """Where it is in the image, and the word after it: where the agent keeps its counters."""
    for start, data in reversed(firmware.segments):  # an application's, before its boot loader's
        if (at := data.find(_SIGNATURE)) >= 0:
            return start + at, int.from_bytes(data[at + len(_SIGNATURE) :][:4], "little")
    return 0, None


def blame_link(link: Link, *, sleeps: bool, is_deaf: bool, heard: int, text: int) -> str:
    """Why a firmware that has not crashed is silent. `text` of the `heard` bytes were text."""
    silence = f"no answer on {link.url}"
    if link.is_swd:
        return f"{silence}, though the firmware runs; check that nothing else writes DCRDR"
    if sleeps:
        return (
            f"{silence}: the firmware sleeps and never calls hil_agent_poll; check the wire"
            " to the board's RX pin, and that a byte wakes the main loop"
        )
    if is_deaf:
        return (
            f"{silence}: the firmware runs but receives nothing; check that this is the"
            " board's port, the wire to its RX pin, and the UART that it was built for"
        )
    if not heard:
        return (
            f"{silence}: the firmware receives bytes but none come back; check the wire from"
            f" the board's TX pin, and that it was built for {link.baud:,} baud and for"
            " this board's crystal"
        )
    if text > heard / 4:
        return (
            f"{silence}, only text; check that the agent writes to this UART, and that no"
            " interrupt or other task prints into its frames"
        )
    return (
        f"{silence}, only damaged frames; check the ground wire, and that both ends can"
        f" do {link.baud:,} baud"
    )

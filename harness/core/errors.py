"""The error tree. Each branch says whose fault it is, and so decides the exit status."""

import difflib
from collections.abc import Iterable
from contextlib import suppress
from typing import ClassVar

from harness.core.text import one_line, printable


class HilError(Exception):
    """An error whose message is complete: it is shown to the user without a traceback."""

    exit_status: ClassVar[int]

    def __str__(self) -> str:
        return printable(super().__str__())


class FirmwareError(HilError):
    """The firmware is at fault: it crashed, hung or broke a rule of the chip."""

    exit_status = 1


class InputError(HilError):
    """Bad usage or input. The message names the file, the place and the remedy."""

    exit_status = 2

    def __str__(self) -> str:
        return one_line(super().__str__())  # a line break here can only be from users' text


class InputReportError(InputError):
    """Bad input that takes several lines to tell, such as a compiler's report."""

    def __str__(self) -> str:
        return HilError.__str__(self)


class RigError(HilError):
    """The rig is at fault, so nothing is known about the firmware."""

    exit_status = 3


class InternalError(HilError):
    """imu-hil itself is at fault, which says nothing of the firmware, the input or the rig."""

    exit_status = 70  # EX_SOFTWARE of sysexits.h; pytest has meanings of its own for 4 and 5


def explain(error: BaseException) -> HilError:
    """Any exception as one of ours. The traceback of an unforeseen one goes to a file."""
    if isinstance(error, HilError):
        return error
    if isinstance(error, MemoryError):
        return InputError("out of memory; give a shorter input, or use a computer with more")
    import tempfile
    import traceback

    message = f"internal error, which says nothing of the firmware ({error!r:.200})"
    with (
        suppress(OSError),
        tempfile.NamedTemporaryFile(prefix="imu-hil-", suffix=".txt", delete=False) as file,
    ):
        file.write(printable("".join(traceback.format_exception(error))).encode())
        message += f"; please report it with {file.name}"
    return InternalError(one_line(message))


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest valid one, then all of them."""
    names = list(choices)
    if not names:
        return "there are none to choose from"
    lowered = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(word[:100].lower(), lowered, n=1, cutoff=0.5)
    listing = f"choose from {', '.join(names)}"
    return f"did you mean '{lowered[nearest[0]]}'? ({listing})" if nearest else listing

"""Running a board's power-cycle command."""

import os
import subprocess
import tempfile
from collections.abc import Mapping, Sequence

from harness.core.errors import RigError
from harness.core.text import command_line

COMMAND_SECONDS = 30.0


def cycle_power(command: Sequence[str], environment: Mapping[str, str]) -> None:
    """Run the command as it is given, with no shell, and raise RigError unless it succeeds."""
    named = f"the power-cycle command {command_line(command)}"
    # A file, since a child that the command leaves behind would keep a pipe open.
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        try:
            status = subprocess.call(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env={**os.environ, **environment},
                timeout=COMMAND_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise RigError(
                f"{named} did not end within {COMMAND_SECONDS:g} s; try it by hand"
            ) from None
        except (OSError, ValueError) as error:
            raise RigError(f"{named} cannot be run ({error}); correct the rig file") from error
        output.seek(0)
        last_words = output.read().strip().rpartition("\n")[2][-200:] or "no output"
    if status:
        raise RigError(f"{named} ended with status {status} ({last_words}); try it by hand")

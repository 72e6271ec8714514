"""Moves a machine's time on, for a probe and a serial port that may be on different threads.

Nothing runs in the background. The board advances while somebody waits for it, and makes up for a
pause when it is next looked at.
"""

import logging
import threading
import time
from contextlib import AbstractContextManager

from harness.virtual.machine import Machine

_LOG = logging.getLogger("harness.virtual")

SLICE_SECONDS = 0.01  # of the board's time: how long one thread keeps the others waiting
_LONGEST_PAUSE = 10.0  # s that the board makes up for
_CATCH_UP_EFFORT = 2.0  # s of the host's processor that this may take
MOST_UNREAD = 1 << 24


class _Turn:
    """A stream takes one for every few samples, so this is quicker than a generator would be."""

    def __init__(self, machine: Machine) -> None:
        self.users: set[threading.Thread] = set()
        self._machine = machine
        self._lock = threading.Lock()
        self._turnstile = threading.Lock()

    def __enter__(self) -> Machine:
        thread = threading.current_thread()
        with self._turnstile:
            self._lock.acquire()
        self.users.add(thread)
        return self._machine

    def __exit__(self, *error: object) -> None:
        self._lock.release()


class Runner:
    """A machine, with the host's serial buffers."""

    def __init__(self, name: str, machine: Machine) -> None:
        self.name = name
        self.machine = machine
        self.received = bytearray()
        self.unsent = bytearray()
        self.room = MOST_UNREAD
        """How many bytes the host and the adapter hold before the next are lost."""
        self.awaited = 0
        """How many bytes a read that is under way takes out of them."""
        self.open_ports = 0
        self._turn = _Turn(machine)
        self._last_run = time.monotonic()

    def turn(self) -> AbstractContextManager[Machine]:
        """Sole use of the board. A thread that is waiting gets in before this one's next turn."""
        return self._turn

    @property
    def is_shared(self) -> bool:
        """Whether more than one living thread uses the board. Needs a turn, as all below do."""
        self._turn.users = {thread for thread in self._turn.users if thread.is_alive()}
        return len(self._turn.users) > 1

    @property
    def pause(self) -> float:
        """For how long the host has left the board alone, in seconds."""
        return time.monotonic() - self._last_run

    def forget_pause(self) -> None:
        self._last_run = time.monotonic()

    def run(self, seconds: float, wanted_bytes: int | None = None) -> None:
        """As Machine.run, for at most a slice."""
        if self.unsent:
            del self.unsent[: self.machine.send(self.unsent)]
        self.machine.run(min(seconds, SLICE_SECONDS), wanted_bytes)
        self.received += self.machine.receive()
        del self.received[self.room + self.awaited :]
        self.log_findings()
        self.forget_pause()

    def log_findings(self) -> None:
        for finding in self.machine.collect_findings():
            _LOG.warning("virtual board %s: %s", self.name, finding)

    def catch_up(self, seconds: float) -> None:
        """Run for so long, as far as that is affordable and the core does not halt meanwhile."""
        was_running = self.machine.is_running
        end = self.machine.seconds + min(seconds, _LONGEST_PAUSE)
        effort_end = time.thread_time() + _CATCH_UP_EFFORT
        while (left := end - self.machine.seconds) > 1e-6 and time.thread_time() < effort_end:
            self.run(left)
            if was_running and not self.machine.is_running:
                break

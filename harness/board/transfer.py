"""One run on the wire: start the filter, stream the batches, collect the results."""

from collections.abc import Callable

import numpy as np

from harness.board import protocol
from harness.board.description import Description
from harness.board.frames import FRAME_OVERHEAD, MAX_FRAME_BYTES, SEQUENCE_MASK, Message
from harness.board.job import Job, read_finish
from harness.board.link import READ_SECONDS, Link
from harness.board.pacing import Pacer, missed_deadlines
from harness.board.protocol import BATCH_SAMPLES, RESULT_BYTES, Refusal, Request
from harness.board.requests import PATIENCE_SECONDS, ask, refusal_error
from harness.board.results import BoardOutput
from harness.board.watch import Watch
from harness.board.window import Window
from harness.core.errors import FirmwareError

_BATCH_REPLY = Request.BATCH | protocol.REPLY
_OUT_OF_ORDER = bytes([Refusal.OUT_OF_ORDER])
_RESULT = np.dtype([("quaternion", "<f4", 4), ("cycles", "<u4")])
_REAL_TIME_READ_SECONDS = 0.001


class Transfer:
    """A run that can be taken up again where it stopped, for as long as the board remembers it."""

    def __init__(self, job: Job, board: Description, link: Link, watch: Watch) -> None:
        self._job = job
        self._clock_hz = board.clock_hz
        self._link = link
        self._watch = watch
        self._token = protocol.new_token()
        self._started = False
        self._pacer = Pacer(job.dt) if job.realtime else None
        self._spans: dict[int, tuple[int, int]] = {}  # the samples of each unanswered batch
        self._total = len(job.rows)
        self._sent = 0
        self.done = 0
        self._state_bytes = 4 * job.state_count
        self._largest_window = board.window
        self._reply_bytes = FRAME_OVERHEAD + 1 + BATCH_SAMPLES * RESULT_BYTES + self._state_bytes
        self._text_before = link.log.bytes_kept
        # While so few are written, no more can come back than the host holds, whatever it is.
        self._window = Window(min(board.window, link.most_replies(MAX_FRAME_BYTES)))
        self._results = bytearray(self._total * RESULT_BYTES)
        self._states = bytearray(-(-self._total // BATCH_SAMPLES) * self._state_bytes)

    def run(self, progress: Callable[[int], None] | None) -> BoardOutput:
        """Stream what is left. The output's `recoveries` are for the caller to fill in."""
        link, watch = self._link, self._watch
        if not self._started:
            ask(link, watch, Message(Request.START, 0, self._token, self._job.start_body), 0)
            self._started = True
        link.set_read_seconds(_REAL_TIME_READ_SECONDS if self._pacer else READ_SECONDS)
        self._stream(progress)
        link.set_read_seconds(READ_SECONDS)
        finish = Message(Request.FINISH, self._window.opened & SEQUENCE_MASK, self._token)
        return self._output(ask(link, watch, finish, 4))

    def _stream(self, progress: Callable[[int], None] | None) -> None:
        link, watch = self._link, self._watch
        patience = PATIENCE_SECONDS + link.wire_seconds(2 * self._largest_window)
        watch.note_progress()
        self._start_over()
        while self.done < self._total:
            if self._pacer and not self._spans:
                self._pacer.wait_for(self._sent)
            # A write lasts until the wire has taken it. What came meanwhile is read in one go.
            backlog = link.backlog() if self._send() > 1 and not self._pacer else 0
            done_before = self.done
            for reply in link.receive(self._bytes_to_await(), backlog):
                self._take(reply)
            if self.done > done_before:
                watch.note_progress()
                self._fit_window()
                if progress:
                    progress(self.done)
            elif link.waited >= patience and watch.should_retry():
                self._start_over()

    def _fit_window(self) -> None:
        """To what the host's buffer holds of these replies and of the text between them."""
        text = (self._link.log.bytes_kept - self._text_before) // max(1, self._window.oldest)
        fitting = self._link.most_replies(self._reply_bytes + text + text // 4)
        self._window.size = max(1, min(self._largest_window, fitting))

    def _start_over(self) -> None:
        self._window.give_up_waiting()
        self._link.send([], afresh=True)

    def _send(self) -> int:
        """Send what the window has room for, and say how many batches those are."""
        batches = self._window.take_lost()
        self._link.resent += len(batches)
        due = self._pacer.due_count() if self._pacer else self._total
        while self._sent < due and self._window.has_room:
            # A batch never crosses a multiple of eight, so states fall on the same samples always.
            end = min(due, (self._sent // BATCH_SAMPLES + 1) * BATCH_SAMPLES)
            batches.append(self._window.open())
            self._spans[batches[-1]] = (self._sent, end)
            self._sent = end
        if batches:
            self._link.send(map(self._request, batches))
        return len(batches)

    def _request(self, batch: int) -> Message:
        first, end = self._spans[batch]
        return Message(Request.BATCH, batch, self._token, self._job.rows[first:end].tobytes())

    def _bytes_to_await(self) -> int:
        """Up to a sixth of the window at a time: few reads, while the rest keeps the wire busy."""
        frames = max(1, min(self._window.on_the_way, self._window.size // 6))
        samples = min(self._sent - self.done, frames * BATCH_SAMPLES)
        return frames * (FRAME_OVERHEAD + self._state_bytes) + samples * RESULT_BYTES

    def _take(self, reply: Message) -> None:
        if reply.token != self._token:
            return
        oldest = self._window.oldest
        batch = oldest + (reply.sequence - oldest & SEQUENCE_MASK)
        if reply.kind == _BATCH_REPLY:
            if self._window.answered(batch):
                self._store(*self._spans.pop(batch), reply.body)
        elif reply.kind == protocol.REFUSAL:
            if reply.body != _OUT_OF_ORDER:
                raise refusal_error(reply)
            self._window.refused(batch)

    def _store(self, first: int, end: int, body: bytes) -> None:
        size = (end - first) * RESULT_BYTES
        if len(body) != size + self._state_bytes:
            raise FirmwareError(
                f"the reply for sample {first:,} has {len(body)} bytes, not"
                f" {size + self._state_bytes}; something in the firmware has overwritten the agent"
            )
        self._results[first * RESULT_BYTES : end * RESULT_BYTES] = body[:size]
        if end % BATCH_SAMPLES == 0 or end == self._total:
            at = first // BATCH_SAMPLES * self._state_bytes
            self._states[at : at + self._state_bytes] = body[size:]
        self.done += end - first
        if self._pacer:
            self._pacer.note_answer(first)

    def _output(self, finish: bytes) -> BoardOutput:
        job, pacer = self._job, self._pacer
        results = np.frombuffer(self._results, _RESULT)
        cycles = results["cycles"].astype(np.int64)
        firsts = np.arange(0, self._total if job.state_count else 0, BATCH_SAMPLES, dtype=np.int64)
        return BoardOutput(
            quaternions=results["quaternion"].astype(np.float32),
            cycles=cycles,
            state_index=np.minimum(firsts + BATCH_SAMPLES, self._total) - 1,
            states=np.frombuffer(self._states, "<f4").reshape(len(firsts), job.state_count),
            missed_deadlines=missed_deadlines(job.dt, cycles, self._clock_hz) if pacer else None,
            recoveries=(),
            worst_lag_s=pacer.worst_lag if pacer else None,
            **read_finish(finish, self._total),
        )

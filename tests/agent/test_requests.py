"""The agent's side of the protocol."""

import ctypes
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from harness.board.description import parse_description
from harness.board.frames import Message, encode_frame
from harness.board.protocol import PAGE_BYTES, REFUSAL, REPLY, Refusal, Request

TOKEN = 0xABCD
KEPT_REPLIES = 24


def start(agent, *parameters, index=0, raw=False, token=TOKEN):
    body = struct.pack(f"<B?xx{len(parameters)}f", index, raw, *parameters)
    return agent.ask(Message(Request.START, 0, token, body))


def batch(agent, sequence, count=8, token=TOKEN, sample=(1,) * 10):
    body = np.tile(np.array(sample, "<f4"), count).tobytes()
    return agent.ask(Message(Request.BATCH, sequence, token, body))


def updates(reply):
    return np.frombuffer(reply.body, "<f4")[:-40:5].tolist()


def refusal(reply):
    return Refusal(reply.body[0]) if reply.kind == REFUSAL else None


def test_the_description_spans_pages(agent):
    pages = [agent.ask(Message(Request.HELLO, page, 1)).body for page in range(3)]
    assert [len(page) == PAGE_BYTES for page in pages] == [True, False, False]
    board = parse_description(b"".join(pages))
    assert board.uid == struct.pack("<3I", 1, 2, 3)
    assert (board.clock_hz, board.flash_acr, board.build_id) == (168_000_000, 0x705, b"build")
    assert (board.window, board.raw_format, board.register_bytes) == (12, "three", 3)
    assert board.filters["tally"].parameters == {"gain": 0.1}
    assert [info.state_count for info in board.filters.values()] == [40, 0]


def test_a_batch_gives_results_net_cycles_and_the_state(agent):
    agent.variable(ctypes.c_uint32, "host_cycles").value = 2**32 - 150  # it wraps within the batch
    assert start(agent, 2.0).kind == Request.START | REPLY
    body = batch(agent, 0, count=3).body
    results = list(struct.iter_unpack("<4fI", body[:60]))
    assert results == [(1, 2, 2, 1, 100), (2, 4, 2, 1, 100), (3, 6, 2, 1, 100)]
    assert np.frombuffer(body[60:], "<f4").tolist() == list(range(3, 43))


@given(st.lists(st.integers(-30, 2), max_size=150))
def test_no_order_of_requests_applies_a_batch_twice(host_agent, offsets):
    host_agent.restart()
    start(host_agent, 1.0)
    for applied in range(30):
        batch(host_agent, applied, count=1)
    applied = 30
    for offset in offsets:
        reply = batch(host_agent, applied + offset, count=1)
        if -KEPT_REPLIES <= offset <= 0:
            assert updates(reply) == [applied + offset + 1]
            applied += offset == 0
        else:
            assert refusal(reply) == Refusal.OUT_OF_ORDER


def test_a_repeated_start_does_not_reset_the_filter(agent):
    start(agent, 1.0)
    batch(agent, 0, count=2)
    assert refusal(start(agent, 1.0)) is None
    assert updates(batch(agent, 1, count=1)) == [3]


def test_a_new_run_never_gets_the_replies_of_the_old(agent):
    start(agent, 1.0)
    batch(agent, 0)
    start(agent, 1.0, token=2)
    assert refusal(batch(agent, 0)) == Refusal.NO_SUCH_RUN
    assert refusal(batch(agent, 0xFFFFFF, token=2)) == Refusal.OUT_OF_ORDER
    assert updates(batch(agent, 0, count=1, token=2)) == [1]


def test_a_reset_forgets_the_run(agent):
    start(agent, 1.0)
    agent.restart()
    assert refusal(batch(agent, 0)) == Refusal.NO_SUCH_RUN
    assert refusal(agent.ask(Message(Request.FINISH, 0, TOKEN))) == Refusal.NO_SUCH_RUN


def test_malformed_requests_are_refused(agent):
    replies = [start(agent), start(agent, 1.0, 2.0, 3.0), start(agent, 1.0, index=2)]
    start(agent, 1.0)
    replies += [batch(agent, 0, count=0), batch(agent, 1, sample=(1,) * 9, count=1)]
    replies += [agent.ask(Message(0x55, 0, 0)), agent.ask(Message(Request.SPIN, 0, 0))]
    assert {refusal(reply) for reply in replies} == {Refusal.MALFORMED}


def test_an_echoed_reply_is_not_answered(agent):
    assert agent.feed(agent.feed(encode_frame(Message(Request.HELLO, 0, 1)))) == b""


def test_a_stopped_counter_is_never_reported_as_cycles(agent):
    start(agent, 1.0)
    agent.variable(ctypes.c_bool, "host_counter_runs").value = False
    replies = [batch(agent, 0), batch(agent, 0), agent.ask(Message(Request.FINISH, 1, TOKEN))]
    replies += [start(agent, 1.0, token=2), agent.ask(Message(Request.SPIN, 0, 0, b"\1\0\0\0"))]
    assert {refusal(reply) for reply in replies} == {Refusal.COUNTER_STOPPED}


def last_sample(agent):
    return list(agent.variable(ctypes.c_float * 10, "host_last_sample"))


def test_raw_registers_go_through_the_decoder(agent):
    start(agent, 1.0)
    batch(agent, 0)
    start(agent, 1.0, raw=True, token=2)
    body = struct.pack("<f3Bf3B", 0.5, 1, 2, 3, 0.25, 10, 20, 30)
    reply = agent.ask(Message(Request.BATCH, 0, 2, body))
    assert list(struct.iter_unpack("<4fI", reply.body[:40])) == [
        (1, 0.5, 1, 6, 100),
        (2, 0.75, 1, 60, 100),
    ]
    assert last_sample(agent) == [0.25, 60] + [0] * 8


@pytest.mark.parametrize(
    ("units", "expected"),
    [
        ((0, 0, 0), (np.pi, 9.80665, 50)),
        ((1, 1, 1), (180, 1, 0.5)),
        ((0, 2, 2), (np.pi, -9.80665, 500)),
        ((0, 3, 3), (np.pi, -1, 50e-6)),
        ((0, 0, 4), (np.pi, 9.80665, 0)),
    ],
)
def test_samples_arrive_in_the_declared_units(agent, units, expected):
    agent.library.host_declare(*units, 0, 0, 0)
    start(agent, 1, 0, 0, 0, index=1)
    batch(agent, 0, count=1, sample=(0.01, *np.repeat([np.pi, 9.80665, 50], 3)))
    assert last_sample(agent) == pytest.approx([0.01, *np.repeat(expected, 3)], rel=2e-7)


NORTH, WEST, UP = np.eye(3)
AXES = {0: [NORTH, WEST, UP], 1: [-WEST, NORTH, UP], 2: [NORTH, -WEST, -UP]}  # NWU, ENU, NED


@pytest.mark.parametrize("frame", AXES)
@pytest.mark.parametrize("scalar_last", [0, 1])
@pytest.mark.parametrize("inverse", [0, 1])
def test_quaternions_return_in_our_convention(agent, frame, scalar_last, inverse):
    ours = Rotation.from_rotvec([0.3, -0.8, 1.1])
    theirs = Rotation.from_matrix(np.array(AXES[frame]) @ ours.as_matrix())
    theirs = theirs.inv() if inverse else theirs
    agent.library.host_declare(0, 0, 0, frame, scalar_last, inverse)
    start(agent, *theirs.as_quat(scalar_first=not scalar_last), index=1)
    received = np.frombuffer(batch(agent, 0, count=1).body, "<f4")[:4]
    expected = ours.as_quat(scalar_first=True)
    assert received * np.sign(received @ expected) == pytest.approx(expected, abs=2e-7)

"""Both frame decoders, each against the other's encoder and against damage."""

import ctypes
import random
import struct
import subprocess
import zlib

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from harness.board.frames import (
    FRAME_OVERHEAD,
    MAX_BODY_BYTES,
    MAX_FRAME_BYTES,
    FrameDecoder,
    Message,
    encode_frame,
)
from tests.agent.host_agent import AGENT, HERE, SOURCES

bodies = st.one_of(
    st.binary(max_size=MAX_BODY_BYTES),
    st.builds(
        lambda n, tail: (b"\1" * n + tail)[:MAX_BODY_BYTES], st.integers(230, 320), st.binary()
    ),
)
messages = st.builds(
    Message, st.integers(1, 0x7F), st.integers(0, 0xFFFFFF), st.integers(0, 0xFFFFFFFF), bodies
)


class CDecoder:
    def __init__(self, library):
        self.library = library
        self.receiver = ctypes.create_string_buffer(400)  # a HilReceiver: the message first

    def feed(self, data):
        found, buffer = [], ctypes.create_string_buffer(bytes(data))
        start = ctypes.c_void_p(ctypes.addressof(buffer))
        end = ctypes.c_void_p(start.value + len(data))
        while (size := self.library.hil_frame_decode(self.receiver, ctypes.byref(start), end)) >= 0:
            first, token = struct.unpack_from("<II", self.receiver)
            found.append(Message(first & 0xFF, first >> 8, token, self.receiver.raw[8 : 8 + size]))
        return found


def encode_in_c(library, message):
    head = (message.kind | message.sequence << 8 | message.token << 32).to_bytes(8, "little")
    buffer = ctypes.create_string_buffer(head + message.body, 8 + MAX_BODY_BYTES + 4)
    frame = ctypes.create_string_buffer(MAX_FRAME_BYTES)
    size = library.hil_frame_encode(buffer, ctypes.c_size_t(len(message.body)), frame)
    return frame.raw[:size]


@pytest.fixture(scope="module", params=["python", "c"])
def new_decoder(request, host_agent):
    return FrameDecoder if request.param == "python" else lambda: CDecoder(host_agent.library)


def test_a_known_frame():
    """The example of docs/reference/protocol.md. Firmware in the field depends on these bytes."""
    frame = encode_frame(Message(1, 0, 0x11223344))
    assert frame.hex(" ") == "02 01 01 01 09 44 33 22 11 86 2d d1 56 00"


@given(messages)
@example(Message(1, 0, 0, bytes(MAX_BODY_BYTES)))
def test_the_encoders_agree(host_agent, message):
    frame = encode_frame(message)
    assert encode_in_c(host_agent.library, message) == frame
    assert len(message.body) + FRAME_OVERHEAD <= len(frame) <= MAX_FRAME_BYTES
    assert frame.index(0) == len(frame) - 1


def test_the_firmware_may_bring_its_own_crc(host_agent):
    counts = []

    @ctypes.CFUNCTYPE(ctypes.c_uint32, ctypes.c_void_p, ctypes.c_size_t)
    def crc_of_words(words, count):
        counts.append(count)
        return zlib.crc32(ctypes.string_at(words, 4 * count))

    message = Message(3, 1, 2, b"seven b")
    host_agent.library.hil_frame_prepare(crc_of_words)
    try:
        frame = encode_in_c(host_agent.library, message)
        decoded = CDecoder(host_agent.library).feed(frame)
    finally:
        host_agent.restart()
    assert (frame, decoded, counts) == (encode_frame(message), [message], [3, 3])


def test_every_length_around_the_longest_run(host_agent, new_decoder):
    decoder = new_decoder()
    for size in range(MAX_BODY_BYTES + 1):
        for body in (b"\7" * size, (b"\7" * 246 + bytes(size))[:size]):
            message = Message(3, 0x010101, 0x01010101, body)
            assert encode_in_c(host_agent.library, message) == encode_frame(message)
            assert decoder.feed(encode_frame(message)) == [message]


@given(st.lists(messages, max_size=5), st.integers(1, 700))
def test_messages_survive_any_cutting_up(new_decoder, sent, chunk):
    decoder, data = new_decoder(), b"".join(map(encode_frame, sent))
    pieces = [data[at : at + chunk] for at in range(0, len(data), chunk)]
    assert [message for piece in pieces for message in decoder.feed(piece)] == sent


@given(st.binary(max_size=50), st.integers(0, 1000), messages)
def test_one_delimiter_ends_any_noise(new_decoder, noise, run, message):
    data = noise + b"\xff" * run + b"\0" + encode_frame(message)
    assert new_decoder().feed(data) == [message]


def test_no_single_bit_flip_gets_through(new_decoder):
    message = Message(3, 77, 0xCAFE, random.Random(1).randbytes(MAX_BODY_BYTES))
    frame, decoder = encode_frame(message), new_decoder()
    for bit in range(8 * (len(frame) - 1)):
        damaged = bytearray(frame)
        damaged[bit // 8] ^= 1 << bit % 8
        assert decoder.feed(bytes(damaged)) == []
    assert decoder.feed(frame) == [message]


def test_a_body_that_is_too_long_is_dropped(new_decoder):
    assert new_decoder().feed(encode_frame(Message(3, 0, 0, bytes(MAX_BODY_BYTES + 1)))) == []


def test_fuzzing_yields_only_what_was_sent(new_decoder):
    chance, decoder, delivered = random.Random(2), new_decoder(), 0
    for sequence in range(5000):
        message = Message(3, sequence, 9, chance.randbytes(chance.randrange(MAX_BODY_BYTES + 1)))
        data = bytearray(encode_frame(message))
        for _ in range(chance.randrange(3)):
            at = chance.randrange(len(data) + 1)
            data[at : at + chance.randrange(4)] = chance.randbytes(chance.randrange(4))
        found = decoder.feed(bytes(data) + b"\0")
        assert found in ([], [message])
        delivered += len(found)
    assert 1500 < delivered < 2500


def test_endless_noise_takes_bounded_memory():
    decoder = FrameDecoder()
    for _ in range(100):
        decoder.feed(b"\x55" * 10_000)
    assert decoder.partial_bytes <= MAX_FRAME_BYTES


@pytest.mark.needs("gcc")
def test_the_agent_survives_fuzzing_under_sanitizers(tmp_path):
    program = tmp_path / "fuzz"
    flags = ["-std=c11", "-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    subprocess.run(
        ["gcc", *flags, f"-I{AGENT}", *SOURCES, HERE / "fuzz.c", "-o", program], check=True
    )
    result = subprocess.run(
        [program, "50000"], capture_output=True, text=True, env={"ASAN_OPTIONS": "detect_leaks=0"}
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert int(result.stdout) > 100, "too few batches reached a filter to have tested that path"

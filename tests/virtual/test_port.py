"""What pyserial can do with the board."""

import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import serial

from harness.virtual import protocol_virtual, virtual_board


@pytest.fixture
def unhurried(monkeypatch):
    """The board does not live through the pauses of a loaded host."""
    monkeypatch.setattr(protocol_virtual, "_PAUSE_AFTER_WRITING", float("inf"))
    monkeypatch.setattr(protocol_virtual, "_DELIBERATE_PAUSE", float("inf"))


def seconds_for(rig, action):
    start = rig.board.seconds
    action()
    return rig.board.seconds - start


def test_a_long_write_takes_its_time_on_the_wire(rig):
    data = random.Random(0).randbytes(70_000)
    with rig.port("?fifo=70000", timeout=1) as port:
        rig.start("echo")
        start = rig.board.seconds
        port.write(data)

        assert port.read(len(data)) == data
        assert rig.board.seconds - start == pytest.approx(len(data) * 5e-6, abs=0.003)


@pytest.mark.parametrize(
    ("query", "seconds"), [("", 0.002), ("?latency=0.016", 0.017), ("?latency=0", 0)]
)
@pytest.mark.usefixtures("unhurried")
def test_a_round_trip_takes_the_adapters_latency(rig, query, seconds):
    with rig.port(query) as port:
        rig.start("echo")
        port.write(b"x")

        assert seconds_for(rig, port.read) == pytest.approx(seconds, abs=2e-5)


@pytest.mark.usefixtures("unhurried")
def test_a_time_out_passes_on_the_boards_clock(rig):
    with rig.port(timeout=30) as port:
        rig.start("sleep_for_ever")

        assert seconds_for(rig, port.read) == pytest.approx(30, abs=1e-3)


@pytest.mark.parametrize(
    ("baud", "is_intact"),
    [(2_060_000, True), (1_940_000, True), (2_100_000, False), (1_900_000, False)],
)
def test_the_baud_rate_may_be_off_by_three_percent_but_not_five(rig, baud, is_intact):
    data = b"\x55\xaa\x0f\xf0"
    with rig.port(baudrate=baud) as port:
        rig.start("echo")
        port.write(data)

        assert (port.read(len(data)) == data) == is_intact
        assert rig.rules == ([] if is_intact else ["baud-mismatch"])


@pytest.mark.parametrize(
    ("query", "baud", "heard"),
    [("", 2_000_000, b"2"), ("", 115_200, b"6"), ("?usart=3", 115_200, b"")],
)
def test_the_cable_finds_the_usart_at_its_baud_rate_unless_told(rig, query, baud, heard):
    with rig.port(query, baudrate=baud) as port:
        rig.start("two_usarts")

        assert port.read(2) == heard


def test_polling_and_sleeping_both_let_the_board_answer(rig):
    with rig.port(timeout=0) as port:
        rig.start("echo")
        port.write(b"a")
        assert b"a" in [port.read(5) for _ in range(3)]

        port.write(bytes(4000))
        time.sleep(0.1)
        assert port.read_all() == bytes(4000)

        port.write(b"dropped")
        port.flush()
        time.sleep(0.1)
        port.reset_input_buffer()
        assert port.in_waiting == 0


def test_a_reader_a_writer_and_a_probe_on_three_threads(rig):
    chunks = [bytes([number]) * 50 for number in range(40)]
    with rig.port(timeout=None) as port, ThreadPoolExecutor(2) as pool:
        rig.start("echo")
        echoed = pool.submit(port.read, 2000)
        written = pool.submit(lambda: [port.write(chunk) for chunk in chunks])
        try:
            identities = {rig.target.read32(0xE000_ED00) for _ in range(20)}
            assert written.result(60) == [50] * 40
            assert echoed.result(60) == b"".join(chunks)
        finally:
            port.cancel_read()

    assert identities == {0x410F_C241}


def test_closing_the_port_ends_a_read_without_a_time_out(rig):
    with ThreadPoolExecutor(1) as pool, rig.port(timeout=None) as port:
        rig.start("sleep_for_ever")
        start = rig.board.seconds
        reading = pool.submit(port.read)
        while rig.board.seconds == start:
            time.sleep(0.001)

    assert reading.result() == b""


def test_boards_are_independent(rig):
    other = virtual_board("f405-other")
    with rig.port() as port:
        before = other.seconds
        port.read()

    assert other.seconds == before


@pytest.mark.parametrize(
    "url",
    [
        "virtual://f406",
        "virtual://f405?fifo=-1",
        "virtual://",
        "virtual://f405/x",
        "virtual://f405?latency=soon",
        "virtual://f405?latency=nan",
        "virtual://f405?latency=-1",
        "virtual://f405?usart=7",
        "virtual://f405?speed=1",
    ],
)
def test_a_bad_url_is_refused_with_the_remedy(url):
    with pytest.raises(serial.SerialException, match=r"(use |expected virtual://)f405"):
        serial.serial_for_url(url)


def test_read_until_has_one_time_out_on_the_boards_clock(rig):
    line = bytes(4000) + b"\n"  # 20 ms on the wire, and longer on any host
    with rig.port(timeout=0.03, write_timeout=0) as port:
        rig.start("echo")
        port.write(line + b"abcdef")

        assert port.read_until() == line
        assert port.read_until(b"bc") == b"abc"
        assert port.read_until(size=2) == b"de"
        assert port.read_until() == b"f"


def test_short_sleeps_between_writes_pace_the_bytes(rig):
    with rig.port("?latency=0") as port:
        rig.start("slow_echo")
        for byte in b"paced":
            port.write(bytes([byte]))
            time.sleep(0.002)

        assert port.read_all() == b"paced"
        assert rig.rules == []

        port.write(b"hurried")
        port.read(7)
        assert rig.rules == ["overrun"]


@pytest.mark.parametrize(("query", "kept"), [("", 3968 + 256), ("?fifo=32", 3968 + 32)])
@pytest.mark.usefixtures("unhurried")
def test_nothing_is_read_during_a_write_so_the_tty_and_the_adapter_overflow(rig, query, kept):
    with rig.port(query) as port:
        rig.start("echo")
        seconds = seconds_for(rig, lambda: port.write(bytes(8000)))

        assert seconds == pytest.approx((8000 - 255) * 5e-6 + 0.001, abs=1e-4)
        assert port.in_waiting == kept


@pytest.mark.usefixtures("unhurried")
def test_an_adapter_holds_back_only_what_fills_no_packet(rig):
    rig.start("echo")  # first, or a last byte of the firmware before would start the timer
    with rig.port("?latency=0.016") as port:
        port.write(bytes(70))

        assert seconds_for(rig, lambda: port.read(62)) == pytest.approx(0.002, abs=1e-4)
        assert seconds_for(rig, lambda: port.read(8)) == pytest.approx(0.016, abs=1e-4)


def test_a_port_that_is_left_open_does_not_crash_the_exit():
    script = "import serial, harness.virtual\nport = serial.serial_for_url('virtual://f405')\n"
    subprocess.run([sys.executable, "-c", script + "def f(): pass"], check=True, timeout=300)

"""Faults injected under the real pyserial and pyOCD, between the harness and a virtual board."""

from contextlib import contextmanager
from unittest import mock

import serial
from pyocd.probe.aggregator import PROBE_CLASSES, DebugProbeAggregator


class Direction:
    """One wire. `edits` maps the position of a byte to what becomes of the bytes from there on."""

    def __init__(self):
        self.position = 0
        self.edits = {}
        self.is_cut = False

    def after(self, count, edit):
        self.edits[self.position + count] = edit

    def add_noise(self, rate, span, chance):
        """Flip, drop or add a byte, each byte having this probability."""
        count = 0
        while (count := count + 1 + int(chance.expovariate(rate))) < span:
            self.after(count, chance.choice([flip(chance), lose(1), stray(chance, 1)]))

    def carry(self, data):
        start, self.position = self.position, self.position + len(data)
        for at in sorted((at for at in self.edits if at < self.position), reverse=True):
            data = self.edits.pop(at)(data[: at - start], data[at - start :])
        return b"" if self.is_cut else data


def flip(chance):
    bit = 1 << chance.randrange(8)
    return lambda head, tail: head + bytes(byte ^ bit for byte in tail[:1]) + tail[1:]


def lose(count):
    return lambda head, tail: head + tail[count:]


def repeat(count):
    return lambda head, tail: head + tail[:count] + tail


def stray(chance, count):
    noise = chance.randbytes(count)
    return lambda head, tail: head + noise + tail


def happen(event):
    def edit(head, tail):
        event()
        return head + tail

    return edit


class Cable:
    """A serial cable and its adapter, which outlive any one opening of the port."""

    def __init__(self):
        self.to_board = Direction()
        self.to_host = Direction()
        self.stalled_reads = 0
        self.failing_opens = 0
        self.leads_to = None
        self.port = None

    def stall(self, reads):
        self.stalled_reads = reads

    def vanish(self, opens):
        """The open port dies, and it is missing for so many tries."""
        self.failing_opens = opens
        self.port.is_dead = True

    @contextmanager
    def plugged_in(self):
        real = serial.serial_for_url

        def serial_for_url(url, **settings):
            self.port = Port(self, real(self.leads_to or url, **settings))
            return self.port

        with mock.patch("serial.serial_for_url", serial_for_url):
            yield self


class Port:
    def __init__(self, cable, real):
        self.cable, self.real = cable, real
        self.is_dead = False
        self.held = b""

    timeout = property(
        lambda self: self.real.timeout, lambda self, value: setattr(self.real, "timeout", value)
    )

    @property
    def in_waiting(self):
        return len(self.held) + self.real.in_waiting

    def open(self):
        if self.cable.failing_opens:
            self.cable.failing_opens -= 1
            raise serial.SerialException(2, "No such file or directory")
        self.real.open()

    def close(self):
        self.real.close()

    def check(self):
        if self.is_dead:
            raise serial.SerialException("device disconnected")

    def write(self, data):
        self.check()
        self.real.write(self.cable.to_board.carry(data))

    def read(self, size):
        self.check()
        if self.cable.stalled_reads:
            self.cable.stalled_reads -= 1
            self.held += self.cable.to_host.carry(self.real.read(1 << 14))
            return b""
        while len(self.held) < size:
            wanted = size - len(self.held)
            data = self.real.read(wanted)
            self.held += self.cable.to_host.carry(data)
            if len(data) < wanted:
                break
        data, self.held = self.held[:size], self.held[size:]
        return data


class Wires:
    """The SWD wires. Transfers are counted, and those whose numbers are in `failing` fail."""

    TRANSFERS = ("read_dp", "write_dp", "read_ap", "write_ap", "read_ap_multiple")

    def __init__(self):
        self.transfers = 0
        self.failing = range(0)
        self.error = None
        self.blocks_to_corrupt = 0

    def fail(self, error, *, after=0, count=10**9):
        self.error = error
        self.failing = range(self.transfers + after, self.transfers + after + count)

    def guarded(self, real):
        def transfer(probe, *arguments, **keywords):
            self.transfers += 1
            if self.transfers - 1 in self.failing:
                raise self.error("injected")
            return real(probe, *arguments, **keywords)

        return transfer

    def corrupting(self, real):
        def write_block(probe, address, values):
            if self.blocks_to_corrupt and len(values) >= 256:  # a page on its way to flash
                self.blocks_to_corrupt -= 1
                values = [*values[:-1], values[-1] ^ 1]
            return real(probe, address, values)

        return write_block

    @contextmanager
    def plugged_in(self):
        driver = PROBE_CLASSES["virtual"]
        patches = {name: self.guarded(getattr(driver, name)) for name in self.TRANSFERS}
        patches["write_ap_multiple"] = self.guarded(self.corrupting(driver.write_ap_multiple))
        with mock.patch.multiple(driver, **patches):
            yield self


def pulse_reset_pin(probe_id):
    probe = DebugProbeAggregator.get_probe_with_id(probe_id)
    probe.open()
    probe.reset()
    probe.close()

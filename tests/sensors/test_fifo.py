"""Each chip's FIFO: its frames, its count, its overflow and its pin."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from harness.sensors import BusFault
from tests.sensors.chips import triad
from tests.sensors.wires import Wires, recording

RISING = recording(8, 1, **dict.fromkeys(("gyr", "acc"), lambda time: time / 2))


@dataclass
class Queue:
    part: str
    enable: list
    port: int
    frame: int
    """Bytes in a frame, of which the part's six begin at `at`."""
    at: int
    frames: object
    """Reads how many frames there are."""
    most: int

    def __str__(self):
        return self.part

    def started(self):
        part = triad(self.part)
        wires = part.started(felt=RISING)
        for register, value in self.enable:
            wires.write(register, value, die=part.die)
        return wires

    def read(self, wires, count):
        return wires.read(self.port, count, triad(self.part).die)


def _bytes(register, order, frame, mask=0xFFFF):
    return lambda wires: (wires.words(register, order, 1)[0] & mask) // frame


MPU = Queue("mpu6050-gyr", [(0x23, 0x78), (0x6A, 0x44)], 0x74, 12, 6, _bytes(0x72, ">", 12), 85)
ICM = Queue("icm42688p-gyr", [(0x5F, 3), (0x16, 0x40)], 0x30, 16, 7, _bytes(0x2E, ">", 16), 128)
LSM = Queue("lsm6dso-acc", [(0x09, 6), (0x0A, 6)], 0x78, 7, 1, _bytes(0x3A, "<", 1, 0x3FF), 512)
BMI_ACC = Queue("bmi088-acc", [(0x49, 0x50)], 0x26, 7, 1, _bytes(0x24, "<", 7), 146)
BMI_GYR = Queue(
    "bmi088-gyr", [(0x3E, 0x40)], 0x3F, 6, 0, lambda w: w.read(0x0E, 1, 1)[0] & 127, 100
)
ICM20602 = Queue(
    "icm20602-gyr", [(0x23, 0x18), (0x6A, 0x44)], 0x74, 14, 8, _bytes(0x72, ">", 14), 72
)
each_queue = pytest.mark.parametrize("queue", [MPU, ICM, LSM, BMI_ACC, BMI_GYR, ICM20602], ids=str)


@each_queue
def test_whole_frames_give_every_sample_in_order(queue):
    wires, part, data = queue.started(), triad(queue.part), b""
    for _ in range(10):
        wires.wait(0.04)
        data += queue.read(wires, queue.frames(wires) * queue.frame)
    frames = np.frombuffer(data, np.uint8).reshape(-1, queue.frame)
    counts = frames[:, queue.at : queue.at + 6].copy().view(f"{part.order}i2")
    delivery = wires.delivery(part.quantity)
    assert len(counts) >= 0.4 * part.rate
    assert counts.tolist() == delivery.counts.tolist()
    assert (delivery.fifo, delivery.missed, delivery.repeated) == (True, 0, 0)
    assert not wires.sensor.findings


@each_queue
def test_a_slow_reader_overflows_it(queue):
    wires = queue.started()
    wires.wait(1.5)
    assert queue.frames(wires) == queue.most
    assert not wires.sensor.findings  # a FIFO that nobody reads harms nobody
    queue.read(wires, queue.frame)
    assert [(each.rule, each.fatal) for each in wires.sensor.findings] == [("fifo-overflow", True)]


@pytest.mark.parametrize("queue", [MPU, LSM, BMI_GYR], ids=str)
def test_a_partial_frame_is_named(queue):
    wires = queue.started()
    wires.wait(0.05)
    queue.read(wires, queue.frame + 4)
    queue.frames(wires)
    (finding,) = wires.sensor.findings
    assert f"partial FIFO frame read, 4 of its {queue.frame} bytes" in finding.message


@pytest.mark.parametrize("queue", [ICM, BMI_ACC], ids=str)
def test_these_chips_repeat_a_partial_frame(queue):
    wires = queue.started()
    wires.wait(0.05)
    part = queue.read(wires, 5)
    assert queue.read(wires, queue.frame)[:5] == part
    assert len(wires.delivery("acc").sample) == 1


def test_a_frame_may_be_read_byte_by_byte():
    wires = MPU.started()
    wires.wait(0.05)
    for _ in range(MPU.frames(wires) * MPU.frame):
        MPU.read(wires, 1)
    MPU.frames(wires)
    assert len(wires.delivery("gyr").sample) == 10
    assert not wires.sensor.findings


def test_the_mpus_overflow_puts_it_out_of_step_until_it_is_reset():
    wires = MPU.started()
    wires.wait(0.01)
    MPU.read(wires, 12)
    wires.wait(1)
    assert wires.read(0x3A)[0] & 0x10
    assert wires.words(0x72, ">", 1)[0] == 1024  # which is no whole number of frames
    wires.write(0x6A, 0x44)
    assert MPU.frames(wires) == 0
    MPU.read(wires, 12)
    assert wires.rules() == {"fifo-recovered", "fifo-empty"}


def test_the_icm20948_packs_what_is_enabled():
    wires = Wires("icm20948", mode=3).set_up([(0x06, 0x01)])
    wires.write(0x67, 0x1F)
    wires.write(0x03, 0x40)
    wires.wait(0.01)
    assert wires.read(0x72, 14) == wires.read(0x2D, 14)


@pytest.mark.parametrize(
    ("queue", "pin", "settings"),
    [
        (ICM, "int1", [(0x65, 0x04), (0x60, 160), (0x14, 0x07), (0x63, 0x08)]),
        (LSM, "int2", [(0x07, 10), (0x0E, 0x08)]),
        (BMI_ACC, "int2", [(0x46, 70), (0x47, 0), (0x54, 0x0A), (0x58, 0x20)]),
        (BMI_GYR, "int3", [(0x3D, 10), (0x1E, 0x88), (0x15, 0x40), (0x16, 1), (0x18, 0x04)]),
    ],
    ids=str,
)
def test_the_pin_rises_at_the_watermark(queue, pin, settings):
    wires = queue.started()
    for register, value in settings:
        wires.write(register, value, die=triad(queue.part).die)
    for _ in range(3):
        while not (wave := wires.sensor.pins[pin].wave(wires.now)).level(wires.now):
            wires.now = wave.until
        assert queue.frames(wires) == 10
        queue.read(wires, 10 * queue.frame)
        assert not wires.sensor.pins[pin].wave(wires.now).level(wires.now)


def test_a_pulse_at_the_watermark_is_not_lost_in_a_read():
    wires = ICM.started()
    wires.write(0x65, 0x04)
    wires.write(0x60, 160)
    pin, die = wires.sensor.pins["int1"], wires.dies[0]
    die.spi_begin(0x80, wires.now, 0, 1e6)
    assert not pin.wave(wires.now + 0.01).level(wires.now + 0.01)
    assert die.spi_end(bytes(3), wires.now + 0.02)
    wave = pin.wave(wires.now + 0.02)
    assert [wave.level(wires.now + after) for after in (0.02001, 0.0202)] == [True, False]


@pytest.mark.parametrize(("queue", "fatal"), [(ICM, False), (MPU, True)], ids=str)
def test_an_overflow_that_a_bus_fault_forces_fails_only_a_reader_that_is_out_of_step(queue, fatal):
    wires = queue.started()
    outage = BusFault("no_acknowledge", 0, 1)
    wires.sensor.feel(replace(RISING, disturbances=(outage,)), wires.now)
    wires.wait(1.01)
    queue.read(wires, queue.frame)
    assert [each.fatal for each in wires.sensor.findings] == [fatal]
    wires.wait(1)
    queue.read(wires, queue.frame)
    assert "fifo-overflow" in wires.rules()

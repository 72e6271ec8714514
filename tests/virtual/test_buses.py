"""SPI, I2C and EXTI between firmware and a sensor."""

import numpy as np
import pytest

from harness.core.recording import Recording
from harness.sensors import BusFault, make_sensor
from harness.virtual.circuit import Circuit
from tests.virtual.wired import (
    I2C_PINS,
    SETTLED,
    SPI_PINS,
    notes,
    on_i2c,
    on_spi,
    rules,
    run,
    start,
)

ADDR, TXE, ARLO, AF, BUSY, SCL, SDA = 2, 1 << 7, 1 << 9, 1 << 10, 2, 1 << 6, 1 << 7


def pattern(length):
    return [0x11 + 7 * index for index in range(length)]


@pytest.mark.parametrize(
    ("way", "bus"),
    [
        *((way, "spi1") for way in ("polled", "interrupt", "dma", "halfwords", "hardware_select")),
        ("dma", SPI_PINS),
        ("banged", SPI_PINS),
    ],
)
def test_spi_reads_back_what_it_wrote(way, bus):
    circuit = on_spi(bus)

    assert run(circuit, f"spi_{way}", 7) == pattern(7)
    assert (rules(circuit), circuit.sensors[0].findings) == ([], [])
    write, read = circuit.traffic
    assert (write.sent, read.received[1:]) == (bytes([0x25, *pattern(7)]), bytes(pattern(7)))
    assert (read.select, read.mode, read.pins, read.answered) == ("PA4", 3, SPI_PINS, True)


@pytest.mark.parametrize("length", [1, 2, 3, 8])
@pytest.mark.parametrize(
    ("way", "bus"),
    [
        *((way, "i2c1") for way in ("polled", "interrupt", "banged")),
        *((way, I2C_PINS) for way in ("dma", "banged")),
    ],
)
def test_i2c_reads_back_what_it_wrote_and_no_more(way, bus, length):
    circuit = on_i2c(bus)

    assert run(circuit, f"i2c_{way}", length) == pattern(length)
    assert (rules(circuit), circuit.sensors[0].findings) == ([], [])
    write, read = circuit.traffic
    assert (write.count, read.received) == (2, bytes(pattern(length)))
    assert (read.address, read.pins, read.reads) == (0x68, I2C_PINS, True)


def test_a_frame_takes_its_time_on_the_wire():
    (spi,) = run(on_spi(), "spi_frame_time")
    i2c, status = run(on_i2c(), "i2c_address_time")

    assert 0 <= spi - 8 * 256 < 60
    assert 0 <= i2c - 9.5 * 420 < 120
    assert status == ADDR | TXE


def test_an_unread_frame_overruns_until_data_and_status_are_read():
    assert run(on_spi(), "spi_overrun") == [0x80, 0x43, 0x02]


def test_a_select_that_rises_before_the_last_byte_is_out_is_named():
    circuit = on_spi()
    run(circuit, "spi_hurried")

    assert rules(circuit) == ["select-too-early"]


def test_two_selects_at_once_are_named():
    circuit = on_spi()
    circuit.wire(make_sensor("icm42688p"), "spi1", {"imu": "PB0"})
    run(circuit, "spi_two_selects")

    assert "PA4 and PB0 are both low" in circuit.findings[0].message


@pytest.mark.parametrize(
    "make", [Circuit, lambda: on_spi(select="PB0"), lambda: on_spi("spi2")], ids=["", "pin", "bus"]
)
def test_the_log_tells_which_select_the_firmware_used(make):
    circuit = make()

    assert run(circuit, "spi_polled", 2) == [0, 0]
    assert [(t.bus, t.select, t.hz, t.sent[0], t.answered) for t in circuit.traffic] == [
        ("spi1", "PA4", 656_250, first, False) for first in (0x25, 0xA5)
    ]


def test_nobody_acknowledges_another_address():
    circuit = on_i2c(address=0x69)

    assert run(circuit, "i2c_address_time")[1] == AF
    assert [(t.bus, t.address, t.hz, t.answered) for t in circuit.traffic] == [
        ("i2c1", 0x68, 400_000, False)
    ]


def test_bit_banged_i2c_is_recognised_with_nothing_wired_and_spi_is_not_taken_for_it():
    i2c, spi = Circuit(), Circuit()
    run(spi, "spi_banged", 14)

    assert run(i2c, "i2c_banged", 2) == [0xFF, 0xFF]
    assert [(t.bus, t.pins, t.address, t.sent[:1]) for t in i2c.traffic] == [
        ("gpio", I2C_PINS, 0x68, first) for first in (b"\x25", b"")
    ]
    assert spi.traffic == []


def struck(*faults):
    circuit, still = on_i2c(), np.zeros((2, 3))
    recording = Recording("fault", np.arange(2.0), still, still, disturbances=faults)
    circuit.sensors[0].feel(recording, SETTLED)
    return circuit


def test_a_fault_withholds_the_acknowledge():
    assert run(struck(BusFault("no_acknowledge", 0, 1)), "i2c_address_time")[1] == AF


def test_a_stuck_line_shows_on_its_pin_and_as_a_busy_bus():
    circuit = struck(
        BusFault("stuck_line", 0.002, 0.003, line="data"),
        BusFault("stuck_line", 0.004, 0.005, line="clock"),
    )

    assert run(circuit, "i2c_watch") == [SCL | SDA, SCL | BUSY, SCL | SDA, SDA | BUSY, SCL | SDA]


def test_stuck_data_loses_the_bus_and_a_stuck_clock_only_stretches_it():
    assert run(struck(BusFault("stuck_line", 0.002, 0.003, line="data")), "i2c_long_write") == [
        ARLO
    ]

    circuit = struck(BusFault("stuck_line", 0.002, 0.030, line="clock"))
    assert run(circuit, "i2c_long_write", seconds=0.029) == []
    circuit.run(0.01)
    assert notes(circuit) == [0]


@pytest.mark.parametrize("divider", [1, 8])
def test_each_sample_interrupts_and_is_read_once(divider):
    circuit = on_spi(interrupt={"int": "PC4"})
    times = run(circuit, "data_ready", divider, seconds=0.1)
    delivery = circuit.sensors[0].deliveries(circuit.seconds)["gyr"]

    assert np.diff(times) == pytest.approx([21_000 * divider] * 63, rel=0.01)
    assert set(np.diff(delivery.sample[delivery.sample > 0])) == {1}
    assert circuit.interrupt_pins == {"PC4": "rising"}


def test_the_same_line_of_another_port_does_not_interrupt():
    circuit = on_spi(interrupt={"int": "PB4"})
    start(circuit, "data_ready", 1)
    circuit.run(0.1)

    assert notes(circuit) == []

"""A scenario's faults of the wires and the supply."""

import pytest

from harness.scenario import Scenario
from tests.sensors.chips import triad


def suffering(name, mode=None, **fault):
    """A running sensor, whose fault begins 0.5 s from now."""
    scenario = Scenario(
        "faulty", motion=[{"kind": "rest", "duration": 2}], disturbance=[{"start": 0.5, **fault}]
    )
    wires = triad(name).started(mode=mode)
    wires.sensor.feel(scenario.recording(), wires.now)
    return wires


def answers(wires, die=0):
    try:
        return bool(wires.read(0, die=die))
    except OSError:
        return False


def test_no_acknowledge_strikes_one_die_for_its_duration():
    wires = suffering("bmi088-gyr", kind="no_acknowledge", duration="2 ms", sensor="gyr")
    start, seen = wires.now, []
    for time in (0.499, 0.501, 0.503):
        wires.now = start + time
        seen.append((answers(wires, 0), answers(wires, 1)))
    assert seen == [(True, True), (True, False), (True, True)]


@pytest.mark.parametrize(
    ("fault", "reads"),
    [
        ({"kind": "no_acknowledge"}, 0xFF),
        ({"kind": "stuck_line"}, 0x00),
        ({"kind": "stuck_line", "level": "high"}, 0xFF),
    ],
)
def test_spi_reads_one_level_and_no_sample(fault, reads):
    wires = suffering("mpu6000-gyr", mode=3, **fault)
    wires.wait(0.6)
    assert set(wires.read(0x3B, 40)) == {reads}
    assert len(wires.delivery("gyr").sample) == 0


def test_a_stuck_interrupt_line_leaves_the_bus_alone():
    wires = suffering(
        "mpu6050-gyr", kind="stuck_line", line="interrupt", level="high", duration=0.1
    )
    pin = wires.sensor.pins["int"]
    before = pin.wave(wires.now)
    assert before.until == pytest.approx(wires.now + 0.5)
    wires.now = before.until
    during = pin.wave(wires.now)
    assert answers(wires)
    assert all(during.level(wires.now + step * 1e-5) for step in range(1000))
    assert pin.wave(during.until).period == before.period


def test_a_reset_stops_the_pin_and_the_samples_until_the_firmware_sets_it_up_again():
    part = triad("mpu6050-acc")
    wires = suffering(str(part), kind="sensor_reset")
    pin = wires.sensor.pins["int"]
    wires.now = pin.wave(wires.now).until
    assert pin.wave(wires.now).start == float("inf")
    assert not answers(wires)
    wires.wait(0.1)
    assert not part.counts(wires).any()
    assert "settings-lost" in wires.rules()
    assert len(wires.delivery("acc").made) == pytest.approx(100, abs=1)
    assert part.counts(wires.set_up(part.start)).tolist() == pytest.approx([0, 0, 16390], abs=1)
    assert "settings-lost" not in wires.rules()

"""How a recording becomes a sensor's samples."""

import copy

import numpy as np
import pytest

from harness.core.errors import InputError
from harness.sensors import make_sensor
from tests.sensors.chips import triad
from tests.sensors.wires import ACC, GYR, Wires, recording


def stream(wires, seconds, interval=0.5e-3):
    """The gyroscope's samples of an MPU, each once: their times and values."""
    end = wires.now + seconds
    while wires.now < end:
        wires.read(0x3B, 14)
        wires.wait(interval)
    delivery = wires.delivery("gyr")
    numbers, first = np.unique(delivery.sample, return_index=True)
    assert delivery.missed == 0
    return delivery.made[numbers], delivery.values[first]


@pytest.mark.parametrize(("setting", "bandwidth"), [(2, 98), (3, 42), (5, 10)])
def test_the_low_pass_filter_halves_the_power_at_its_bandwidth(setting, bandwidth):
    felt = recording(2, 4000, gyr=lambda time: np.sin(2 * np.pi * bandwidth * time))
    wires = Wires("mpu6000", mode=3, hz=1e6, felt=felt).set_up([(0x6B, 1), (0x1A, setting)])
    wires.wait(0.2)
    _, rates = stream(wires, 1.0)
    assert rates.std() * np.sqrt(2) == pytest.approx(np.sqrt(0.5), rel=0.02)


@pytest.mark.parametrize("rate", [30, 1000, 5000])
def test_a_turn_keeps_its_angle_and_comes_late_by_the_filters_delay(rate):
    felt = recording(1, rate, gyr=lambda time: 2.0 * ((time > 0.301) & (time <= 0.601)))
    wires = Wires("mpu6000", mode=3, hz=1e6, felt=felt).set_up([(0x6B, 1), (0x1A, 3)])
    time, rates = stream(wires, 0.8)
    turned = felt.gyr[:, 0] / rate
    assert np.trapezoid(rates[:, 0], time) == pytest.approx(turned.sum(), rel=1e-3)
    middle = np.average(felt.time - 0.5 / rate, weights=turned)
    assert np.average(time, weights=rates[:, 0]) - middle == pytest.approx(0.225 / 42, rel=0.03)


def test_axes_say_where_the_chips_own_point():
    part = triad("mpu6050-acc")
    upright, turned = (part.started(axes=axes) for axes in ("x,y,z", "y,-x,z"))
    x, y, z = part.counts(upright)
    assert part.counts(turned).tolist() == [y, -x, z]
    assert turned.delivery("acc").values[0] == pytest.approx(ACC, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"axes": "y,x,z"}, "mirror image"),
        ({"axes": "x,x,z"}, "name each axis once"),
        ({"axes": "x,y,"}, "name each axis once"),
        ({"address": 0xD0}, "give 0x68 or 0x69, without the read bit"),
        ({"address": {"gyr": 0x68}}, "has no 'gyr'"),
        ({"chip": "mpu605"}, "did you mean 'mpu6050'"),
    ],
)
def test_bad_keys(keys, message):
    with pytest.raises(InputError, match=message):
        make_sensor(**{"chip": "mpu6050"} | keys)


def test_an_address_goes_to_the_die_that_can_have_it():
    assert [die.address for die in make_sensor("bmi088", address=0x69).dies.values()] == [
        0x18,
        0x69,
    ]


def test_nan_keeps_the_last_value_and_infinity_clips():
    def spoilt(time):
        return np.where(time < 0.2, GYR, [np.nan, np.inf, -np.inf])

    part = triad("mpu6050-gyr")
    wires = part.started(felt=recording(1, 100, gyr=spoilt))
    x = part.counts(wires)[0]
    wires.wait(0.5)
    assert part.counts(wires).tolist() == [x, 32767, -32768]


def test_a_gyroscope_needs_time_to_start():
    part = triad("mpu6050-gyr")
    wires = Wires("mpu6050")
    wires.write(0x6B, 0x01)
    wires.wait(0.01)
    early = part.counts(wires)
    wires.wait(0.03)
    assert 0 < early[0] < part.counts(wires)[0] / 2
    assert wires.rules() == {"read-in-start-up"}


def test_a_copy_after_the_warm_up_goes_its_own_way():
    warm = triad("mpu6000-gyr").started(mode=3, hz=1e6)
    stream(warm, 0.05)
    results = []
    for rate in (1.0, -2.0, 1.0):
        wires = copy.deepcopy(warm)
        wires.sensor.feel(recording(gyr=rate), wires.now)
        wires.wait(0.005)
        time, rates = stream(wires, 0.1)
        assert time[0] > warm.now - 1e-3
        assert rates == pytest.approx(rate, abs=1e-4)
        results.append((time.tolist(), rates.tolist()))
    assert results[0] == results[2]

"""Each chip does what its registers are set to."""

import numpy as np
import pytest

from harness.sensors import SENSORS, make_sensor
from tests.sensors.chips import DEGREE, TRIADS, G, triad
from tests.sensors.wires import ACC, CELSIUS, GYR, STEADY, Wires, recording

each_triad = pytest.mark.parametrize("part", TRIADS, ids=str)

IDENTITIES = {
    "ak09916": (0x01, 0x09), "ak8963": (0x00, 0x48), "bmi088": (0x00, 0x1E),
    "hmc5883l": (0x0A, 0x48), "icm20602": (0x75, 0x12), "icm20608": (0x75, 0xAF),
    "icm20689": (0x75, 0x98), "icm20948": (0x00, 0xEA), "icm42605": (0x75, 0x42),
    "icm42688p": (0x75, 0x47), "ist8310": (0x00, 0x10), "lis3mdl": (0x0F, 0x3D),
    "lsm6ds3": (0x0F, 0x69), "lsm6dsl": (0x0F, 0x6A), "lsm6dso": (0x0F, 0x6C),
    "mpu6000": (0x75, 0x68), "mpu6050": (0x75, 0x68), "mpu6500": (0x75, 0x70),
    "mpu9250": (0x75, 0x71), "mpu9255": (0x75, 0x73),
}  # fmt: skip


@pytest.mark.parametrize("chip", SENSORS)
def test_the_identity_reads_on_each_bus_and_cannot_be_written(chip):
    register, value = IDENTITIES[chip]
    for mode in (None, 3)[: 1 + Wires(chip).dies[0].has_spi]:
        wires = Wires(chip, mode=mode)
        wires.read(register)
        wires.write(register, 0x55)
        assert wires.read(register)[0] == value
        assert wires.dies[0].identity == (register, value)
        assert not wires.sensor.findings


@each_triad
def test_each_range_gives_the_data_sheets_counts(part):
    wires = part.started()
    felt = np.array(STEADY[part.quantity])
    for code, step in part.steps.items():
        wires.set_up([(part.range_register, code)], part.die)
        assert part.counts(wires) == pytest.approx(part.axes @ felt / step, abs=0.51, rel=1e-4)
        delivery = wires.delivery(part.quantity)
        assert delivery.values[-1] == pytest.approx(felt, abs=0.51 * step)
        assert delivery.step == pytest.approx(step, rel=2e-4)
    assert not wires.sensor.findings


@each_triad
def test_a_reader_that_follows_the_pin_gets_each_sample_once(part):
    wires = part.started()
    pin, edges = wires.sensor.pins[part.pin], []
    wires.hz = 1e6 if part.rate > 500 else 400e3
    part.counts(wires)
    wires.sensor.feel(recording(), wires.now)
    for _ in range(20):
        wave = pin.wave(wires.now)
        assert wave.idle != part.active_high
        edges.append(wave.start if wave.start > wires.now else wave.start + wave.period)
        assert wave.level(edges[-1] + 1e-6) == part.active_high
        wires.now = edges[-1] + 1e-6
        part.counts(wires)
    delivery = wires.delivery(part.quantity)
    assert np.diff(edges) == pytest.approx(1 / part.rate, rel=1e-3)
    assert delivery.made[delivery.sample] == pytest.approx(edges)
    assert (delivery.missed, delivery.repeated) == (0, 0)
    assert delivery.delay == pytest.approx(9 * 9 / wires.hz, rel=0.02)


def test_a_latched_pin_gives_an_edge_for_a_sample_that_comes_during_the_read():
    part = triad("lsm6dso-gyr")
    wires = part.started(hz=20e3)
    pin = wires.sensor.pins["int1"]
    assert pin.wave(wires.now).level(wires.now)
    part.counts(wires)
    wave = pin.wave(wires.now)
    assert [wave.level(wires.now + after) for after in (0, 1e-5)] == [False, True]


@each_triad
def test_nothing_is_sampled_until_it_is_switched_on(part):
    if str(part) in ("bmi088-gyr", "hmc5883l-mag") or part.chip in (
        "mpu6500",
        "mpu9250",
        "mpu9255",
    ):
        wires = Wires(part.chip)
        wires.wait(0.1)
        assert part.counts(wires).any()  # these start awake
        return
    wires = Wires(part.chip)
    wires.wait(0.1)
    assert set(part.counts(wires)) <= {0, -32768}
    assert len(wires.delivery(part.quantity).made) == 0
    assert wires.rules() == {"read-asleep"}


@pytest.mark.parametrize(("interval", "missed", "repeated"), [(0.01, 19, 0), (0.0025, 0, 10)])
def test_polling_at_another_rate_misses_or_repeats(interval, missed, repeated):
    part = triad("mpu6050-gyr")
    wires = part.started()
    for number in range(20):
        wires.now = 0.201 + number * interval
        part.counts(wires)
    delivery = wires.delivery("gyr")
    assert (delivery.missed, delivery.repeated) == (missed, repeated)


def test_the_icm20948_has_its_settings_in_another_bank():
    wires = Wires("icm20948", mode=0).set_up([(0x06, 0x01)])
    for code, counts_per_degree in enumerate((131, 65.5, 32.8, 16.4)):
        wires.set_up([(0x7F, 0x20), (0x00, code), (0x01, code << 1 | 1), (0x14, code << 1 | 1)])
        assert wires.read(0x00)[0] == code
        wires.write(0x7F, 0)
        expected = [
            *np.divide(ACC, G / 16384 * 2**code),
            *np.divide(GYR, DEGREE / counts_per_degree),
        ]
        assert wires.words(0x2D, ">", 6) == pytest.approx(expected, abs=0.51)
        assert wires.delivery("gyr").rate == 1125 / (1 + code)


@pytest.mark.parametrize(
    ("name", "enable", "register", "order", "celsius"),
    [
        ("mpu6050-gyr", [], 0x41, ">", lambda count: count / 340 + 36.53),
        ("mpu9250-gyr", [], 0x41, ">", lambda count: count / 333.87 + 21),
        ("icm20602-gyr", [], 0x41, ">", lambda count: count / 326.8 + 25),
        ("icm42688p-gyr", [], 0x1D, ">", lambda count: count / 132.48 + 25),
        ("bmi088-acc", [], 0x22, ">", lambda count: (count >> 5) / 8 + 23),
        ("lsm6dso-gyr", [], 0x20, "<", lambda count: count / 256 + 25),
        ("lis3mdl-mag", [(0x20, 0x9C)], 0x2E, "<", lambda count: count / 8 + 25),
    ],
)
@pytest.mark.parametrize("felt", [CELSIUS, -20.0])
def test_temperature(name, enable, register, order, celsius, felt):
    wires = triad(name).started(felt=recording(celsius=felt)).set_up(enable)
    assert celsius(wires.words(register, order, 1)[0]) == pytest.approx(felt, abs=0.01)


@pytest.mark.parametrize(
    ("name", "settings", "change"),
    [
        ("mpu6050-gyr", [(0x13, 0xFF), (0x14, 0x9C)], [-400, 0, 0]),
        ("mpu6050-acc", [(0x0A, 0x00), (0x0B, 0x41)], [0, 0, 512]),
        ("mpu9250-acc", [(0x7A, 0x00), (0x7B, 0x40)], [0, 512, 0]),
        ("icm42688p-gyr", [(0x76, 4), (0x78, 0xF0), (0x79, 0x83), (0x76, 0)], [0, -64, 0]),
        ("lsm6dso-acc", [(0x73, 0x10), (0x16, 0x02)], [-256, 0, 0]),
        ("lis3mdl-mag", [(0x07, 100)], [0, -100, 0]),
        # Self-test, by the factory's code or within the data sheet's limits.
        ("mpu6050-gyr", [(0x1B, 0xE0)], [6430, -6430, 6430]),
        ("mpu9250-gyr", [(0x1B, 0x40)], [0, 9271, 0]),
        ("icm42688p-acc", [(0x70, 0x48)], [1159, 0, 0]),
        ("bmi088-acc", [(0x6D, 0x09)], [-5461] * 3),
        ("hmc5883l-mag", [(0x00, 0x19)], [1264, 1177, 1264]),
        ("ist8310-mag", [(0x0C, 0x40)], [-140, -54, 286]),
    ],
)
def test_offset_registers_and_self_test_move_the_counts(name, settings, change):
    part = triad(name)
    wires = part.started()
    before = part.counts(wires)
    assert part.counts(wires.set_up(settings)) - before == pytest.approx(change, abs=1.01)


@pytest.mark.parametrize(
    ("name", "register", "reset"),
    [
        ("mpu6050-gyr", 0x6B, 0x80),
        ("icm42688p-gyr", 0x11, 0x01),
        ("lsm6dso-gyr", 0x12, 0x01),
        ("bmi088-acc", 0x7E, 0xB6),
        ("ist8310-mag", 0x0B, 0x01),
        ("lis3mdl-mag", 0x21, 0x04),
    ],
)
def test_a_reset_brings_back_the_defaults(name, register, reset):
    part = triad(name)
    wires, fresh = part.started().set_up([(register, reset)]), Wires(part.chip)
    for changed in (register, *dict(part.start)):
        assert wires.read(changed) == fresh.read(changed)
    assert wires.delivery(part.quantity).rate == 0


def test_the_reset_bit_stays_set_for_as_long_as_writes_are_lost():
    wires = Wires("icm20948", mode=3)
    wires.write(0x06, 0x80)
    wires.write(0x06, 0x01)
    assert wires.read(0x06) == b"\xc1"
    (finding,) = wires.sensor.findings
    assert "lost the write to PWR_MGMT_1" in finding.message
    while wires.read(0x06)[0] & 0x80:
        pass
    wires.write(0x06, 0x01)
    assert wires.read(0x06) == b"\x01"


def test_the_bmi088s_accelerometer_hears_spi_only_after_a_first_transfer():
    wires = Wires("bmi088", mode=3)
    assert [wires.read(0x00), wires.read(0x00)] == [b"\xff", b"\x1e"]
    wires.set_up([(0x7E, 0xB6)])
    wires.write(0x7D, 0x04)
    assert wires.read(0x7D) == b"\0"
    assert wires.rules() == {"write-ignored"}


def test_the_lis3mdl_steps_through_registers_on_spi_only_when_asked():
    wires = triad("lis3mdl-mag").started(mode=3)
    assert len(set(wires.read(0x28, 6))) == 1
    assert wires.words(0x68, "<") == pytest.approx(np.multiply(STEADY["mag"], 68.42), abs=0.51)


def test_a_single_measurement_takes_its_time_and_is_made_once():
    wires = Wires("ist8310")
    wires.write(0x0A, 0x01)
    wires.wait(0.003)
    assert wires.read(0x02) == b"\0"
    wires.wait(0.1)
    assert wires.read(0x02, 7)[0] == 1
    assert wires.read(0x02) + wires.read(0x0A) == b"\0\0"
    assert len(wires.delivery("mag").made) == 1


def test_the_hmc5883l_marks_an_overflow():
    part = triad("hmc5883l-mag")
    assert part.counts(part.started(felt=recording(mag=(10, 300, -300)))).tolist() == [
        109,
        -4096,
        -4096,
    ]


@pytest.mark.parametrize("chip", SENSORS)
def test_no_sequence_of_transfers_breaks_a_model(chip):
    random = np.random.RandomState(1)
    wires = Wires(chip)
    for _ in range(1500):
        die = random.randint(len(wires.dies))
        listed = list(wires.dies[die].registers.values())
        register = listed[random.randint(len(listed))].address & 0xFF
        wires.mode = 3 if wires.dies[die].has_spi and random.rand() < 0.7 else None
        try:
            if random.rand() < 0.5:
                wires.write(register, *random.bytes(random.choice([1, 1, 3])), die=die)
            else:
                wires.read(register, random.choice([1, 6, 40]), die=die)
        except OSError:
            pass
        for pin in wires.sensor.pins.values():
            assert pin.wave(wires.now).until > wires.now
    for delivery in wires.sensor.deliveries(wires.now).values():
        assert (delivery.delay >= -1e-8).all()
        assert (np.diff(delivery.made) > 0).all()


def test_a_chips_name_may_be_written_as_its_maker_does():
    assert make_sensor("ICM-42688-P").chip == make_sensor("icm42688").chip == "icm42688p"

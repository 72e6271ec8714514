"""A circuit as a whole: wiring, loading, snapshots, and each controller of each chip."""

import random

import pytest

from harness.chips import CHIPS
from harness.core.errors import InputError
from harness.sensors import make_sensor
from harness.virtual.circuit import Circuit
from harness.virtual.pins import pin_number
from tests.virtual.wired import SETTLED, firmware, notes, on_spi, run, start


@pytest.mark.parametrize(
    ("chip", "wiring", "words"),
    [
        ("bmi088", ("spi4",), "an STM32F405 has no 'spi4'"),
        ("bmi088", ("spi1", {"acc": "PZ4"}), "select: .* no pin 'PZ4'; give one from PA0"),
        ("bmi088", ("spi1", {"accel": "PB0"}), "has no 'accel'; .*acc"),
        ("bmi088", ("spi1", {"acc": "PA4"}), "PA4 is wired twice"),
        ("bmi088", ("i2c1", {"acc": "PB0"}), "on I2C has no select"),
        ("bmi088", ("i2c1", {}, {"drdy": "PB0"}), "interrupt: .* has no 'drdy'"),
        ("bmi088", ({"scl": "PB6"},), "needs scl and sda"),
        ("bmi088", ({"scl": "PB6", "sda": "PB6"},), "its own pin"),
        ("hmc5883l", ("spi1",), "has no SPI"),
        ("mpu6050", ("i2c2",), "two sensors on one bus have the address 0x68"),
    ],
)
def test_wrong_wiring_is_refused_with_a_remedy(chip, wiring, words):
    circuit = on_spi()
    circuit.wire(make_sensor("mpu6050"), "I2C2")

    with pytest.raises(InputError, match=words):
        circuit.wire(make_sensor(chip), *wiring)


def test_what_lies_outside_the_chips_memory_is_refused():
    circuit = Circuit(CHIPS["stm32f401"])

    with pytest.raises(InputError, match="outside the flash of an STM32F401"):
        circuit.load([(0x0807_FFFF, b"ab")])
    with pytest.raises(InputError, match="no 4 bytes of memory at 0x10000000"):
        circuit.read(0x1000_0000, 4)


def test_an_image_behind_a_boot_loader_starts():
    code = bytes.fromhex("00100020 09400008 4ff00050 0060 fee7")  # stores 0x20000000 there
    circuit = Circuit()
    circuit.load([(0x0800_4000, code)])
    circuit.run(1e-4)

    assert circuit.read(0x2000_0000, 4) == bytes.fromhex("00000020")


def test_a_snapshot_goes_on_in_the_same_way_each_time():
    circuit = on_spi(interrupt={"int": "PC4"})
    run(circuit, "data_ready", 8, seconds=0.04321)
    snapshot, before = circuit.snapshot(), notes(circuit)

    def go_on():
        circuit.run(0.01)
        delivery = circuit.sensors[0].deliveries(circuit.seconds)["gyr"]
        return circuit.seconds, notes(circuit), circuit.traffic, list(delivery.read_at)

    first = go_on()
    for _ in range(2):
        circuit.restore(snapshot)
        assert notes(circuit) == before != first[1]
        assert go_on() == first


def test_an_error_in_a_sensor_ends_the_run_and_is_raised():
    circuit = on_spi()
    circuit.sensors[0].dies["imu"].spi_begin = lambda *arguments: 1 / 0
    start(circuit, "spi_polled", 2)

    with pytest.raises(ZeroDivisionError):
        circuit.run(1)
    assert circuit.seconds < SETTLED + 0.01


def test_a_lost_write_is_only_a_note_but_a_fault_is_fatal(trials):
    fatal = {}
    for trial in ("clock_gated", "bus_error"):
        circuit = Circuit()
        circuit.load(trials.segments)
        circuit.machine.write(0x1000_FFFC, 4, 4, [trials.symbol(trial) | 1])
        circuit.run(0.001)
        fatal[circuit.findings[0].rule] = circuit.findings[0].fatal

    assert fatal == {"clock-gated": False, "bus-error": True}


@pytest.mark.parametrize(
    ("wait_states", "seen", "found"),
    [(5, [1], []), (4, [1], [("overclocked", False)]), (3, [], [("flash-wait-states", True)])],
)
def test_a_clock_a_little_over_its_limit_is_only_a_note(wait_states, seen, found):
    circuit = Circuit()

    assert run(circuit, "at_168_mhz", wait_states) == seen
    assert [(each.rule, each.fatal) for each in circuit.findings[:1]] == found


def test_an_input_is_low_until_it_is_pulled_up():
    circuit = Circuit()
    assert run(circuit, "reads_a_button") == [0]

    circuit.pull_up("PA0")
    assert run(circuit, "reads_a_button") == [1]


class Registers:
    """A circuit without firmware, worked as a debugger would."""

    def __init__(self, circuit):
        self.circuit = circuit
        for enables in (0x30, 0x40, 0x44):
            self[0x4002_3800 + enables] = 0xFFFF_FFFF

    def __getitem__(self, address):
        self.circuit.run(0.001)
        return self.circuit.machine.read(address, 4, 4, 1)[0]

    def __setitem__(self, address, value):
        self.circuit.machine.write(address, 4, 4, [value])
        self.circuit.run(0.001)

    def set_pin(self, name, mode, function=0):
        port, number = divmod(pin_number(name), 16)
        for offset, bits, value in ((0x20 + number // 8 * 4, 4, function), (0, 2, mode)):
            address, shift = 0x4002_0000 + 0x400 * port + offset, number * bits % 32
            self[address] = self[address] & ~((1 << bits) - 1 << shift) | value << shift

    def start_stream(self, request, register, memory, count, sends):
        stream = 0x4002_5C10 + 0x400 * request.controller + 0x18 * request.stream
        self[stream + 4], self[stream + 8], self[stream + 12] = count, register, memory
        self[stream] = request.channel << 25 | 1 << 10 | sends << 6 | 1


def test_an_f446_runs_from_its_plls_r_output():
    chip, rcc = Registers(Circuit(CHIPS["stm32f446"])), 0x4002_3800
    chip[rcc + 4] = 16 | 140 << 6 | 7 << 28  # 20 MHz
    chip[rcc] |= 1 << 24
    chip[rcc + 8] = 3
    chip[0x4000_0000] = 1  # TIM2 counts the clock

    assert -chip[0x4000_0024] + chip[0x4000_0024] == pytest.approx(20_000, abs=5)


def identity_over_spi(chip, base, receives, sends):
    chip.set_pin("PC13", mode=1)
    chip[0x2000_0000], chip[base], chip[base + 4] = 0xF5, 0x364, 3
    chip.start_stream(receives, base + 12, 0x2000_0003, 2, sends=False)
    chip.start_stream(sends, base + 12, 0x2000_0000, 2, sends=True)


def identity_over_i2c(chip, base, receives, sends):
    chip[0x2000_0000], chip[base + 0x1C], chip[base + 4] = 0x75, 80, 3 << 11
    for reads, request in enumerate((sends, receives)):
        chip.start_stream(request, base + 0x10, 0x2000_0000 + 4 * reads, 1, sends=not reads)
        chip[base], chip[base + 0x10] = 0x101, 0xD0 | reads
        assert chip[base + 0x14] & 2
        assert chip[base + 0x18] & 1
        chip[base + 0x14] = 0


@pytest.mark.parametrize("name", CHIPS)
def test_each_controller_reaches_a_sensor_through_each_of_its_streams(name):
    controllers = [each for each in CHIPS[name].peripherals if each.kind in ("spi", "i2c")]
    assert len(controllers) == {"stm32f401": 7, "stm32f411": 8, "stm32f446": 7}.get(name, 6)
    for each in controllers:
        circuit = Circuit(CHIPS[name])
        select = {"imu": "PC13"} if each.kind == "spi" else {}
        circuit.wire(make_sensor("mpu6000"), each.name, select)
        circuit.run(SETTLED)
        for turn in range(max(len(each.receives), len(each.sends))):
            circuit.load([])
            chip = Registers(circuit)
            for choices in each.pins[:3]:
                pin, function = next(iter(choices.items()))
                chip.set_pin(pin, 2, function)
            receives = each.receives[turn % len(each.receives)]
            sends = each.sends[turn % len(each.sends)]
            if select and receives.stream == sends.stream:
                sends = each.sends[0]
            read = identity_over_spi if select else identity_over_i2c
            read(chip, each.address, receives, sends)

            assert chip[0x2000_0004] & 0xFF == 0x68, (each.name, receives, sends)


def test_loading_again_begins_a_new_log():
    circuit = on_spi()
    run(circuit, "spi_polled", 1)
    assert circuit.traffic

    circuit.load(firmware().segments)
    assert circuit.traffic == []


@pytest.mark.parametrize("seed", range(3))
def test_random_settings_neither_crash_nor_hang_the_board(seed):
    choose, circuit = random.Random(seed), on_spi(interrupt={"int": "PC4"})
    circuit.wire(make_sensor("bmi088"), "i2c1")
    circuit.wire(make_sensor("lsm6dso"), {"scl": "PA0", "sda": "PA1"})
    chip = Registers(circuit)
    for pin, function in {"PA5": 5, "PA6": 5, "PA7": 5, "PB6": 4, "PB7": 4}.items():
        chip.set_pin(pin, 2, function)
    spared = ("rcc", "flash", "watchdog", "syscfg", "debug_mcu")
    targets = [each for each in circuit.chip.peripherals if each.kind not in spared]
    targets += [each for each in targets if each.name in ("SPI1", "I2C1", "DMA2")] * 10
    start = circuit.seconds

    for _ in range(20_000):
        address = choose.choice(targets).address + 4 * choose.randrange(choose.choice([8, 24]))
        aim = choose.choice(targets).address + 4 * choose.randrange(8)
        value = choose.choice([choose.getrandbits(32), choose.getrandbits(10), aim, 0x2000_0100])
        circuit.machine.write(address, 4, 4, [value])
        circuit.machine.read(aim, 4, 4, 1)
        circuit.run(1e-5)

    assert circuit.seconds - start == pytest.approx(0.2, rel=0.1)
    assert all(each.message for each in circuit.findings)
    assert circuit.traffic

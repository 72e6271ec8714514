"""Runs on a healthy rig."""

import shutil
import time

import numpy as np
import pytest

from harness.board import Board
from harness.board.pacing import missed_deadlines
from harness.build import BuildSettings, build_firmware
from harness.core.errors import InputError
from harness.core.paths import firmware_dir
from harness.virtual import virtual_board
from tests.board.bench import (
    is_identical,
    misbehaving_firmware,
    new_name,
    reference_firmware,
    samples,
)

WIRE_SAMPLES_PER_SECOND = 2_000_000 / 10 / 40  # ten bits a byte, ten floats a sample


def expected_sums(rows):
    """What misbehaving.c computes."""
    sums, result = np.zeros(3, np.float32), []
    for row in rows:
        sums = np.float32(0.999) * sums + row[0] + row[1:4] * row[4:7] + row[7:10]
        result.append(sums)
    return np.array(result).reshape(-1, 3)


def test_the_board_introduces_itself(rig):
    info = rig.board.info
    assert info.build_id == misbehaving_firmware().build_id.hex()
    assert (info.uid, info.idcode & 0xFFF) == (rig.board.identify().uid, 0x413)
    assert (info.clock_hz, info.flash_acr, info.cycle_source) == (168_000_000, 0x705, "model")
    assert info.filters["work"].parameters == {"at": 21, "amount": 1}


@pytest.mark.parametrize("count", [0, 1, 8, 9, 403])
def test_every_sample_is_applied_once_and_in_order(rig, count):
    output = rig.run(count)
    assert output.quaternions[:, 0].tolist() == list(range(1, count + 1))
    assert np.array_equal(output.quaternions[:, 1:], expected_sums(samples(count)))
    assert output.state_index.tolist() == sorted({*range(7, count, 8), *range(count)[-1:]})
    assert np.array_equal(output.states, output.quaternions[output.state_index])
    assert (output.recoveries, output.missed_deadlines) == ((), None)


def test_cycles_are_those_of_the_update_alone(rig):
    once, thrice = (rig.board.stream("work", samples(20), {"amount": n}).cycles for n in (1, 3))
    assert len(set(once)) == len(set(thrice)) == 1
    assert thrice[0] - once[0] == pytest.approx(2 * 100 * 14, rel=0.1)  # a VDIV takes 14


def test_cycles_are_right_across_a_wrap_of_the_counter(rig):
    clean = rig.board.stream("work", samples(48), {"amount": 300})
    rig.board._debugger.write_word(0xE0001004, 2**32 - 15_000_000)
    assert is_identical(rig.board.stream("work", samples(48), {"amount": 300}), clean)
    assert rig.board._debugger.read_word(0xE0001004) < 2**31


def test_the_stack_mark_is_that_of_each_run(rig):
    deep = rig.board.stream("use_stack", samples(30), {}).stack_bytes
    shallow = rig.run(30).stack_bytes
    assert 4000 < deep < 4000 + shallow
    assert shallow < 500


def test_progress_counts_up_to_the_end(rig):
    seen = []
    rig.board.stream("work", samples(803), {}, progress=seen.append)
    assert seen == sorted(set(seen))
    assert (len(seen) > 3, seen[-1]) == (True, 803)


def test_slow_firmware_is_waited_for(rig):
    output = rig.board.stream("work", samples(9), {"amount": 10_000})
    assert output.cycles[:8].sum() / 168e6 > 0.6  # twice the time-out
    assert output.recoveries == ()


def test_an_interrupted_run_leaves_the_board_usable(rig):
    def interrupt(done):
        raise KeyboardInterrupt

    clean = rig.run()
    with pytest.raises(KeyboardInterrupt):
        rig.board.stream("work", samples(480), {}, progress=interrupt)
    assert is_identical(rig.run(), clean)


@pytest.mark.parametrize(
    ("name", "rows", "parameters", "registers", "words"),
    [
        ("wrok", samples(1), {}, None, "did you mean 'work'"),
        ("work", samples(1), {"amont": 1}, None, "did you mean 'amount'"),
        ("work", samples(1), {"amount": 1e39}, None, "does not fit"),
        ("work", samples(1), {"amount": np.nan}, None, "does not fit"),
        ("work", samples(1)[:, :7], {}, None, r"shape \(1, 7\)"),
        ("work", samples(1), {}, np.zeros((1, 3), np.uint8), "'icm20948' takes 1 rows"),
    ],
)
def test_bad_input_is_named(rig, name, rows, parameters, registers, words):
    with pytest.raises(InputError, match=words):
        rig.board.stream(name, rows, parameters, registers=registers)


def test_streaming_needs_firmware(blank):
    with pytest.raises(InputError, match="call load first"):
        blank.board.stream("work", samples(1), {})


def test_real_time_takes_the_recording_s_time_and_changes_no_result(rig):
    rows = samples(101, dt=0.004)
    start = time.monotonic()
    paced = rig.board.stream("work", rows, {}, realtime=True)
    assert time.monotonic() - start >= 0.4
    assert is_identical(paced, rig.board.stream("work", rows, {}))
    assert (paced.missed_deadlines, paced.recoveries) == (0, ())
    assert paced.worst_lag_s > 0


def test_real_time_reports_a_filter_that_cannot_keep_up(rig):
    output = rig.board.stream("work", samples(20, dt=0.001), {"amount": 150}, realtime=True)
    assert output.missed_deadlines == 20


def test_a_late_update_delays_those_behind_it():
    dt = np.full(6, 1.0, np.float32)
    cycles = np.array([5, 27, 5, 5, 2, 5])  # they end at 0.5, 3.7, 4.2, 4.7, 4.9 and 5.5 s
    assert missed_deadlines(dt, cycles, clock_hz=10) == 3


def test_the_clock_is_measured_against_the_host_s(rig, monkeypatch):
    monkeypatch.setattr("harness.board.identity.cycle_model_version", lambda uid: None)
    monkeypatch.setattr("harness.board.board.time.perf_counter", lambda: rig.chip.seconds)
    assert rig.board.measure_clock(0.02) == pytest.approx(168e6, rel=0.1)


@pytest.mark.parametrize(("latency", "share"), [(0.001, 0.9), (0.016, 0.85)])
@pytest.mark.parametrize("name", ["cgd", "acdoe"])  # the smallest and the largest state
def test_streaming_fills_the_wire(monkeypatch, name, latency, share):
    # In the board's own time alone: it is not to live through the pauses of a busy host.
    monkeypatch.setattr("harness.virtual.protocol_virtual._DELIBERATE_PAUSE", float("inf"))
    chip = virtual_board("f405-wire")
    with Board("virtual:f405-wire", f"virtual://f405-wire?latency={latency}&fifo=32") as board:
        board.load(reference_firmware())
        start = chip.seconds
        marks = []
        output = board.stream(
            name, samples(6000), {}, progress=lambda n: marks.append((n, chip.seconds))
        )
        reached = 6000 / (chip.seconds - start) / WIRE_SAMPLES_PER_SECOND
    done, seconds = np.subtract(marks[len(marks) * 9 // 10], marks[len(marks) // 10])
    steady = done / seconds / WIRE_SAMPLES_PER_SECOND
    print(f"{name} at {latency * 1000:g} ms: {reached:.1%} of the wire, {steady:.1%} in mid-run")
    assert (reached >= share, steady >= 0.9) == (True, True)
    assert (output.recoveries, chip.findings) == ((), ())


@pytest.mark.parametrize(
    ("uart", "crystal", "baud"),
    [
        ("usart1_pa9_pa10", 25, 5_250_000),
        ("usart1_pb6_pb7", 0, 115_200),
        ("usart2_pa2_pa3", 8, 3_000_000),
        ("usart3_pb10_pb11", 12, 1_000_000),
        ("usart6_pc6_pc7", 12, 9600),
    ],
)
def test_each_uart_crystal_and_baud_breaks_no_rule_of_the_chip(uart, crystal, baud):
    name = new_name()
    chip = virtual_board(name, crystal_mhz=crystal or 8)
    with Board(f"virtual:{name}", f"virtual://{name}?usart={uart[5]}", baud=baud) as board:
        board.load(misbehaving_firmware(uart=uart, crystal_mhz=crystal, baud=baud))
        output = board.stream("work", samples(250), {})
    assert np.array_equal(output.quaternions[:, 1:], expected_sums(samples(250)))
    assert (output.recoveries, chip.findings) == ((), ())


def test_a_host_that_is_busy_elsewhere_loses_no_reply():
    def dawdle(done):
        time.sleep(0.06 if done % 64 == 0 else 0)

    with Board("virtual:f405-wire", "virtual://f405-wire?fifo=0") as board:
        board.load(reference_firmware())
        assert board.stream("acdoe", samples(400), {}, progress=dawdle).recoveries == ()


@pytest.mark.parametrize(
    "toolchain", ["zig", pytest.param("gcc", marks=pytest.mark.needs("arm-none-eabi-gcc"))]
)
def test_a_larger_agent_does_not_move_a_filter_s_cycles(blank, tmp_path, toolchain):
    """Unaligned on purpose: a table of the filter's, and functions that follow the agent's."""
    (source := tmp_path / "lookup.c").write_text(
        '#include "hil_filter.h"\n'
        'static const volatile short table[8] __attribute__((section(".rodata.t"))) = {1};\n'
        "static float sum;\n"
        "static void reset(const float *p) { (void)p; }\n"
        "static void update(const HilSample *s) { sum += s->dt * table[0] * table[7]; }\n"
        "static void get(float q[4]) { q[0] = q[1] = q[2] = q[3] = sum; }\n"
        'static const HilFilter f = {.name = "f", .reset = reset, .update = update,'
        " .get_quaternion = get};\nconst HilFilter *const hil_filters[] = {&f, 0};\n"
    )
    copy, places, cycles = shutil.copytree(firmware_dir(), tmp_path / "copy"), set(), set()
    for padding in (2, 6, 12):
        (copy / "sensors" / "zz.c").write_text(
            f'__asm__(".section .text.hil_boundary, \\"ax\\"; .space {padding}\\n"\n'
            f'".section .rodata.hil_boundary, \\"a\\"; .space {padding}");'
        )
        settings = BuildSettings(
            sources=(source,), reference_dir=copy, toolchain=toolchain, cflags="-falign-functions=2"
        )
        blank.board.load(firmware := build_firmware(settings))
        places.add((firmware.symbol("update") % 16, firmware.symbol("table") % 16))
        cycles.add(int(blank.board.stream("f", samples(8), {}).cycles.sum()))
    assert len(places) == len(cycles) == 1

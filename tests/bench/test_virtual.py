"""Modelled cycles for each second of one core, through pyOCD and pyserial.

The first release and Unicorn with no hooks take turns with it, so that all meet the same load.
"""

import os
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import unicorn
from unicorn import arm_const as arm

from tests.bench.speed import streamer

ROOT = Path(__file__).parents[2]
RELEASE = "318c5b0"
TARGET = 2
ROUNDS = 15
WARM_UP_ROUNDS = 6
FLASH, SRAM, SAMPLES_AT = 0x0800_0000, 0x2000_0000, 0x6000_0000


@contextmanager
def streaming(tree):
    """A function from a filter's name to its cycles and seconds under the package in `tree`."""
    command = [sys.executable, streamer.__file__]
    environment = os.environ | {"PYTHONPATH": str(tree)}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment) as process:

        def stream(name):
            print(name, file=process.stdin, flush=True)
            return tuple(map(float, process.stdout.readline().split()))

        yield stream


@pytest.fixture(scope="module")
def boards(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["git", "archive", "-o", folder / "all.zip", RELEASE], cwd=ROOT, check=True)
    shutil.unpack_archive(folder / "all.zip", folder)
    with streaming(ROOT) as now, streaming(folder) as release:
        yield now, release


def bare_unicorn(name):
    """A function that runs only the filter's updates, and returns the seconds that they took."""
    firmware, samples = streamer.firmware(), streamer.samples(name).astype("<f4")
    engine = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
    engine.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M4)
    engine.mem_map(FLASH, 1 << 20)
    for start in (SRAM, SAMPLES_AT):
        engine.mem_map(start, 1 << 20, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
    for segment in firmware.segments:
        engine.mem_write(segment.address, segment.data)
    engine.mem_write(SAMPLES_AT, samples.tobytes())
    registers = {
        arm.UC_ARM_REG_R0: list(streamer.SAMPLES).index(name),
        arm.UC_ARM_REG_R1: SAMPLES_AT,
        arm.UC_ARM_REG_R2: len(samples),
        arm.UC_ARM_REG_SP: SRAM + (1 << 20),
        arm.UC_ARM_REG_LR: FLASH | 1,
    }

    def run():
        engine.reg_write_batch(list(registers.items()))
        start = time.thread_time()
        engine.emu_start(firmware.symbol("run_bare") | 1, FLASH)
        return time.thread_time() - start

    return run


@pytest.mark.parametrize("name", streamer.SAMPLES)
def test_speed_beside_the_first_release(benchmark, boards, name):
    bare, rounds = bare_unicorn(name), []

    def take_turns():
        (cycles, seconds), (old_cycles, old_seconds) = (stream(name) for stream in boards)
        rounds.append((cycles / seconds, old_cycles / old_seconds, cycles / bare()))

    benchmark.pedantic(take_turns, rounds=ROUNDS, warmup_rounds=WARM_UP_ROUNDS)
    del rounds[:WARM_UP_ROUNDS]
    now, release, unhooked = (max(rates) / 1e6 for rates in zip(*rounds, strict=True))
    ratio = statistics.median(rates[0] / rates[1] for rates in rounds)
    share = statistics.median(rates[0] / rates[2] for rates in rounds)

    benchmark.extra_info.update(megacycles_per_s=now, times_release=ratio, share_of_bare=share)
    print(
        f"\n{name}: at best {now:.0f} million cycles/s, the release {release:.0f}, bare Unicorn "
        f"{unhooked:.0f}; in the median {ratio:.2f} times the release, {share:.0%} of bare Unicorn"
    )
    assert ratio >= TARGET

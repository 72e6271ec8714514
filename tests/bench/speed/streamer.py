"""Streams through each filter that is named on its input, and prints the cycles and CPU seconds.

It runs under the first release too, so it uses only what that had.
"""

import sys
import time
from pathlib import Path

import numpy as np

from harness.board import Board
from harness.build import BuildSettings, build_firmware
from harness.scenario import load_scenario

SAMPLES = {"cgd": 8_000, "mkmc": 3_000, "doubles": 1_000}


def firmware(toolchain="zig"):
    sources = (Path(__file__).with_name("filters.c"),)
    return build_firmware(BuildSettings(sources=sources, toolchain=toolchain))


def samples(name):
    return np.resize(load_scenario("walk_straight").recording().samples(), (SAMPLES[name], 10))


if __name__ == "__main__":
    rows = {name: samples(name) for name in SAMPLES}
    with Board("virtual:f405-speed", "virtual://f405-speed") as board:
        board.load(firmware(*sys.argv[1:]))
        for name in map(str.strip, sys.stdin):
            start = time.thread_time()
            output = board.stream(name, rows[name], {})
            print(output.cycles.sum(), time.thread_time() - start, flush=True)

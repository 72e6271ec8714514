"""A virtual board on a flaky cable, and what the tests run on it."""

import functools
import itertools
import shutil
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from harness.board import Board
from harness.build import BuildSettings, build_firmware, build_program
from harness.core.paths import firmware_dir
from harness.virtual import board as virtual_boards
from harness.virtual import virtual_board
from tests.board.flaky import Cable, Wires

HERE = Path(__file__).parent
_numbers = itertools.count()


@functools.cache
def reference_firmware():
    return build_firmware()


@functools.cache
def misbehaving_firmware(**settings):
    return build_firmware(BuildSettings(sources=(HERE / "misbehaving.c",), **settings))


@functools.cache
def own_app(*flags, start=0x0800_0000):
    agent = firmware_dir() / "agent"
    sources = [HERE / "own_app.c", HERE / "misbehaving.c", *sorted(agent.glob("*.c"))]
    flags = [f"-I{agent}", f"-Wl,--defsym=_flash_start={start}", *flags]
    return build_program(sources, linker_script=HERE / "own_app.ld", cflags=flags)


def on_released_agent(settings, folder):
    for name in ("adapters", "filters"):
        shutil.copytree(firmware_dir() / name, folder / name)
    shutil.copytree(firmware_dir() / "release_1", folder, dirs_exist_ok=True)
    return settings.model_copy(update={"reference_dir": folder})


def posing(monkeypatch, chip):
    """The probe of a new virtual board that has this chip."""
    name = f"poser{next(_numbers)}"
    monkeypatch.setitem(virtual_boards._CHIPS, name, chip)
    return f"virtual:{name}"


def samples(count, dt=0.0025):
    """A sensor that shakes about its place of rest."""
    rest = np.array([0, 0, 0, 0, 0, 0, 9.81, 20, 0, -40])
    rows = rest + np.random.default_rng(1).normal(0, 0.3, (count, 10))
    rows[:, 0] = dt
    return rows.astype(np.float32)


def is_identical(first, second):
    return all(
        getattr(first, name).tobytes() == getattr(second, name).tobytes()
        for name in ("quaternions", "cycles", "state_index", "states")
    )


def steps_of(output):
    return [recovery.partition(":")[0] for recovery in output.recoveries]


def new_name():
    return f"f405-link{next(_numbers)}"


@contextmanager
def flaky_rig(name, port=None, **options):
    probe, port, chip = f"virtual:{name}", port or f"virtual://{name}", virtual_board(name)
    with (
        Cable().plugged_in() as cable,
        Wires().plugged_in() as wires,
        Board(probe, port, **options) as board,
    ):
        yield SimpleNamespace(
            board=board, chip=chip, cable=cable, wires=wires, probe=probe, port=port, name=name
        )


def as_binary(firmware, folder):
    image = bytearray()
    for address, data in firmware.segments:
        image += b"\xff" * (address - 0x08000000 - len(image)) + data
    path = folder / "firmware.bin"
    path.write_bytes(image)
    return path

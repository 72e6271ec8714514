"""Firmware that was built on the agent of 0.1.0, which speaks protocol 1."""

import json
import shutil

import numpy as np
import pytest

from harness.build import BuildSettings, build_firmware
from harness.core.paths import firmware_dir


@pytest.fixture
def released_image(project):
    sources = shutil.copytree(firmware_dir(), project / "firmware_ref")
    for name in ("agent", "sensors", "stm32f405"):
        shutil.rmtree(sources / name, ignore_errors=True)
        shutil.copytree(sources / "release_1" / name, sources / name)
    settings = BuildSettings(sources=[project / "src"], cflags="-O2", reference_dir=sources)
    return build_firmware(settings)


def test_the_released_sources_give_the_released_image(project, released_image):
    results = json.loads((project / "results" / "results.json").read_text("utf-8"))
    assert released_image.build_id.hex() == results["runs"][0]["setup"]["build_id"]


def test_it_passes_the_suite_and_its_baseline(imu_hil, released_image):
    inputs = ("known_turn", "raw_yaw_sweep", "dropout_while_turning", "rate_50hz")
    done = imu_hil("check", *inputs, "--firmware", released_image.path, "--baseline=baseline.json")
    assert done.status == 0, done.out + done.err


@pytest.mark.parametrize("rebuilt", [False, True])
def test_it_gives_the_released_quaternions(imu_hil, project, released_image, rebuilt):
    firmware = () if rebuilt else ("--firmware", released_image.path)
    assert imu_hil("check", "short.toml", *firmware).status == 1
    (then,), (now,) = ((project / each / "failed").iterdir() for each in ("results", "hil-results"))
    with np.load(then) as before, np.load(now) as after:
        assert before["quaternions"].tobytes() == after["quaternions"].tobytes()


def test_a_later_agent_is_not_held_against_the_filter(imu_hil, project):
    """A team that links the agent into its own firmware cannot be rebuilt on the old one."""

    def gate():
        assert imu_hil("build", "--source=src", "--out=now.elf").status == 0
        words = ("known_turn", "rough_ride", "--firmware=now.elf", "--baseline=baseline.json")
        return imu_hil("check", *words).status

    assert gate() == 0
    source, before = project / "src" / "complementary.c", "    /* The shortest turn"
    padding = '    __asm__ volatile(".rept 38\\n mov r0, r0\\n.endr");\n'
    source.write_text(source.read_text().replace(before, padding + before))
    assert gate() == 1

"""A firmware with its own start-up, Makefile and interrupt-driven UART passes through the agent."""

import json
import subprocess
import sys

import pytest

from harness.core.paths import firmware_dir

pytestmark = pytest.mark.needs("arm-none-eabi-gcc", "make")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    subprocess.run(["make", "-C", firmware_dir() / "example", f"BUILD={folder}"], check=True)
    return folder


@pytest.mark.parametrize("kind", ["elf", "hex", "bin"])
def test_it_agrees_with_the_golden_model_of_its_filter(built, tmp_path, kind):
    project = firmware_dir() / "starter"
    command = [sys.executable, "-m", "harness", "check", project / "scenarios" / "handheld.toml"]
    options = ["--firmware", built / f"example.{kind}", "--config", project / "imu-hil.toml"]
    subprocess.run([*command, *options, "--json", "result.json"], cwd=tmp_path, check=True)
    (run,) = json.loads((tmp_path / "result.json").read_text())["runs"]
    assert (run["filter"], run["passed"]) == ("complementary", True)
    assert run["golden"]["max_deg"] < 0.001
    assert run["cycles"]["mean"] > 200
    (note,) = run["notes"]  # it leaves prefetch off, as revision A of the chip needs
    assert "not been compared with silicon for FLASH_ACR 0x605" in note

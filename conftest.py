"""What this project's own tests share: optional tools, the public recordings, the command."""

import importlib.util
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

# The acceptance suite loads this file too when it is run in a checkout, without the test extra.
if importlib.util.find_spec("hypothesis"):
    from hypothesis import settings

    settings.register_profile(
        "quick", derandomize=True, database=None, deadline=None, max_examples=60
    )
    settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption(
        "--public-data",
        default=os.environ.get("IMU_HIL_DATA"),
        help="the folder of public recordings (default: IMU_HIL_DATA)",
    )
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped")


def pytest_configure(config):
    config.addinivalue_line("markers", "needs(*names): programs or Python modules it cannot lack")


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for name in marker.args:
            if not (shutil.which(name) or importlib.util.find_spec(name)):
                pytest.skip(f"{name} is not installed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("no_skips") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"--no-skips forbids this: {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session")
def public_data(request):
    """The folder that holds experiment5/, broad/ and recordings/."""
    folder = request.config.getoption("public_data")
    if not folder or not Path(folder).is_dir():
        pytest.skip("no public recordings: give --public-data or set IMU_HIL_DATA")
    return Path(folder).resolve()


@pytest.fixture
def imu_hil(capfd, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder. Gives `status`, `out` and `err`."""
    from harness.cli.main import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("harness.cli.check.usable_cores", lambda: 1)  # the tests fill them already

    def run(*words):
        capfd.readouterr()
        status = main([str(word) for word in words])
        out, err = capfd.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run

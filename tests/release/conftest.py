"""What imu-hil 0.1.0 wrote and built must work in every later version. Never edit project/."""

import shutil
from pathlib import Path

import pytest

collect_ignore = ["project"]


@pytest.fixture
def project(imu_hil, tmp_path):
    """The working folder holds the starter project of 0.1.0, with the files that it saved."""
    shutil.copytree(Path(__file__).with_name("project"), tmp_path, dirs_exist_ok=True)
    return tmp_path

import pytest

from tests.own_filter.project import Project


@pytest.fixture
def starter(imu_hil, tmp_path):
    """The starter project, in the working folder."""
    assert imu_hil("new", ".").status == 0
    return Project(tmp_path, imu_hil)


@pytest.fixture
def bare(starter):
    """The same without its golden model."""
    starter.drop_model()
    return starter

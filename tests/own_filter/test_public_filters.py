"""x-io's Fusion and VQF, built unchanged from the sources that their Python packages carry."""

import os
import shutil
import tarfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.own_filter.project import Project, causes

HERE = Path(__file__).with_name("public")
pytestmark = pytest.mark.needs("vqf", "imufusion")


def project_of(name, imu_hil, folder):
    shutil.copytree(HERE / name, folder, dirs_exist_ok=True)
    return Project(folder, imu_hil)


@pytest.fixture
def fusion(imu_hil, tmp_path):
    archives = list(Path(os.environ.get("IMU_HIL_SDISTS", HERE)).glob("imufusion-*.tar.gz"))
    if not archives:
        pytest.skip("no source distribution of imufusion in IMU_HIL_SDISTS; see .ci/run")
    (tmp_path / "lib").mkdir()
    with tarfile.open(archives[0]) as archive:
        for member in archive:
            if member.isfile() and Path(member.name).parent.name == "Fusion":
                content = archive.extractfile(member).read()
                (tmp_path / "lib" / Path(member.name).name).write_bytes(content)
    return project_of("fusion", imu_hil, tmp_path)


@pytest.fixture
def vqf(imu_hil, tmp_path):
    shutil.copytree(Path(find_spec("vqf").origin).with_name("cpp"), tmp_path / "lib")
    return project_of("vqf", imu_hil, tmp_path)


def test_fusion_passes_the_suite_against_its_host_build(fusion):
    fusion.declare('golden = "host"')
    done = fusion.check("--strict")
    assert (done.status, sum(run["passed"] for run in done.runs.values())) == (0, 39), done.text


def test_fusion_against_its_python_package_needs_a_tolerance_and_gets_no_false_cause(fusion):
    fusion.write("conftest.py", (HERE / "fusion_model.py").read_text("utf-8"))
    done = fusion.check()
    assert (done.status, "`agreement_deg = " in done.out) == (1, True)
    assert all("none of the usual suspects" in cause for cause in causes(done))
    fusion.declare("agreement_deg = 0.1")
    done = fusion.check()
    assert done.status == 0, done.text
    assert "on vertical_field: agreement not checked: the golden model 'fusion' failed" in done.out


def test_vqf_passes_the_suite_against_its_host_build(vqf):
    vqf.declare('golden = "host"')
    done = vqf.check("--strict")
    assert (done.status, sum(run["passed"] for run in done.runs.values())) == (0, 39), done.text
    assert done.runs["level_and_still"]["checks"]["gyroscope bias"]["status"] == "passed"


def test_vqf_in_doubles_agrees_with_the_same_in_singles(vqf):
    assert vqf.imu_hil("build", "--out=single.elf").status == 0
    vqf.edit("imu-hil.toml", '["VQF_SINGLE_PRECISION"]', "[]")
    vqf.declare('golden_firmware = "single.elf"')
    assert vqf.check("known_turn", "--strict").status == 0


@pytest.mark.parametrize(
    ("name", "file", "old", "new"),
    [
        ("fusion", "lib/FusionAhrs.c", ".gain = 0.5f", ".gain = 0.55f"),
        (
            "fusion",
            "lib/FusionAhrs.c",
            "FusionVectorCross(sensor, reference); //",
            "FusionVectorCross(reference, sensor); //",
        ),
        ("vqf", "lib/vqf.cpp", "tauAcc(3.0)", "tauAcc(3.3)"),
        ("vqf", "lib/vqf.cpp", "gyr[0]-state.bias[0]", "gyr[0]+state.bias[0]"),
    ],
)
def test_a_changed_gain_or_sign_fails_against_the_earlier_image(request, name, file, old, new):
    project = request.getfixturevalue(name)
    assert project.imu_hil("build", "--out=release.elf").status == 0
    project.declare('golden_firmware = "release.elf"')
    assert project.check("rough_ride", "--cflags=-Os", "--strict").status == 0
    project.edit(file, old, new)
    assert (
        project.check("rough_ride").runs["rough_ride"]["checks"]["agreement"]["status"] == "failed"
    )

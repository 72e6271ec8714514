"""Through a real coordinator, exporter and ser2net."""

import json
import shutil
import sys

import pytest

from tests.rig.lab import TAGS, has_namespaces, labgrid_lab
from tests.rig.served import (
    IMU_HIL,
    PYTEST,
    SHORT,
    XDIST,
    closed_port,
    runs_in,
    verdicts_in,
    wait_until,
)

PAUSING = f"""
import pathlib, time

def test_first(hil_board):
    hil_board.run("gd", "{SHORT}").assert_passes()

def test_second(hil_board):
    pathlib.Path("under-way").touch()
    while not pathlib.Path("go-on").exists():
        time.sleep(0.05)
    hil_board.run("doe", "{SHORT}")
"""
JOB = (*PYTEST, "--hil-json=r.json", "--hil-labgrid=name=left")

pytestmark = pytest.mark.needs("labgrid")


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    if not (all(map(shutil.which, ("ser2net", "ip", "unshare", "nsenter"))) and has_namespaces()):
        pytest.skip("needs ser2net, iproute2 and the right to make a network namespace")
    with labgrid_lab(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


@pytest.fixture
def paused_job(lab, tmp_path):
    """It has the place `left`, has made one run, and is about to make another."""
    (tmp_path / "test_job.py").write_text(PAUSING)
    with lab.start(*JOB, cwd=tmp_path) as job:
        wait_until(lambda: (tmp_path / "under-way").exists() or job.poll() is not None)
        assert f"-imu-hil-{job.pid}-" in lab.owners()["left"]
        yield job


@pytest.mark.needs("xdist")
def test_two_places_give_the_verdicts_of_a_serial_run(lab, imu_hil, tmp_path):
    chosen = [f"input={SHORT}", "input=free_fall", "filter=cgd", "filter=cdoe"]
    words = (*XDIST, "-n2", "--pyargs", "harness.acceptance")
    words += (f"--hil-labgrid={TAGS}", "--hil-json=shared.json")
    done = lab.run(*PYTEST, *words, *(f"--hil-{each}" for each in chosen), cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert lab.is_idle()
    filters = ("--filter=cgd", "--filter=cdoe")
    assert imu_hil("check", SHORT, "free_fall", *filters, "--json=serial.json").status == 0
    assert verdicts_in(tmp_path / "shared.json") == verdicts_in(tmp_path / "serial.json")
    assert len({run["setup"]["uid"] for run in runs_in(tmp_path / "shared.json")}) == 2


def test_a_job_that_loses_its_place_gives_no_further_verdict(lab, paused_job, tmp_path):
    lab.call("CancelReservation", token=lab.call("GetReservations")["reservations"][0]["token"])
    lab.call("ReleasePlace", placename="left")
    lab.client("-p", "left", "acquire")
    taker = lab.owners()["left"]
    (tmp_path / "go-on").touch()
    output, _ = paused_job.communicate(timeout=200)
    owners = lab.owners()
    lab.call("ReleasePlace", placename="left")
    assert paused_job.returncode == 3
    assert f"the labgrid place left now belongs to {taker}" in output
    assert [run["filter"] for run in runs_in(tmp_path / "r.json")] == ["gd"]
    assert owners == {"left": taker}


def test_a_held_place_is_named_and_sigterm_releases_it(lab, paused_job, tmp_path):
    second = lab.run(*IMU_HIL, "doctor", "--labgrid=name=left", "--wait=0.5")
    assert second.returncode == 3
    assert f"the place left is held by {lab.owners()['left']}" in second.stdout
    paused_job.terminate()
    assert paused_job.wait(200) == 130
    assert lab.is_idle()
    assert [run["passed"] for run in runs_in(tmp_path / "r.json")] == [True]


def test_the_next_job_frees_a_killed_job_s_place_and_names_one_with_no_board(lab, paused_job):
    lab.add_place("bare", room="lab")
    lab.call("SetPlaceTags", placename="left", tags={"room": "lab"})
    paused_job.kill()
    paused_job.wait()
    done = lab.run(*IMU_HIL, "doctor", "--labgrid=room=lab")
    assert "freeing the place left" in done.stderr
    assert "passed over: place bare: it needs one NetworkSerialPort and has 0" in done.stdout
    assert "ok     counter" in done.stdout
    assert (done.returncode, lab.is_idle()) == (3, True)


def test_a_power_cycle_command_acts_as_the_place_s_owner(lab, tmp_path):
    lab.add_place("dark", state="off")
    for_owners_only = [sys.executable, "-m", "labgrid.remote.client", "allow", "some/body"]
    table = f'[labgrid]\ntags = {{ state = "off" }}\npower_cycle = {json.dumps(for_owners_only)}'
    (tmp_path / "rig.toml").write_text(table)
    done = lab.run(*IMU_HIL, "doctor", "--rig=rig.toml", cwd=tmp_path)
    assert "place dark: no probe server answers" in done.stdout
    assert "start 'pyocd server' there (tried: power cycle)" in done.stdout
    assert "ended with status" not in done.stdout
    assert (done.returncode, lab.is_idle()) == (3, True)


def test_unknown_tags_list_the_places(lab):
    done = lab.run(*IMU_HIL, "doctor", "--labgrid=board=f407")
    assert done.returncode == 3
    assert "right (board=f405)" in done.stdout


def test_a_coordinator_that_is_not_there_is_a_rig_fault(imu_hil, monkeypatch):
    monkeypatch.setenv("LG_COORDINATOR", address := f"127.0.0.1:{closed_port()}")
    monkeypatch.setenv("no_grpc_proxy", "127.0.0.1")
    done = imu_hil("check", SHORT, "--labgrid", TAGS)
    assert done.status == 3
    assert f"the labgrid coordinator at {address} did not list its places" in done.err


def test_a_place_can_carry_its_samples_through_the_probe(lab):
    lab.call("SetPlaceTags", placename="left", tags={"port": "swd"})
    done = lab.run(*IMU_HIL, "doctor", "--labgrid=name=left")
    lab.call("SetPlaceTags", placename="left", tags={"port": ""})
    assert (done.returncode, "samples through the probe" in done.stdout) == (0, True)

"""Layouts that real exports have, and that a plain reading would get wrong."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from harness.core import quaternion
from harness.core.errors import InputError
from harness.readers import ReadOptions, read_recording
from tests.readers.samples import FIELD, G, assert_reads_as, motion, motion_at, said, save, write

M = motion()
STEPS = np.arange(len(M))
NANOSECONDS = STEPS * 10**7 + 1_600_000_000 * 10**9
SIX_AXES = "ax,ay,az,gx,gy,gz"


def constant(value):
    return [value] * len(M)


def read_six_axes(folder, header, *columns):
    return read_recording(write(folder / "log.csv", header, *columns, M.acc, M.gyr))


@pytest.mark.parametrize("delimiter", " \t;,")
def test_xsens_columns_left_empty(tmp_path, delimiter):
    names = "PacketCounter SampleTimeFine Year Acc_X Acc_Y Acc_Z Gyr_X Gyr_Y Gyr_Z Roll Pitch Yaw"
    header = "// MT Manager version: 2022\n" + names.replace(" ", delimiter)
    columns = STEPS, constant(""), constant(""), M.acc, M.gyr, M.mag
    path = write(tmp_path / "MT.txt", header, *columns, delimiter=delimiter)
    assert_reads_as(read_recording(path, ReadOptions(rate=100)), mag=False)


@pytest.mark.parametrize("is_stamped", [True, False])
def test_xsens_increments_with_half_the_packets_lost(tmp_path, is_stamped):
    kept = np.flatnonzero(np.isin(STEPS % 9, (0, 1, 3, 5, 7)))
    header = "OutputRate:,100Hz\nPacketCounter,SampleTimeFine,dq_W,dq_X,dq_Y,dq_Z,dv[1],dv[2],dv[3]"
    stamps = kept * 10_000 if is_stamped else [""] * len(kept)
    turns = quaternion.from_rotation_vector(M.gyr[kept] / 100)
    path = write(tmp_path / "hip.csv", header, kept, stamps, turns, M.acc[kept] / 100)
    recording = read_recording(path)
    assert_reads_as(recording, motion_at(M.time[kept]), mag=False)


def test_spaces_within_headings_do_not_shift_the_columns(tmp_path):
    header = "run time ax ay az gx gy gz mx my mz"
    path = write(tmp_path / "log.txt", header, M.time, M.acc, M.gyr, M.mag, delimiter=" ")
    with pytest.raises(InputError, match="10 cells but 11 headings"):
        read_recording(path)


@pytest.mark.parametrize(
    ("heading", "step"),
    [("dt", 0.01), ("dt_ms", 10), ("deltaTime", 10_000), ("Time step (s)", 0.01)],
)
def test_time_steps_are_added_up(tmp_path, heading, step):
    recording = read_six_axes(tmp_path, f"n,{heading},{SIX_AXES}", STEPS, constant(step))
    assert_reads_as(recording, mag=False)


def test_a_time_step_that_rises_is_a_clock(tmp_path):
    assert_reads_as(read_six_axes(tmp_path, f"timestep,{SIX_AXES}", M.time), mag=False)


def test_durations_beside_the_clock_are_passed_over(tmp_path):
    busy = STEPS * 7919 % 1000 + 500
    header = f"loop_time_us,dt,time_us,{SIX_AXES}"
    assert_reads_as(read_six_axes(tmp_path, header, busy, busy, STEPS * 10_000), mag=False)


@pytest.mark.parametrize("pattern", ["{0}.{1:03} sec", "2024-3-9 7:4:{0}:{1}"])
def test_times_of_matlab_and_witmotion(tmp_path, pattern):
    times = [pattern.format(*divmod(10 * step, 1000)) for step in STEPS]
    assert_reads_as(read_six_axes(tmp_path, f"Time,{SIX_AXES}", times), mag=False)


@pytest.mark.parametrize(
    "names",
    ["AcX,AcY,AcZ,GyX,GyY,GyZ", "lin_acc_x,lin_acc_y,lin_acc_z,ang_vel_x,ang_vel_y,ang_vel_z"],
)
def test_shortened_headings(tmp_path, names):
    assert_reads_as(read_six_axes(tmp_path, f"time,{names}", M.time), mag=False)


@pytest.mark.parametrize("unset", [1, 3])
def test_rows_from_before_the_clock_was_set(tmp_path, unset):
    m = motion(600 + unset)
    times = np.where(np.arange(len(m)) < unset, 0, m.time + 1.7e9)
    recording = read_recording(write(tmp_path / "log.csv", f"time,{SIX_AXES}", times, m.acc, m.gyr))
    np.testing.assert_allclose(recording.time, M.time, atol=1e-6)
    np.testing.assert_allclose(recording.gyr, m.gyr[unset:], atol=1e-6)
    assert "before 'time' was set" in said(recording)


def test_rows_of_two_devices_are_not_taken_as_one(tmp_path):
    header = f"time,DeviceName,{SIX_AXES}"
    assert_reads_as(read_six_axes(tmp_path, header, M.time, constant("left")), mag=False)
    with pytest.raises(InputError, match=r"'DeviceName' shows rows of 2 devices \(left, right\)"):
        read_six_axes(tmp_path, header, M.time, ["left", "right"] * 300)


@pytest.mark.parametrize(
    "files",
    [
        {"Gravity": M.acc * 0.9, "Accelerometer": M.acc},
        {"Gravity": M.acc * 0.9, "Linear Acceleration": M.acc * 0.1},
        {"Beschleunigung ohne g": M.acc * 0.1, "Beschleunigung mit g": M.acc},
    ],
)
def test_phyphox_files_with_the_same_headings(tmp_path, files):
    write(tmp_path / "Gyroscope.csv", "Time (s),X (rad/s),Y (rad/s),Z (rad/s)", M.time, M.gyr)
    header = ["Time (s)", *(f"Acceleration {axis} (m/s^2)" for axis in "xyz")]
    paths = [write(tmp_path / f"{name}.csv", header, M.time, acc) for name, acc in files.items()]
    for path in (tmp_path, *paths):
        assert_reads_as(read_recording(path), mag=False)


@pytest.mark.parametrize(
    ("platform", "files"),
    [
        ("ios", {"Accelerometer": -0.1 * M.acc, "Gravity": -0.9 * M.acc}),
        ("android", {"AccelerometerUncalibrated": M.acc / G}),
    ],
)
def test_sensor_logger_without_elapsed_time_takes_its_sign_from_the_platform(
    tmp_path, platform, files
):
    for name, values in (files | {"Gyroscope": M.gyr}).items():
        write(tmp_path / f"{name}.csv", "time,z,y,x", NANOSECONDS, values[:, ::-1])
    save(tmp_path / "Metadata.csv", f"version,platform\n2,{platform}")
    assert_reads_as(read_recording(tmp_path), mag=False)


def test_openlog_leaves_an_external_magnetometer_unturned(tmp_path):
    header = "micros,aX,aY,aZ,gX,gY,gZ,dataRdy,mX,mY,mZ,degC,output_Hz"
    columns = M.acc / G * 1000, np.degrees(M.gyr), constant(1), M.mag / 100, STEPS, STEPS
    assert_reads_as(read_recording(write(tmp_path / "log.TXT", header, STEPS * 10_000, *columns)))


def test_tum_vi_holds_one_recording_twice(tmp_path):
    names = [f"{a}_RS_S_{x} [{u}]" for a, u in (("w", "rad s^-1"), ("a", "m s^-2")) for x in "xyz"]
    columns = NANOSECONDS, M.gyr, M.acc
    write(tmp_path / "mav0/imu0/data.csv", ["#timestamp [ns]", *names], *columns)
    header = "# timestamp[ns] w.x w.y w.z a.x a.y a.z"
    copy = write(tmp_path / "dso/imu.txt", header, *columns, delimiter=" ")
    assert "EuRoC" in said(read_recording(tmp_path))
    assert_reads_as(read_recording(copy), mag=False)


def test_the_truth_of_a_hard_swing_is_kept(tmp_path):
    time = np.arange(3000) / 160
    angle, rate = solve_ivp(
        lambda _, state: [state[1], -16 * np.sin(state[0])], (0, 19), [2, 0], t_eval=time, rtol=1e-6
    ).y
    attitude = Rotation.from_rotvec(np.outer(angle, [1, 0, 0]))
    acc = np.c_[0 * time, -0.5 * G * np.sin(angle), G * (np.cos(angle) + 1.5 * rate**2 / 16)]
    truth = attitude.as_quat(scalar_first=True)
    columns = time, acc, np.outer(rate, [1, 0, 0]), attitude.inv().apply(FIELD), truth
    header = f"time,{SIX_AXES},mx,my,mz,gt_qw,gt_qx,gt_qy,gt_qz"
    path = write(tmp_path / "swing.csv", header, *columns)
    recording = read_recording(path, ReadOptions(acc_unit="m/s^2"))
    assert np.degrees(quaternion.angle_between(recording.truth, truth)).max() < 1e-4


def test_a_row_of_totals_is_no_sample(tmp_path):
    rows = np.c_[M.time + 1000, M.acc, M.gyr]
    labels = [*constant("walk"), "Total"]
    path = write(tmp_path / "log.csv", f"what,time,{SIX_AXES}", labels, np.r_[rows, [rows.sum(0)]])
    recording = read_recording(path)
    assert_reads_as(recording, mag=False)
    assert "Left out the last row" in said(recording)


def test_a_temperature_that_rises_at_first_is_no_clock(tmp_path):
    warmth = 23 + np.tanh(M.time) / 5 + np.random.default_rng(0).normal(0, 3e-4, len(M))
    path = write(tmp_path / "log.csv", f"{SIX_AXES},T gyro,T acc", M.acc, M.gyr, warmth, warmth)
    with pytest.raises(InputError, match="has no timestamps"):
        read_recording(path)
    assert_reads_as(read_recording(path, ReadOptions(rate=100)), mag=False)

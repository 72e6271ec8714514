"""Formats that state their own scales, units and signs, and the apps' full sets of columns."""

import numpy as np
import pytest

from harness.readers import ReadOptions, read_recording
from tests.readers.samples import G, assert_reads_as, motion, said, save, triples, write

M = motion()
STEPS = np.arange(len(M))
DEGREES, IN_G = np.degrees(M.gyr), M.acc / G


def blackbox(path, gyr, acc=IN_G * 2048, title="", throttle=1200, unit="", fields="setpoint[0]"):
    names = triples(f"gyroADC[{{i}}]{unit}", "accSmooth[{i}]")
    header = title + ", ".join(["loopIteration", "time", fields, "rcCommand[3]", *names, "mode"])
    fixed = [0] * len(M), [throttle] * len(M)
    return write(path, header, STEPS, STEPS * 10_000, *fixed, gyr, acc, ["ANGLE_MODE"] * len(M))


@pytest.mark.parametrize(
    "log",
    [
        {"gyr": DEGREES},
        {"gyr": DEGREES, "acc": IN_G * 512},
        {"gyr": DEGREES * 10, "throttle": 12_000},
        {"gyr": M.gyr, "unit": " (rad/s)"},
        {
            "gyr": DEGREES * 10,
            "acc": IN_G * 1365,
            "title": '"Product","Blackbox"\n"rollPID","45,80,40"\n'
            '"gyroScale",1.7453292519943295e-8\n'
            '"acc_1G",1365\n"blackbox_high_resolution",1\n',
        },
    ],
)
def test_a_decoded_blackbox(tmp_path, log):
    assert_reads_as(read_recording(blackbox(tmp_path / "LOG1.01.csv", **log)), mag=False)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("LOG1.BFL", b"H Product:Blackbox\nH gyro.scale:0x3d800000\nH acc_1G:1365\nI\x00\xff"),
        ("LOG1.01.headers.csv", 'fieldname, fieldvalue\ngyro_scale,"0x3d800000"\nacc_1G,"1365"\n'),
    ],
)
def test_a_blackbox_takes_its_scales_from_the_log_beside_it(tmp_path, name, content):
    save(tmp_path / name, content)
    path = blackbox(tmp_path / "LOG1.01.csv", DEGREES * 16, IN_G * 1365, fields="axisP[0]")
    assert_reads_as(read_recording(path), mag=False)


def test_a_blackbox_prefers_the_unfiltered_gyroscope(tmp_path):
    header = [
        "loopIteration",
        "time (us)",
        *triples("gyroADC[{i}]", "gyroUnfilt[{i}]", "accSmooth[{i}]"),
    ]
    columns = STEPS, STEPS * 10_000, DEGREES * 0.9, DEGREES, IN_G * 2048
    recording = read_recording(write(tmp_path / "log.csv", header, *columns))
    assert_reads_as(recording, mag=False)
    assert "passed over 'gyroADC[0]'" in said(recording)


@pytest.mark.parametrize("given", [{}, {"gyr_scale": 0.001, "acc_scale": G / 2000}])
def test_gyroflow_with_a_magnetometer_and_a_clock_of_its_own(tmp_path, given):
    header = "GYROFLOW IMU LOG\nversion,1.3\ntscale,0.01\ngscale,0.001\nascale,5e-4\nmscale,0.001\n"
    header += ",".join(["t", *triples("g{x}", "a{x}", "m{x}")])
    write(tmp_path / "clip.gcsv", header, STEPS, M.gyr * 1000, IN_G * 2000, M.mag * 10)
    assert_reads_as(read_recording(tmp_path, ReadOptions(**given)))


SENSORLOG = {
    "location": ("Heading{X}(µT)", M.mag * 0.9),
    "accelerometer": ("Acceleration{X}(G)", -IN_G),
    "gyro": ("Rotation{X}(rad/s)", M.gyr),
    "magnetometer": ("{X}(µT)", M.mag),
    "motion": ("RotationRate{X}(rad/s)", M.gyr),
    "motionUser": ("Acceleration{X}(G)", -0.1 * IN_G),
    "motionGravity": ("{X}(G)", -0.9 * IN_G),
    "motionMagnetic": ("Field{X}(µT)", M.mag),
}


@pytest.mark.parametrize("first", [0, 4])
@pytest.mark.parametrize("columns", [None, "time=2"])
def test_sensorlog_with_every_sensor_or_only_device_motion(tmp_path, first, columns):
    header, values = ["loggingSample(N)"], [STEPS]
    for name, (pattern, readings) in list(SENSORLOG.items())[first:]:
        header += [f"{name}Timestamp_sinceReboot(s)", *triples(name + pattern)]
        values += [M.time + 1000, readings]
    path = write(tmp_path / "log.csv", header, *values)
    recording = read_recording(path, ReadOptions(columns=columns))
    assert_reads_as(recording)
    assert "Warning" not in said(recording)


@pytest.mark.parametrize(("clock", "sign"), [("{:.3f}", 1), ("2018-10-03 17:23:{:07.4f}", -1)])
def test_physics_toolbox_on_android_and_ios(tmp_path, clock, sign):
    header = ["time", *triples("gF{x}", "a{x}", "w{x}", "B{x}")]
    times = [clock.format(time) for time in M.time]
    path = write(tmp_path / "sensor.csv", header, times, sign * IN_G, M.acc, M.gyr, M.mag)
    assert_reads_as(read_recording(path))


def test_ros_names_give_the_unit_of_a_gyroscope_at_rest(tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.003, (len(M), 3))
    header = ["time", *triples("angular_velocity.{x}", "linear_acceleration.{x}")]
    path = write(tmp_path / "imu.csv", header, M.time, noise, noise + np.array([0, 0, G]))
    np.testing.assert_allclose(read_recording(path).gyr, noise, atol=1e-8)


def test_the_timetables_of_matlab_mobile_as_its_refusal_says_to_export_them(tmp_path):
    times = [f"30-Sep-2024 10:37:{time:06.3f}" for time in M.time]
    for name, values in {
        "Acceleration": M.acc,
        "AngularVelocity": M.gyr,
        "MagneticField": M.mag,
    }.items():
        write(tmp_path / f"{name}.csv", "Timestamp,X,Y,Z", times, values)
    assert_reads_as(read_recording(tmp_path))

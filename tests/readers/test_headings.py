"""Any header that tells the columns, and the options for those that do not."""

import numpy as np
import pytest

from harness.bench.options.inputs import read_options
from harness.core import quaternion
from harness.core.errors import InputError
from harness.readers import ReadOptions, read_recording
from tests.readers.samples import (
    G,
    assert_reads_as,
    motion,
    said,
    triples,
    worst_truth_error_deg,
    write,
)

M = motion()


@pytest.mark.parametrize(
    "names",
    [
        ("t", "g{x}", "a{x}", "m{x}"),
        ("TIME", "GYRO{X}", "ACCEL{X}", "MAG{X}"),
        ("timestamp", "{x}gyro", "{x}acc", "{x}mag"),
        ("time_s", "gyro_{x}_rad_s", "acc_{x}_m_s2", "mag_{x}_uT"),
        ("Time [sec]", "w{x} [rad/sec]", "A{x} [m/s/s]", "B{x} [microtesla]"),
        ("stamp", "gyro_rad[{i}]", "accelerometer_m_s2[{i}]", "magnetometer[{i}]"),
        (
            "%time",
            "field.angular_velocity.{x}",
            "field.linear_acceleration.{x}",
            "magnetic_field.{x}",
        ),
        ("elapsed", "rotationRate{X}", "acceleration{X}", "magneticField{X}"),
        ("Zeit (s)", "Gyroskop {x} (rad/s)", "Beschleunigung {x} (m/s^2)", "Magnetfeld {x} (µT)"),
        ("Aika (s)", "Kulmanopeus {x} (rad/s)", "Kiihtyvyys {x} (m/s²)", "Kenttä {x} (μT)"),
        ("时间(s)", "角速度{X}(rad/s)", "加速度{X}(m/s²)", "H{X}(uT)"),
        ("timestamp", "omega_{x}", "alpha_{x}", "mag_{x}"),
        ("// Firmware Version: 1\ntime", "gyr_{x}", "acc_{x}", "mag_{x}"),
        ("time", "mpu9250_g_{x}", "mpu9250_a_{x}", "ak8963_m_{x}"),
        ("time", "IMU.Gyr{X}", "IMU.Acc{X}", "Compass {X}-axis"),
    ],
    ids=lambda names: names[1],
)
def test_spellings(tmp_path, names):
    path = write(
        tmp_path / "log.csv", [names[0], *triples(*names[1:])], M.time, M.gyr, M.acc, M.mag
    )
    assert_reads_as(read_recording(path))


def test_derived_columns_are_passed_over(tmp_path):
    header = triples(
        "linear_acc_{x}", "gyro_bias_{x}", "gravity_{x}", "acc_{x}", "gyro_{x}", "q{x}"
    )
    other = M.mag / 100
    columns = (other, other, other, M.acc, M.gyr, other, M.time, M.time)
    path = write(tmp_path / "log.csv", [*header, "temp", "time"], *columns)
    assert_reads_as(read_recording(path), mag=False)


def test_linear_acceleration_gets_its_gravity_back(tmp_path):
    header = ["time", *triples("gyro_{x}", "user_acc_{x}", "gravity_{x}")]
    path = write(tmp_path / "log.csv", header, M.time, M.gyr, M.acc * 0.1, M.acc * 0.9)
    recording = read_recording(path)
    assert_reads_as(recording, mag=False)
    assert "Core Motion" in said(recording)


def test_two_imus_need_a_choice(tmp_path):
    header = ["time", *triples("thigh_gyr_{x}", "thigh_acc_{x}", "shank_gyr_{x}", "shank_acc_{x}")]
    path = write(tmp_path / "log.csv", header, M.time, -M.gyr, -M.acc, M.gyr, M.acc)
    with pytest.raises(InputError, match=r"thigh_gyr_x.*shank_gyr_x.*--topic"):
        read_recording(path)
    assert_reads_as(read_recording(path, ReadOptions(topic="shank")), mag=False)


def test_sensors_side_by_side_keep_their_own_times(tmp_path):
    header = ["Time (s)", *triples("Gyroscope {x} (rad/s)"), "Time (s)", *triples("Acc {x} (g)")]
    later = motion(603)
    path = write(tmp_path / "log.csv", header, M.time, M.gyr, later.time[3:], later.acc[3:] / G)
    np.testing.assert_allclose(read_recording(path).acc[-500:], M.acc[-500:], atol=1e-6)


def test_columns_by_heading(tmp_path):
    header = ["when", "p", "q", "r", *triples("acc_{x}")]
    path = write(tmp_path / "log.csv", header, M.time, M.gyr, M.acc)
    with pytest.raises(InputError, match=r"no gyroscope columns.*--columns"):
        read_recording(path)
    options = ReadOptions(columns="time=when,gyr_x=P,gyr_y=q,gyr_z=4")
    assert_reads_as(read_recording(path, options), mag=False)
    with pytest.raises(InputError, match="no column 'wen'; did you mean 'when'"):
        read_recording(path, ReadOptions(columns={"time": "wen"}))


def test_a_dump_of_counts(tmp_path):
    counts = [each.round().astype(int) for each in (M.acc / G * 16384, np.degrees(M.gyr) * 131)]
    path = write(tmp_path / "dump.txt", "", *counts, M.time, delimiter=" ")
    with pytest.raises(InputError, match=r"--columns.*--acc-scale.*--gyr-scale.*--rate"):
        read_recording(path)
    given = {"columns": "acc,gyr,skip", "rate": 100, "acc_scale": 1 / 16384, "acc_unit": "g"}
    with pytest.raises(InputError, match=r"gyroscope has no unit.*--gyr-scale"):
        read_recording(path, ReadOptions(**given))
    options = ReadOptions(**given, gyr_scale=1 / 131, gyr_unit="dps")
    assert_reads_as(read_recording(path, options), tolerance=1e-4, mag=False)


def truth_file(folder, truth):
    header = ["time", *triples("gyr_{x}", "acc_{x}", "mag_{x}"), "gt_qw", *triples("gt_q{x}")]
    return write(folder / "log.csv", header, M.time, M.gyr, M.acc, M.mag, truth)


def test_truth_in_north_east_down_is_turned_into_our_frame(tmp_path):
    recording = read_recording(truth_file(tmp_path, quaternion.multiply(np.eye(4)[1], M.truth)))
    assert worst_truth_error_deg(recording) < 1e-4
    assert "180.0° of tilt" in said(recording)


def test_truth_that_turns_the_wrong_way_is_left_out(tmp_path):
    recording = read_recording(truth_file(tmp_path, quaternion.conjugate(M.truth)))
    assert recording.truth is None
    assert "Left out the ground truth" in said(recording)


def test_axes_turn_every_sensor_and_the_truth(tmp_path):
    recording = read_recording(truth_file(tmp_path, M.truth), ReadOptions(axes="y,-z,-x"))
    np.testing.assert_allclose(recording.gyr, M.gyr[:, [1, 2, 0]] * [1, -1, -1], atol=1e-8)
    for name in ("acc", "mag"):
        in_earth = quaternion.rotate(recording.truth, getattr(recording, name))
        np.testing.assert_allclose(
            in_earth, quaternion.rotate(M.truth, getattr(M, name)), atol=1e-6
        )


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gyr_unit": "deg/h"}, "--gyr-unit: unknown unit 'deg/h'; did you mean 'deg/s'"),
        ({"rate": "0"}, "--rate: should be greater than 0"),
        ({"rate": "1e9"}, "--rate: should be less than or equal to 100000"),
        ({"acc_scale": "nan"}, "--acc-scale: should be a finite number"),
        ({"axes": "x,y,-z"}, "--axes: 'x,y,-z' is a mirror image"),
        ({"mag_axes": "x,x,z"}, "--mag-axes: 'x,x,z' must name x, y and z"),
        ({"columns": "time,gyro_x"}, "--columns: unknown column 'gyro_x'; did you mean 'gyr_x'"),
        ({"columns": "acc,acc_x"}, "--columns: acc_x is given twice"),
    ],
)
def test_a_bad_option_is_named(values, message):
    with pytest.raises(InputError, match=f"^{message}"):
        read_options(values)

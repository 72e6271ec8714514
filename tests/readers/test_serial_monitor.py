"""What firmware prints: labelled lines, and sentences with checksums."""

import binascii
import operator
from functools import reduce

import numpy as np
import pytest

from harness.core.errors import InputError
from harness.readers import ReadOptions, read_recording
from tests.readers.samples import G, assert_reads_as, motion, rows_of, said, save

M = motion()
AT_100_HZ = ReadOptions(rate=100)


def printed(pattern, gyr=M.gyr, acc=M.acc):
    """The lines of each sample. Fields 0 to 2 are acceleration, 3 to 5 rate, 6 to 8 the field."""
    return [
        pattern.format(*row, ms=10 * step, s=step // 100, ns=step % 100 * 10**7, t=step / 100)
        for step, row in enumerate(rows_of(acc, gyr, M.mag))
    ]


def capture(folder, lines):
    return save(folder / "capture.txt", "\r\n".join([*lines, ""]))


ONE_LINE = "ax={0} ay={1} az={2} gx={3} gy={4} gz={5}"
TIMED = [
    "10:00:{t:06.3f} -> AcX = {0} | AcY = {1} | AcZ = {2} | Tmp = 24.5 | "
    "GyX = {3} | GyY = {4} | GyZ = {5}",
    "t:{ms},ax:{0},ay:{1},az:{2},gx:{3},gy:{4},gz:{5}",
    "{ms} " + ONE_LINE,
    "\x1b[0;32mI ({ms}) imu_task: Acc: [ {0}, {1}, {2} ] Gyr: [ {3}, {4}, {5} ]\x1b[0m",
    "[00:00:{t:06.3f},000] <inf> mpu6050: accel {0} {1} {2} m/s/s gyro {3} {4} {5} rad/s",
    "[2025-03-01 10:00:{t:06.3f}] Accel: X={0} Y={1} Z={2}\tGyro: X={3} Y={4} Z={5}",
    '{{"time_ms": {ms}, "acc": [{0}, {1}, {2}], "gyro": {{"x": {3}, "y": {4}, "z": {5}}}}}',
    ">millis:{ms}\n>ax:{0}\n>ay:{1}\n>az:{2}\n>gx:{3}\n>gy:{4}\n>gz:{5}",
    "{ms},ACC,{0},{1},{2}\n{ms},GYR,{3},{4},{5}",
    'header: \n  seq: {ms}\n  stamp: \n    secs: {s}\n    nsecs:  {ns}\n  frame_id: "imu0"\n'
    "angular_velocity: \n  x: {3}\n  y: {4}\n  z: {5}\nangular_velocity_covariance: [0, 0]\n"
    "linear_acceleration: \n  x: {0}\n  y: {1}\n  z: {2}\n---",
]
UNTIMED = [
    "Acceleration X: {0}, Y: {1}, Z: {2} m/s^2\nRotation X: {3}, Y: {4}, Z: {5} rad/s\n"
    "Temperature: 25.10 degC\n",
    "\nAccelerometer:\n X = {0}\n Y = {1}\n Z = {2}\n\nGyroscope:\n X = {3}\n Y = {4}\n Z = {5}",
    "\t\tAccel X: {0} \tY: {1} \tZ: {2} m/s^2 \n\t\tGyro X: {3} \tY: {4} \tZ: {5} radians/s ",
    "A: {0}, {1}, {2}   G: {3}, {4}, {5}",
    "acc[0]={0} acc[1]={1} acc[2]={2} gyro[0]={3} gyro[1]={4} gyro[2]={5}",
    "Accel (x, y, z): ({0}, {1}, {2})\n(gX, gY, gZ) = ({3}, {4}, {5})",
    "raw " + ONE_LINE + "\nfiltered ax=0.5 ay=0.5 az=9.8 gx=0.1 gy=0.1 gz=0.1",
    "Ax:{0}m/s2 Ay:{1}m/s2 Az:{2}m/s2 Gx:{3}rad/s Gy:{4}rad/s Gz:{5}rad/s",
]


@pytest.mark.parametrize("pattern", TIMED + UNTIMED, ids=lambda pattern: ascii(pattern[:24]))
def test_labelled_lines(tmp_path, pattern):
    path = capture(tmp_path, ["Adafruit MPU6050 test!", "Range set to: +-8G", *printed(pattern)])
    assert_reads_as(read_recording(path, None if pattern in TIMED else AT_100_HZ), mag=False)


@pytest.mark.parametrize(
    "pattern",
    [
        "Acc (g) [ {0}, {1}, {2} ], Gyr (DPS) [ {3}, {4}, {5} ], Mag (uT) [ {6}, {7}, {8} ]",
        "A: {0}, {1}, {2} g\nG: {3}, {4}, {5} deg/s\nM: {6}, {7}, {8} uT",
    ],
)
def test_units_beside_the_labels_are_used(tmp_path, pattern):
    lines = printed(pattern, np.degrees(M.gyr), M.acc / G)
    recording = read_recording(capture(tmp_path, lines), AT_100_HZ)
    assert_reads_as(recording)
    assert "Took" not in said(recording)


def test_a_capture_that_begins_within_a_sample_keeps_its_lines_together(tmp_path):
    lines = ["Rotation X: 1.5, Y: 1.5, Z: 1.5 rad/s", "", *printed(UNTIMED[0])]
    recording = read_recording(capture(tmp_path, lines), AT_100_HZ)
    np.testing.assert_allclose(recording.gyr[-600:], M.gyr, atol=1e-8)
    np.testing.assert_allclose(recording.acc[-600:], M.acc, atol=1e-8)


def test_torn_lines_are_left_out_aloud(tmp_path):
    lines = printed(TIMED[1])
    lines[7], lines[90] = lines[7][:40], lines[90][:30] + lines[90][50:]
    recording = read_recording(save(tmp_path / "capture.txt", "\n".join(lines)[:-7]))
    np.testing.assert_allclose(recording.gyr, np.delete(M.gyr, [7, 90, 599], axis=0), atol=1e-8)
    assert "Left out 3 damaged lines, from line 8" in said(recording)


def test_two_devices_on_one_port_are_not_taken_as_one(tmp_path):
    for pattern in (f"IMU 1: {ONE_LINE}\nIMU 2: {ONE_LINE}", f"id=1 {ONE_LINE}\nid=2 {ONE_LINE}"):
        with pytest.raises(InputError, match=r"2 devices|may be the gyroscope"):
            read_recording(capture(tmp_path, printed(pattern)), AT_100_HZ)
    rows = printed("0x68,{0},{1},{2},{3},{4},{5}\n0x69,0,0,0,0,0,0")
    with pytest.raises(InputError, match=r"column 1 shows rows of 2 devices \(0x68, 0x69\)"):
        read_recording(capture(tmp_path, rows), ReadOptions(columns="skip,acc,gyr", rate=100))


@pytest.mark.parametrize("columns", ["acc,gyr", "skip,acc,skip,gyr"])
def test_columns_may_count_the_labels_or_only_the_numbers(tmp_path, columns):
    path = capture(tmp_path, printed("acc: {0} {1} {2} gyr: {3} {4} {5}"))
    assert_reads_as(read_recording(path, ReadOptions(columns=columns, rate=100)), mag=False)


def sentence(body, crc=False):
    data = body.encode()
    return f"${body}*" + (
        f"{binascii.crc_hqx(data, 0):04X}" if crc else f"{reduce(operator.xor, data):02X}"
    )


def vectornav(crc=False):
    rows = rows_of(M.gyr, M.mag / 100, M.acc, M.gyr)
    return [sentence(",".join(["VNYMR", *row]), crc) for row in rows]


@pytest.mark.parametrize("crc", [False, True])
def test_vectornav_needs_only_its_rate(tmp_path, crc):
    assert_reads_as(read_recording(capture(tmp_path, vectornav(crc)), AT_100_HZ))


def test_a_wrong_checksum_and_other_sentences_are_left_out_aloud(tmp_path):
    lines = [f"[10:00:{step / 100:06.3f}] {each}" for step, each in enumerate(vectornav())]
    lines[5] = lines[5].replace(",0.", ",7.", 1)
    lines.insert(9, sentence("GPGGA,120000,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,"))
    recording = read_recording(capture(tmp_path, lines))
    np.testing.assert_allclose(recording.time, np.delete(M.time, 5), atol=1e-6)
    assert "1 sentence cut off or with a wrong checksum, from line 6" in said(recording)
    assert "Left out the sentences GPGGA" in said(recording)


def test_sentences_of_ones_own_by_header_or_by_columns(tmp_path):
    lines = [sentence(body) for body in printed("PIMU,{ms},{0},{1},{2},{3},{4},{5}")]
    options = ReadOptions(columns="skip,time,acc,gyr")
    assert_reads_as(read_recording(capture(tmp_path, lines), options), mag=False)
    for header in ("ms,ax,ay,az,gx,gy,gz", "id,ms,ax,ay,az,gx,gy,gz"):
        assert_reads_as(read_recording(capture(tmp_path, [header, *lines])), mag=False)

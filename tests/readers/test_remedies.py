"""Every option that a reader's message suggests, followed."""

import ast
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import harness.readers
from harness.core.errors import InputError
from harness.readers import ReadOptions, read_recording
from tests.readers.samples import (
    G,
    assert_reads_as,
    motion,
    said,
    save,
    text_of,
    triples,
    write,
)
from tests.readers.test_binary_formats import XYZ, bag, ulog
from tests.readers.test_containers import dataflash
from tests.readers.test_serial_monitor import printed, sentence

pytestmark = pytest.mark.needs("rosbags", "pyulog", "pymavlink")

M = motion()
STEPS = np.arange(len(M))
DEGREES, IN_G = np.degrees(M.gyr), M.acc / G
BARE = triples("g{x}", "a{x}")
STATED = triples("g{x} (rad/s)", "a{x} (m/s^2)")
FIELD = triples("m{x} (uT)")
NOISE = np.random.default_rng(0).normal(size=(len(M), 3))
LEVEL = NOISE / 50 + [0, 0, G]
SPIN = np.c_[0 * M.time, np.sin(20 * M.time), np.cos(20 * M.time)] * (1 + 0.3 * NOISE[:, :1])


def table(header, *columns, name="log.csv", delimiter=","):
    return lambda folder: write(folder / name, header, *columns, delimiter=delimiter)


def timed(header, *columns):
    return table(["t (s)", *header], M.time, *columns)


def several(*makers, named=""):
    def make(folder):
        for maker in makers:
            maker(folder)
        return folder / named

    return make


def text(content):
    return lambda folder: save(folder / "log.txt", content)


def matrix(folder):
    scipy.io.savemat(folder / "a.mat", {"data": np.c_[M.time, M.gyr, M.acc]})
    return folder / "a.mat"


def sensor_logger(name, values):
    return table("seconds_elapsed,x,y,z", M.time, values, name=f"{name}.csv")


PER_SENSOR = several(
    table(["t", *BARE[:3]], M.time, M.gyr, name="gyro.csv"),
    table(["t", *BARE[3:]], M.time, M.acc, name="accel.csv"),
)
SENTENCES = printed("PAUX,1,2,3,4,5,6,7,8,{ms}"), printed("PIMU,{ms},{0},{1},{2},{3},{4},{5}")
TWO_KINDS = "\n".join(sentence(each) for pair in zip(*SENTENCES, strict=True) for each in pair)
WITH_FIELD = [*STATED, *FIELD]
RESTARTING = np.r_[M.time[:300], M.time[:300]]
PARTS = ("left_thigh", "left_shank", "right_thigh")
XSENS = "SampleTimeFine,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z,Mag_X"
OPENLOG = "aX,aY,aZ,gX,gY,gZ"
BLACKBOX = ["loopIteration", "time", "setpoint[0]", *triples("gyroADC[{i}]", "accSmooth[{i}]")]
ROS = triples("angular_velocity.{x}", "linear_acceleration.{x}")


def loosely(recording):
    """For readings that are not the known motion: that they are read, and not doubted."""
    assert "Warning: the gyroscope" not in said(recording)


# A file, the options given at first, and those that its messages then lead to. A value of "=" is
# the one that a message spells out. The known motion must result, unless another check is named.
REMEDIES = {
    "no header": (
        table("", M.acc * 100, M.gyr * 100),
        "",
        "columns acc,gyr rate 100 acc-scale 0.01 acc-unit m/s^2 gyr-scale 0.01 gyr-unit rad/s",
    ),
    "odd headings": (
        timed([*"pqr", *BARE[3:]], M.gyr, M.acc),
        "",
        "columns gyr_x=p,gyr_y=q,gyr_z=r",
    ),
    "an odd axis": (
        timed(["gx", "gy", "r", *BARE[3:]], M.gyr, M.acc),
        "",
        "columns gyr_x=2,gyr_y=3,gyr_z=r",
    ),
    "odd headings, a file each": (
        several(PER_SENSOR, table("t,p,q,r", M.time, M.gyr, name="gyro.csv"), named="gyro.csv"),
        "",
        "columns gyr_x=p,gyr_y=q,gyr_z=r",
    ),
    "an odd compass": (
        timed([*BARE, *triples("c{X}")], M.gyr, M.acc, M.mag),
        "",
        "columns mag_x=cx,mag_y=cy,mag_z=cz",
    ),
    "too few headings": (
        table("t,gx,gy,gz,ax,ay,az", STEPS, M.time, M.gyr, M.acc),
        "",
        "columns skip,time,gyr,acc",
    ),
    "too many headings": (
        table(["run time", *BARE], M.time, M.gyr, M.acc, delimiter=" "),
        "",
        "columns time,gyr,acc",
    ),
    "too many columns": (
        timed(BARE, M.gyr, M.acc),
        "columns time,gyr,acc,mag",
        "columns time,gyr,acc",
    ),
    "too few columns": (
        timed(BARE, M.gyr, M.acc),
        "columns time,gyr,acc_x",
        "columns time,gyr,acc",
    ),
    "one matrix": (matrix, "", "columns time,gyr,acc"),
    "twins": (timed([*BARE, *BARE[:3]], M.gyr, M.acc, -M.gyr), "", "columns ="),
    "limbs": (
        timed(
            [f"{part}_{name}" for part in PARTS for name in triples("gyr_{x}", "acc_{x}")],
            M.gyr,
            M.acc,
            *[-M.gyr, -M.acc] * 2,
        ),
        "",
        "topic =",
    ),
    "smoothed": (timed([*BARE, *triples("g{x}_lpf")], M.gyr * 0.9, M.acc, M.gyr), "", "topic ="),
    "two recordings": (
        several(timed(BARE, M.gyr, M.acc), table(BARE, M.gyr, M.acc, name="b.csv")),
        "",
        "topic log.csv",
    ),
    "two sentences": (
        text(TWO_KINDS),
        "columns skip,acc,gyr rate 100 acc-unit g gyr-unit rad/s",
        "topic PIMU columns skip,time,acc,gyr acc-unit m/s^2",
    ),
    "two topics": (
        lambda folder: bag(folder / "a.bag", {"/a": (M.gyr, M.acc * 1.1), "/b": (M.gyr, M.acc)}),
        "",
        "topic /b",
    ),
    "two IMUs of ArduPilot": (
        lambda folder: dataflash(folder / "1.bin"),
        "topic IMU[1]",
        "topic IMU[0]",
    ),
    "two IMUs of PX4": (
        lambda folder: ulog(
            folder / "a.ulg",
            *(
                (f"sensor_{name}", index, XYZ, values * (1.1 - index / 10))
                for index in (0, 1)
                for name, values in (("gyro", M.gyr), ("accel", M.acc))
            ),
        ),
        "",
        "topic sensor_gyro/1",
    ),
    "half a compass": (timed([*BARE, "mx", "my"], M.gyr, M.acc, M.mag[:, :2]), "", "no-mag true"),
    "half an Xsens compass": (table(XSENS, STEPS * 100, M.acc, M.gyr, STEPS), "", "no-mag true"),
    "commas": (
        text(
            text_of(
                ["t (ms)", *triples("g{x} (mdeg/s)", "a{x} (mg)")],
                [
                    [str(10 * step), *(f"{cell:,}" for cell in row)]
                    for step, row in enumerate(
                        np.c_[DEGREES * 1000, IN_G * 1000].round().astype(int)
                    )
                ],
                ";",
            )
        ),
        "",
        "decimal point",
        partial(assert_reads_as, tolerance=1e-3, mag=False),
    ),
    "no clock": (table(BARE, M.gyr, M.acc), "", "rate 100"),
    "a counter": (table(["t", *BARE], STEPS, M.gyr, M.acc), "", "rate 100"),
    "a restart": (table(["t (s)", *BARE], RESTARTING, M.gyr, M.acc), "", "rate 100"),
    "a stopped clock": (table(["t (s)", *BARE], 0 * STEPS, M.gyr, M.acc), "", "rate 100"),
    "a wrong clock": (table(["t (ns)", *BARE], STEPS * 10, M.gyr, M.acc), "", "time-unit ms"),
    "minutes": (
        table(["t", *STATED], M.time / 60, M.gyr, M.acc),
        "gyr-unit rad/s",
        "time-unit min",
        loosely,
    ),
    "a slow clock": (table(["t (s)", *STATED], M.time * 2, M.gyr, M.acc), "", "rate 100"),
    "two clocks": (PER_SENSOR, "rate 50", "rate 100"),
    "counts": (timed(BARE, M.gyr, IN_G * 16384), "", "acc-unit g acc-scale ="),
    "a wrong unit": (timed(STATED, M.gyr, IN_G), "", "acc-unit ="),
    "a wrong scale": (timed(STATED, M.gyr, M.acc * 5), "", "acc-scale 0.2"),
    "a wheel": (
        timed(BARE, np.outer(20 + 0 * STEPS, [1, 0, 0]), SPIN * G),
        "gyr-unit rad/s",
        "acc-unit m/s^2",
        loosely,
    ),
    "units inferred": (
        timed([*BARE, *triples("m{x}")], M.gyr, M.acc, M.mag),
        "",
        "gyr-unit rad/s acc-unit m/s^2 mag-unit uT",
    ),
    "at rest": (timed(BARE, NOISE / 99, LEVEL), "", "gyr-unit deg/s", loosely),
    "ROS at rest": (timed(ROS, NOISE / 99, LEVEL), "", "gyr-unit deg/s", loosely),
    "degrees": (timed(STATED, DEGREES, M.acc), "", "gyr-unit ="),
    "the gyroscope's axes": (timed(STATED, M.gyr[:, [1, 2, 0]], M.acc), "", "gyr-axes ="),
    "the accelerometer's axes": (
        timed(WITH_FIELD, M.gyr, M.acc[:, [1, 2, 0]], M.mag),
        "",
        "acc-axes =",
    ),
    "the magnetometer's axes": (
        timed(WITH_FIELD, M.gyr, M.acc, M.mag[:, [1, 2, 0]]),
        "",
        "mag-axes =",
    ),
    "the opposite sign": (timed(WITH_FIELD, M.gyr, -M.acc, M.mag), "", "acc-axes ="),
    "Core Motion": (
        timed(
            [*BARE[:3], *triples("user_acc_{x}", "gravity_{x}")], M.gyr, -0.1 * IN_G, -0.9 * IN_G
        ),
        "",
        "acc-axes =",
    ),
    "a watch": (timed(BARE, M.gyr, -IN_G), "", "acc-axes ="),
    "not iOS after all": (
        timed([*BARE[:3], *triples("accelerometerAcceleration{X}")], M.gyr, IN_G),
        "",
        "acc-axes =",
    ),
    "an unknown phone": (
        several(
            sensor_logger("Gyroscope", M.gyr),
            sensor_logger("Accelerometer", M.acc * 0.1),
            sensor_logger("Gravity", M.acc * 0.9),
        ),
        "",
        "acc-axes =",
        lambda recording: np.testing.assert_allclose(recording.acc, -M.acc, atol=1e-6),
    ),
    "OpenLog's counts": (
        table(
            "micros,RawAX,RawAY,RawAZ,RawGX,RawGY,RawGZ,output_Hz",
            STEPS * 10_000,
            IN_G * 8,
            DEGREES * 4,
            STEPS,
        ),
        "",
        "acc-scale 0.125 acc-unit g gyr-scale 0.25 gyr-unit deg/s",
    ),
    "OpenLog's rate and axes": (
        table(f"{OPENLOG},mX,mY,mZ,output_Hz", IN_G * 1000, DEGREES, M.mag, STEPS * 0 + 95),
        "",
        "rate 100 mag-axes x,y,z",
    ),
    "a blackbox": (
        table(BLACKBOX, STEPS, STEPS * 10_000, STEPS, DEGREES, IN_G * 2000),
        "",
        "acc-scale 0.0005 acc-unit g",
    ),
}


def pairs(words):
    words = words.split()
    return dict(zip(words[::2], words[1::2], strict=True))


def options_of(given):
    return ReadOptions(**{name.replace("-", "_"): value for name, value in given.items()})


@pytest.fixture(scope="module")
def told(tmp_path_factory):
    """By case: the file, and what is said of it at first."""
    found = {}
    for case, (make, given, *_) in REMEDIES.items():
        path = make(tmp_path_factory.mktemp("remedy"))
        try:
            found[case] = path, said(read_recording(path, options_of(pairs(given))))
        except InputError as error:
            found[case] = path, str(error)
    return found


@pytest.mark.parametrize("case", REMEDIES)
def test_following_the_message_reads_the_file(told, case):
    _, given, remedy, *check = REMEDIES[case]
    (path, message), options = told[case], pairs(given)
    for name, value in pairs(remedy).items():
        assert f"--{name}" in message or name in options, message
        spelt = re.search(rf"--{name}[ =](?!if )([^\s;)]+)", message)
        options[name] = spelt[1].rstrip(",.") if value == "=" else value
    recording = read_recording(path, options_of(options))
    if check:
        check[0](recording)
    else:
        assert_reads_as(recording, mag=recording.mag is not None)
        assert "Warning" not in said(recording)


def test_no_message_suggests_an_option_that_is_not_tried_above(told):
    everything = " ".join(message for _, message in told.values())
    sources = Path(harness.readers.__file__).parent.rglob("*.py")
    phrases = {
        node.value
        for path in sources
        if path.name != "datasets.py"  # it downloads, and reads nothing
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and re.search("--[a-z]", str(node.value))
    }
    assert len(phrases) > 40
    assert [phrase for phrase in phrases if phrase not in everything] == []

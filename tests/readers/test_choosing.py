"""Rival columns, and whatever else is left unread: nothing is passed over in silence."""

import shutil

import numpy as np
import pytest

from harness.core import quaternion
from harness.core.errors import InputError
from harness.readers import ReadOptions, read_recording
from tests.readers.samples import G, assert_reads_as, motion, said, save, triples, write

M = motion()
SHAKING = np.c_[np.cos(2 * M.time), np.sin(2 * M.time), 0 * M.time]


def with_rival(folder, names, gyr, acc):
    header = ["time", *triples(*names)]
    return write(folder / "log.csv", header, M.time, gyr, acc, M.gyr, M.acc)


@pytest.mark.parametrize("size", [0.2, 1, 3, 9.8])
def test_the_acceleration_with_gravity_wins_whatever_it_is_called(tmp_path, size):
    header = ["time", *triples("gyr_{x}", "acc_{x}", "acc_b_{x}")]
    path = write(tmp_path / "log.csv", header, M.time, M.gyr, size * SHAKING, M.acc / G)
    recording = read_recording(path)
    assert_reads_as(recording, mag=False)
    assert "passed over 'acc_x' to 'acc_z', which has no gravity" in said(recording)


@pytest.mark.parametrize(
    ("rival", "own", "gyr", "acc", "reason"),
    [
        ("_filtered", "", M.gyr * 0.9, M.acc * 0.9, "less direct"),
        ("_lpf", "_raw", M.gyr * 0.9, M.acc * 0.9, "less direct"),
        ("_raw", "_smooth", (M.gyr * 7500).astype(int), (M.acc * 1670).astype(int), "in counts"),
        ("_1", "_2", 0 * M.gyr, 0 * M.acc, "holds no readings"),
        ("_good", "_value", 0 * M.gyr + 1, 0 * M.acc + 1, "holds no readings"),
    ],
)
def test_what_is_passed_over_is_named(tmp_path, rival, own, gyr, acc, reason):
    names = [f"{sensor}_{{x}}{suffix}" for suffix in (rival, own) for sensor in ("gyr", "acc")]
    recording = read_recording(with_rival(tmp_path, names, gyr, acc))
    assert_reads_as(recording, mag=False)
    assert said(recording).count(reason) == 2


def test_an_unknown_vector_is_named(tmp_path):
    header = ["time", *triples("gyr_{x}", "acc_{x}", "c{X}", "euler_{x}")]
    recording = read_recording(
        write(tmp_path / "a.csv", header, M.time, M.gyr, M.acc, M.mag, M.mag)
    )
    assert "Found no use for 'cX' to 'cZ'; if" in said(recording)


def test_long_headings_are_not_cut_to_the_same_text(tmp_path):
    header = [f"{'device' * 5}:{name}:{'channel' * 5}" for name in "pqr"]
    with pytest.raises(InputError, match=r":p:.*:q:.*:r:"):
        read_recording(write(tmp_path / "log.csv", header, M.gyr))


def test_every_file_of_a_folder_or_zip_is_read_or_named(tmp_path):
    folder = tmp_path / "run"
    write(folder / "imu.csv", ["time", *triples("gyr_{x}", "acc_{x}")], M.time, M.gyr, M.acc)
    write(folder / "mag.csv", ["time", *triples("field.vector.{x}")], M.time, M.mag)
    write(folder / "more" / "compass2.csv", ["time", *triples("mag_{x}")], M.time, -M.mag)
    save(folder / "truth.json", "{}")
    for path in (folder, shutil.make_archive(tmp_path / "packed", "zip", folder)):
        recording = read_recording(path)
        assert_reads_as(recording)
        assert recording.notes[-1] == "Took no readings from more/compass2.csv, truth.json."


def test_a_file_without_times_is_not_joined_to_a_whole_recording(tmp_path):
    path = write(tmp_path / "imu.csv", triples("gyr_{x}", "acc_{x}"), M.gyr, M.acc)
    write(tmp_path / "mag.csv", triples("mag_{x}"), M.mag[:99])
    recording = read_recording(path, ReadOptions(rate=100))
    assert_reads_as(recording, mag=False)
    assert "Left out 'mag_x' to 'mag_z' of mag.csv" in said(recording)


def test_a_clock_in_bursts_has_its_unit_from_the_mean_step(tmp_path):
    milliseconds = np.arange(600) // 4 * 40 + np.arange(600) % 4 * 0.1
    path = write(tmp_path / "a.csv", ["t", *triples("g{x}", "a{x}")], milliseconds, M.gyr, M.acc)
    assert read_recording(path).duration == pytest.approx(5.96, abs=0.01)


@pytest.mark.parametrize(
    ("gyr", "truth", "cause"),
    [
        (M.gyr, M.truth, None),
        (M.gyr, np.where((M.time % 1 < 0.3)[:, None], np.nan, M.truth), None),
        (
            M.gyr,
            np.where(
                (M.time % 2 < 0.2)[:, None], quaternion.multiply(M.truth, np.eye(4)[3]), M.truth
            ),
            "lost markers",
        ),
    ],
)
def test_truth_that_contradicts_the_gyroscope(tmp_path, gyr, truth, cause):
    header = ["time", *triples("gyr_{x}", "acc_{x}"), "gt_qw", *triples("gt_q{x}")]
    recording = read_recording(write(tmp_path / "log.csv", header, M.time, gyr, M.acc, truth))
    assert ("contradicts the gyroscope" in said(recording)) == bool(cause)
    assert (cause or "") in said(recording)


def test_a_gyroscope_that_saturates_is_named_as_the_cause(tmp_path):
    turn = np.outer(3 * np.sin(4 * M.time), [1, 0, 0])
    truth = quaternion.from_rotation_vector(turn)
    acc = quaternion.rotate(quaternion.conjugate(truth), np.array([0, 0, G]))
    gyr = np.outer(12 * np.cos(4 * M.time), [1, 0, 0]).clip(-np.radians(250), np.radians(250))
    header = ["time", *triples("gyr_{x}", "acc_{x}"), "gt_qw", *triples("gt_q{x}")]
    path = write(tmp_path / "log.csv", header, M.time, gyr, acc, truth)
    assert "saturates at 250 deg/s" in said(read_recording(path, ReadOptions(gyr_unit="rad/s")))

"""Folders, zips and the limits on size."""

import zipfile

import pytest

from harness.core import limits
from harness.core.errors import InputError
from harness.readers import read_recording
from tests.readers.samples import PLAIN, assert_reads_as, motion, rows_of, save, text_of

TEXT = text_of(PLAIN, rows_of(motion().time, motion().gyr, motion().acc, motion().mag))


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_a_zip_made_on_a_mac(tmp_path):
    members = {"walk/log.csv": TEXT, "__MACOSX/walk/._log.csv": "\0\5", "walk/notes.txt": "1 2 3"}
    recording = read_recording(zipped(tmp_path / "walk.zip", members))
    assert_reads_as(recording)
    assert recording.name == "walk"


def test_an_error_names_the_zip_and_its_member(tmp_path):
    path = zipped(tmp_path / "walk.zip", {"log.csv": TEXT.replace("gyr_z", "other")})
    with pytest.raises(InputError, match=r"walk\.zip.log\.csv: the gyroscope has no z"):
        read_recording(path)


def test_members_that_point_outside_are_not_unpacked(tmp_path):
    with pytest.raises(InputError, match="holds no file"):
        read_recording(zipped(tmp_path / "walk.zip", {"../log.csv": TEXT}))


def test_several_recordings_are_listed(tmp_path):
    save(tmp_path / "a.csv", TEXT)
    save(tmp_path / "more" / "b.csv", TEXT)
    with pytest.raises(InputError, match=r"2 recordings \(a.csv, more.b.csv\); name one"):
        read_recording(tmp_path)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: no such file"):
        read_recording(tmp_path / "gone.csv")


def test_an_open_document_spreadsheet(tmp_path):
    with pytest.raises(InputError, match=r"save it as \.xlsx or CSV"):
        read_recording(zipped(tmp_path / "log.ods", {"mimetype": ""}))


def test_the_limits_allow_a_day_at_1_khz():
    day = 86_400 * 1000
    assert day < limits.MAX_SAMPLES
    assert day * 400 < limits.MAX_BYTES


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MAX_BYTES", 9999, "GB of data, over the limit"),
        ("MAX_SAMPLES", 599, "600 samples, over the limit of 599"),
        ("MAX_SAMPLES", 99, "samples, over the limit of 99"),
    ],
)
def test_past_a_limit(tmp_path, monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    for path in (save(tmp_path / "a.csv", TEXT), zipped(tmp_path / "a.zip", {"a.csv": TEXT})):
        with pytest.raises(InputError, match=message):
            read_recording(path)


def test_a_zip_that_would_swell_is_refused_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("harness.core.limits.SMALL_ARCHIVE", 10**6)
    with pytest.raises(InputError, match="would unpack to 5 MB"):
        read_recording(zipped(tmp_path / "a.zip", {"a.csv": "0" * 5 * 10**6}))


def test_a_zip_of_very_many_files(tmp_path):
    with pytest.raises(InputError, match="more than 200 data files"):
        read_recording(zipped(tmp_path / "a.zip", {f"{n}.csv": "" for n in range(201)}))


def test_an_endless_line(tmp_path):
    with pytest.raises(InputError, match="over a million characters"):
        read_recording(save(tmp_path / "a.csv", TEXT + "1" * 6_000_000))

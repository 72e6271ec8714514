"""Workbooks, variables by name, DataFlash logs and custom ROS types."""

import datetime
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pytest
import scipy.io

from harness.core.errors import InputError
from harness.readers import ReadOptions, read_recording
from tests.readers.samples import G, assert_reads_as, motion, motion_at, said, save, triples

M = motion()
HEADER = ["time", *triples("gyr_{x}", "acc_{x}", "mag_{x}")]
ROWS = np.c_[M.time, M.gyr, M.acc, M.mag].tolist()


def workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.needs("openpyxl")
@pytest.mark.parametrize(
    "clock",
    [
        float,
        lambda time: datetime.timedelta(seconds=time),
        lambda time: datetime.datetime(2025, 1, 1, 23, 59, 58) + datetime.timedelta(seconds=time),
    ],
)
def test_a_workbook_with_a_title_and_a_sheet_of_notes(tmp_path, clock):
    rows = [["Walk, with a comma"], [], HEADER, *([clock(row[0]), *row[1:]] for row in ROWS)]
    recording = read_recording(workbook(tmp_path / "a.xlsx", Notes=[["by hand"]], Data=rows))
    assert_reads_as(recording)
    assert "Took no readings from Notes" in said(recording)


@pytest.mark.needs("openpyxl")
def test_a_sheet_for_each_sensor(tmp_path):
    sheets = {
        name: [["Time (s)", *triples(f"{{X}} ({unit})")], *np.c_[M.time, values].tolist()]
        for name, unit, values in (("Gyroscope", "rad/s", M.gyr), ("Accelerometer", "m/s^2", M.acc))
    }
    assert_reads_as(read_recording(workbook(tmp_path / "a.xlsx", **sheets)), mag=False)


@pytest.mark.needs("openpyxl")
def test_a_sheet_for_each_recording(tmp_path):
    path = workbook(tmp_path / "a.xlsx", first=[HEADER, *ROWS[:99]], second=[HEADER, *ROWS])
    with pytest.raises(InputError, match=r"a.xlsx: holds 2 recordings \(first.*second.*--topic"):
        read_recording(path)
    assert_reads_as(read_recording(path, ReadOptions(topic="second")))


FASTER = motion_at(np.arange(1200) / 200)
LAYOUTS = {
    "turned": {"t": M.time, "gyro": M.gyr.T, "accel": M.acc.T, "mag": M.mag.T, "R": np.eye(3)},
    "struct": {"log": {"imu": {"gyr": M.gyr, "acc": M.acc, "mag": M.mag}, "Fs": 100, "who": "me"}},
    "like the paper's": {"fs": 100, "Gyroscope": M.gyr, "Acceleration": M.acc, "Compass": M.mag},
    "like Madgwick's example": {
        "time": M.time[:, None],
        "Gyroscope": np.degrees(M.gyr),
        "Accelerometer": M.acc / G,
        "Magnetometer": M.mag / 100,
    },
    "vectors": dict(zip(HEADER, np.array(ROWS).T, strict=True)),
    "own times": {
        "gyr": np.c_[M.time, M.gyr],
        "acc": {"time": FASTER.time, "values": FASTER.acc},
        "mag": np.c_[FASTER.time, FASTER.mag],
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_variables_by_name(tmp_path, layout):
    scipy.io.savemat(tmp_path / "a.mat", LAYOUTS[layout], do_compression=True)
    assert_reads_as(read_recording(tmp_path / "a.mat"))


@pytest.mark.needs("h5py")
def test_hdf5_by_name(tmp_path):
    import h5py

    with h5py.File(tmp_path / "a.h5", "w") as file:
        stamps = (np.arange(600) * 10**7 + 1_700_000_000 * 10**9).astype(">i8")
        file.update({"run/imu/gyro": M.gyr, "run/imu/acc": M.acc, "run/timestamp": stamps})
    assert_reads_as(read_recording(tmp_path / "a.h5"), mag=False)


def test_timetables_in_a_mat_file(tmp_path):
    """SciPy cannot write MATLAB's objects: each is an opaque array that names its class."""

    def element(kind, body):
        return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)

    def array(matlab_class, *parts):
        return element(14, element(6, struct.pack("<II", matlab_class, 0)) + b"".join(parts))

    handle = array(13, element(5, struct.pack("<ii", 6, 1)), element(1, b""), element(6, bytes(24)))
    content = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
    for name in (b"Acceleration", b"AngularVelocity"):
        content += array(17, *(element(1, each) for each in (name, b"MCOS", b"timetable")), handle)
    with pytest.raises(InputError, match=r"timetables, which are not read.*writetimetable"):
        read_recording(save(tmp_path / "a.mat", content))


@pytest.mark.needs("h5py")
def test_timetables_in_a_mat_file_of_version_7_3(tmp_path):
    import h5py

    with h5py.File(tmp_path / "a.mat", "w") as file:
        file["Acceleration"] = np.ones(6, "u4")
        file["Acceleration"].attrs["MATLAB_class"] = np.bytes_("timetable")
    with pytest.raises(InputError, match="writetimetable"):
        read_recording(tmp_path / "a.mat")


def dataflash(path, *, is_old=False, is_text=False):
    """Two IMUs, of which the second reads a tenth too high, and a compass."""
    imu, compass = (",".join(triples(*each)) for each in (("Gyr{X}", "Acc{X}"), ("Mag{X}",)))
    kinds = {"FMT": ("BBnNZ", "Type,Length,Name,Format,Columns")}
    if is_old:
        kinds |= dict.fromkeys(("IMU", "IMU2"), ("I" + "f" * 6, f"TimeMS,{imu}"))
        kinds["MAG"] = "Ifff", f"TimeMS,{compass}"
    else:
        kinds |= {
            "IMU": ("QB" + "f" * 6, f"TimeUS,I,{imu}"),
            "MAG": ("QBfff", f"TimeUS,I,{compass}"),
        }
    packing = {name: "<" + form.replace("nNZ", "4s16s64s") for name, (form, _) in kinds.items()}
    numbers = {name: 128 + place for place, name in enumerate(kinds)}
    messages = [("FMT", numbers[n], 3 + struct.calcsize(packing[n]), n, *kinds[n]) for n in kinds]
    for step, readings in enumerate(np.c_[M.gyr, M.acc, M.mag * 10]):
        first = [10 * step] if is_old else [10_000 * step, 0]
        second = ("IMU2", *first) if is_old else ("IMU", first[0], 1)
        messages += [("IMU", *first, *readings[:6]), (*second, *readings[:6] * 1.1)]
        messages.append(("MAG", *first, *readings[6:]))
    if is_text:
        return save(path, "".join(", ".join(map(str, each)) + "\n" for each in messages))
    return save(
        path,
        b"".join(
            bytes([0xA3, 0x95, numbers[name]])
            + struct.pack(packing[name], *(v.encode() if isinstance(v, str) else v for v in values))
            for name, *values in messages
        ),
    )


@pytest.mark.needs("pymavlink")
@pytest.mark.parametrize("form", [{}, {"is_old": True}, {"is_text": True}])
def test_dataflash(tmp_path, form):
    path = dataflash(tmp_path / ("1.log" if "is_text" in form else "1.BIN"), **form)
    recording = read_recording(tmp_path)
    assert_reads_as(recording)
    assert "also holds IMU[1]; choose with --topic" in said(recording)
    second = read_recording(path, ReadOptions(topic="IMU[1]"))
    np.testing.assert_allclose(second.gyr, M.gyr * 1.1, atol=1e-6)


@pytest.mark.needs("pymavlink")
def test_a_damaged_dataflash_log(tmp_path, capfd):
    content = dataflash(tmp_path / "1.bin").read_bytes()
    recording = read_recording(
        save(tmp_path / "1.bin", content[:9000] + bytes(50) + content[9050:])
    )
    assert "Skipped damaged parts" in said(recording)
    assert 595 < len(recording) < 600
    with pytest.raises(InputError, match="cannot be read as a DataFlash log"):
        read_recording(save(tmp_path / "1.bin", content[:93] + b"\0" + content[94:]))  # a length
    assert capfd.readouterr() == ("", "")


def bag_of_custom_type(path, storage):
    """Only the outer header is stamped, and the messages arrive unevenly."""
    from rosbags import rosbag1, rosbag2
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    is_old, name = storage == "ROS1", "own/msg/Reading"
    store = get_typestore(Stores.ROS1_NOETIC if is_old else Stores.ROS2_HUMBLE)
    fields = "std_msgs/Header header\nstring raw\nsensor_msgs/MagneticField b\nsensor_msgs/Imu imu"
    store.register(get_types_from_msg(fields, name))
    make = {each.rpartition("/")[2]: kind for each, kind in store.types.items()}
    serialize = store.serialize_ros1 if is_old else store.serialize_cdr

    def header(time):
        stamp = store.types["builtin_interfaces/msg/Time"](*divmod(time, 10**9))
        return make["Header"](*[0] * is_old, stamp, "")

    if is_old:
        writer = rosbag1.Writer(path := path.with_suffix(".bag"))
    else:
        writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
    unset, zeros = header(0), np.zeros(9)
    with writer:
        connection = writer.add_connection("/imu", name, typestore=store)
        for step, vectors in enumerate(zip(M.gyr, M.acc, M.mag / 1e6, strict=True)):
            time = 1_700_000_000 * 10**9 + step * 10**7
            gyr, acc, mag = (make["Vector3"](*each) for each in vectors)
            imu = make["Imu"](unset, make["Quaternion"](0, 0, 0, 1), zeros, gyr, zeros, acc, zeros)
            field = make["MagneticField"](unset, mag, zeros)
            message = make["Reading"](header(time), "$", field, imu)
            writer.write(connection, time + step % 3 * 10**6, serialize(message, name))
    return path


@pytest.mark.needs("rosbags")
@pytest.mark.parametrize("storage", ["ROS1", "SQLITE3", "MCAP"])
def test_an_imu_within_a_custom_type_is_timed_by_the_outer_header(tmp_path, storage):
    assert_reads_as(read_recording(bag_of_custom_type(tmp_path / "run", storage)))


@pytest.mark.needs("rosbags")
def test_a_custom_type_without_its_definition_is_named(tmp_path):
    """ROS 2 stored no definitions up to Humble."""
    path = next(bag_of_custom_type(tmp_path / "run", "SQLITE3").glob("*.db3"))
    path = path.rename(tmp_path / "alone.db3")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "DROP TABLE message_definitions; UPDATE schema SET schema_version = 3"
        )
    with pytest.raises(InputError, match=r"only sensor_msgs/msg/Imu is read.*/imu is own/msg/Read"):
        read_recording(path)

"""MAT-files, HDF5, ULog and ROS bags, written here by their own libraries or to their spec."""

import shutil
import struct
import sys
from dataclasses import replace

import numpy as np
import pytest
import scipy.io

from harness.core import quaternion
from harness.core.errors import InputError
from harness.readers import ReadOptions, read_recording
from tests.readers.samples import assert_reads_as, motion, said, save, worst_truth_error_deg

M = motion()
TO_EAST_NORTH_UP = np.array([1, 0, 0, 1]) / np.sqrt(2)
BROAD = {
    "imu_gyr": M.gyr,
    "imu_acc": M.acc,
    "imu_mag": M.mag,
    "opt_quat": quaternion.multiply(TO_EAST_NORTH_UP, M.truth),
    "movement": M.time > 2,
}


def assert_is_the_trial(recording):
    assert_reads_as(recording)
    assert worst_truth_error_deg(recording) < 1e-9
    np.testing.assert_array_equal(recording.scored, M.time > 2)


def test_broad_mat(tmp_path):
    scipy.io.savemat(tmp_path / "trial.mat", BROAD | {"sampling_rate": 100.0})
    assert_is_the_trial(read_recording(tmp_path / "trial.mat"))


@pytest.mark.needs("h5py")
@pytest.mark.parametrize("transposed", [False, True])
def test_broad_hdf5(tmp_path, transposed):
    import h5py

    with h5py.File(tmp_path / "trial.hdf5", "w") as file:
        file.update({name: each.T if transposed else each for name, each in BROAD.items()})
        file.attrs["sampling_rate"] = 100.0
    assert_is_the_trial(read_recording(tmp_path / "trial.hdf5"))


@pytest.mark.needs("h5py")
def test_a_huge_data_set_is_refused_unread(tmp_path):
    import h5py

    with h5py.File(tmp_path / "huge.h5", "w") as file:
        file.create_dataset("imu_gyr", (10**9, 3), "f8", chunks=(1000, 3))
    with pytest.raises(InputError, match="1,000,000,000 samples, over the limit"):
        read_recording(tmp_path / "huge.h5")


def test_the_papers_struct(tmp_path):
    fields = {"fs": 100, "Gyroscope": M.gyr, "Acceleration": M.acc, "Magnetic": M.mag / 100}
    scipy.io.savemat(tmp_path / "swing.mat", {"trial": fields})
    assert_reads_as(read_recording(tmp_path / "swing.mat"))


def test_a_negated_accelerometer_in_the_papers_struct_gets_its_remedy(tmp_path):
    fields = {"fs": 100, "Gyroscope": M.gyr, "Acceleration": -M.acc, "Magnetic": M.mag / 100}
    scipy.io.savemat(path := tmp_path / "gait.mat", {"gait": fields})
    assert "--acc-axes=-x,-y,-z" in said(read_recording(path))
    assert_reads_as(read_recording(path, ReadOptions(acc_axes="-x,-y,-z")))


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"speed": 1}, r"no IMU data among its variables \(speed 1×1\)"),
        (BROAD, "--rate"),
        (BROAD | {"imu_acc": M.acc[:9]}, "'imu_acc' should be 600 by 3"),
        (BROAD | {"imu_gyr": "text"}, "'imu_gyr' should be n by 3"),
    ],
)
def test_unusable_variables(tmp_path, variables, cause):
    scipy.io.savemat(tmp_path / "trial.mat", variables)
    with pytest.raises(InputError, match=cause):
        read_recording(tmp_path / "trial.mat")


def ulog(path, *topics):
    """Each topic is its name, its instance, its fields and their values."""

    def message(kind, body):
        return struct.pack("<HB", len(body), ord(kind)) + body

    content = b"ULog\x01\x12\x35\x01" + bytes(8)
    for name, _, fields, _ in topics:
        content += message("F", f"{name}:uint64_t timestamp;{fields}".encode())
    for number, (name, instance, _, values) in enumerate(topics):
        content += message("A", struct.pack("<BH", instance, number) + name.encode())
        for step, row in enumerate(values.astype("<f4")):
            content += message("D", struct.pack("<HQ", number, 10_000 * step + 9) + row.tobytes())
    return save(path, content)


XYZ = "float x;float y;float z;"
COMBINED = "float[3] gyro_rad;float[3] accelerometer_m_s2;"


@pytest.mark.needs("pyulog")
def test_ulog_with_a_separate_magnetometer_and_simulated_truth(tmp_path):
    north_east_down = quaternion.multiply(np.eye(4)[1], M.truth)
    path = ulog(
        tmp_path / "flight.ulg",
        ("sensor_combined", 0, COMBINED, np.c_[M.gyr, M.acc]),
        ("vehicle_magnetometer", 0, "float[3] magnetometer_ga;", M.mag / 100),
        ("vehicle_attitude_groundtruth", 0, "float[4] q;", north_east_down),
    )
    recording = read_recording(path)
    assert_reads_as(recording)
    assert worst_truth_error_deg(recording) < 1e-4


@pytest.mark.needs("pyulog")
def test_ulog_second_imu(tmp_path):
    topics = [("sensor_gyro", 0, XYZ, M.gyr * 1.1), ("sensor_accel", 0, XYZ, M.acc * 1.1)]
    topics += [("sensor_gyro", 1, XYZ, M.gyr), ("sensor_accel", 1, XYZ, M.acc)]
    path = ulog(tmp_path / "flight.ulg", *topics)
    np.testing.assert_allclose(read_recording(path).gyr, M.gyr * 1.1, atol=1e-6)
    assert_reads_as(read_recording(path, ReadOptions(topic="sensor_gyro/1")), mag=False)
    with pytest.raises(InputError, match="choose from sensor_gyro/0, sensor_gyro/1"):
        read_recording(path, ReadOptions(topic="imu"))


@pytest.mark.needs("pyulog")
def test_ulog_passes_over_a_magnetometer_that_never_reported(tmp_path):
    fields = COMBINED + "float[3] magnetometer_ga;"
    combined = "sensor_combined", 0, fields, np.c_[M.gyr, M.acc, 0 * M.mag]
    path = ulog(tmp_path / "flight.ulg", combined, ("sensor_mag", 0, XYZ, M.mag / 100))
    recording = read_recording(path)
    assert_reads_as(recording)
    assert "sensor_mag as logged, without PX4's calibration" in said(recording)


def bag(path, topics, storage="SQLITE3", stamped=lambda topic, step: True, packed=None):
    """Each topic holds a gyroscope and an accelerometer, or a magnetic field."""
    from rosbags import rosbag1, rosbag2
    from rosbags.typesys import Stores, get_typestore

    is_old = path.suffix == ".bag"
    store = get_typestore(Stores.ROS1_NOETIC if is_old else Stores.ROS2_HUMBLE)
    make = {name.rpartition("/")[2]: kind for name, kind in store.types.items()}
    make["Time"] = store.types["builtin_interfaces/msg/Time"]
    serialize = store.serialize_ros1 if is_old else store.serialize_cdr
    if is_old:
        writer = rosbag1.Writer(path)
    else:
        writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
    if packed:
        formats = (
            [writer.CompressionFormat[packed]]
            if is_old
            else [rosbag2.CompressionMode[packed], rosbag2.CompressionFormat.ZSTD]
        )
        writer.set_compression(*formats)
    with writer:
        if is_old:
            writer.add_connection("/own", "own/msg/Thing", msgdef="Unknown part", md5sum="0" * 32)
            own = writer.add_connection("/compass", "own/msg/B", msgdef="int8 x", md5sum="0" * 32)
            writer.write(own, 1_700_000_000 * 10**9, b"\1")
        for topic, sensors in topics.items():
            kind = make["Imu" if len(sensors) == 2 else "MagneticField"]
            connection = writer.add_connection(topic, kind.__msgtype__, typestore=store)
            for step, vectors in enumerate(zip(*sensors, strict=True)):
                time = 1_700_000_000 * 10**9 + step * 10**7
                stamp = make["Time"](*divmod(time * stamped(topic, step), 10**9))
                parts = [make["Header"](*[step] * is_old, stamp, "imu")]
                parts += [make["Quaternion"](0, 0, 0, 1), np.zeros(9)] * (len(sensors) == 2)
                for vector in vectors:
                    parts += [make["Vector3"](*vector), np.zeros(9)]
                arrival = time + step % 3 * 10**6 * stamped(topic, step)
                writer.write(connection, arrival, serialize(kind(*parts), kind.__msgtype__))
    return path


NINE_AXES = {"/imu/data": (M.gyr, M.acc), "/imu/mag": (M.mag / 1e6,)}


@pytest.mark.needs("rosbags")
@pytest.mark.parametrize("packed", [None, "BZ2", "LZ4"])
def test_ros1_bag_by_any_name_and_beside_a_broken_definition(tmp_path, packed):
    path = bag(tmp_path / "run.bag", NINE_AXES, packed=packed)
    assert_reads_as(read_recording(path.rename(tmp_path / "run.bag.orig")))


@pytest.mark.needs("rosbags")
@pytest.mark.parametrize("unstamped", [("/imu/mag",), ("/imu/data", "/imu/mag")])
def test_topics_without_stamps_are_timed_by_arrival(tmp_path, unstamped):
    path = bag(tmp_path / "run.bag", NINE_AXES, stamped=lambda topic, _: topic not in unstamped)
    recording = read_recording(path)
    assert_reads_as(replace(recording, mag=None), mag=False)
    np.testing.assert_allclose(recording.mag, M.mag, atol=0.1)  # it turns so far in 1 ms
    assert [topic for topic in NINE_AXES if f"of {topic} are" in said(recording)] == [*unstamped]


@pytest.mark.needs("rosbags")
def test_messages_with_a_zero_stamp_are_left_out(tmp_path):
    path = bag(tmp_path / "run.bag", NINE_AXES, stamped=lambda _, step: step % 300 > 4)
    np.testing.assert_allclose(read_recording(path).time, M.time[np.arange(600) % 300 > 4] - 0.05)


@pytest.mark.needs("rosbags")
@pytest.mark.parametrize("packed", ["FILE", "MESSAGE"])
def test_a_compressed_ros2_bag_by_any_of_its_paths(tmp_path, packed):
    folder = bag(tmp_path / "run", NINE_AXES, packed=packed)
    for path in (folder, *folder.iterdir()):
        assert_reads_as(read_recording(path))


@pytest.mark.needs("rosbags")
def test_the_topic_with_gravity_is_preferred(tmp_path):
    path = bag(tmp_path / "run.bag", {"/fused": (M.gyr, M.gyr / 5), "/raw": (M.gyr, M.acc)})
    assert_reads_as(read_recording(path), mag=False)


@pytest.mark.needs("rosbags")
@pytest.mark.parametrize(("storage", "suffix"), [("SQLITE3", "db3"), ("MCAP", "mcap")])
def test_ros2_bag_by_folder_file_or_zip(tmp_path, storage, suffix):
    folder = bag(tmp_path / "run", NINE_AXES, storage)
    zipped = shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "run")
    for path in (folder, folder / "metadata.yaml", next(folder.glob(f"*.{suffix}")), zipped):
        assert_reads_as(read_recording(path))


@pytest.mark.needs("rosbags")
def test_a_bag_with_two_imus(tmp_path):
    path = bag(tmp_path / "run.bag", {"/a": (M.gyr, M.acc * 1.1), "/b": (M.gyr, M.acc)})
    assert "also holds /b; choose with --topic" in said(read_recording(path))
    assert "Left out /compass, since its type own/msg/B" in said(read_recording(path))
    assert_reads_as(read_recording(path, ReadOptions(topic="b")), mag=False)
    with pytest.raises(InputError, match=r"no IMU topic '/c'.*/a, /b"):
        read_recording(path, ReadOptions(topic="/c"))


@pytest.mark.needs("rosbags")
def test_a_camera_with_a_topic_per_sensor(tmp_path):
    path = bag(tmp_path / "run.bag", {"/accel": (0 * M.gyr, M.acc), "/gyro": (M.gyr, 0 * M.acc)})
    assert_reads_as(read_recording(path), mag=False)


STARTS = {
    "ulog": (b"ULog\x01\x12\x35", "pyulog"),
    "ros": (b"#ROSBAG V2.0\n", "rosbags.typesys"),
    "hdf5": (b"\x89HDF\r\n\x1a\n", "h5py"),
}


@pytest.mark.parametrize("extra", STARTS)
def test_a_missing_parser_names_its_install_command(tmp_path, monkeypatch, extra):
    monkeypatch.setitem(sys.modules, STARTS[extra][1], None)
    with pytest.raises(InputError, match=rf'pip install "imu-hil\[{extra}\]"'):
        read_recording(save(tmp_path / "log", STARTS[extra][0]))


@pytest.mark.needs("pyulog", "rosbags", "h5py")
@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.ulg", STARTS["ulog"][0]),
        ("a.bag", STARTS["ros"][0]),
        ("a.h5", STARTS["hdf5"][0]),
        ("a.mcap", b"\x89MCAP0\r\n"),
        ("a.db3", b"SQLite format 3\0"),
        ("a.mat", b"MATLAB 5.0 MAT-file"),
        ("a.zip", b"PK\x03\x04"),
    ],
)
def test_a_damaged_file_gives_one_line(tmp_path, name, start):
    with pytest.raises(InputError, match=rf"^.*{name}: [^\n]+$"):
        read_recording(save(tmp_path / name, start + bytes(range(200))))

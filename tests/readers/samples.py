"""A known motion, and ways to write it down as loggers do."""

from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from harness.core import quaternion
from harness.core.recording import Recording

G = 9.80665
FIELD = np.array([20.0, 0.0, -45.0])
PLAIN = [
    "time (s)",
    *(f"gyr_{axis} (rad/s)" for axis in "xyz"),
    *(f"acc_{axis} (m/s^2)" for axis in "xyz"),
    *(f"mag_{axis} (uT)" for axis in "xyz"),
]


def motion_at(time):
    """Turning by hand about all three axes, as a perfect IMU sees it at these times."""

    def attitude(when):
        return Rotation.from_rotvec(np.sin(np.outer(when, [1.3, 0.9, 0.6]) + np.arange(3)) * 0.9)

    now, instant = attitude(time), 1e-6
    gyr = (attitude(time - instant).inv() * now).as_rotvec() / instant
    acc, mag = now.inv().apply([0, 0, 9.81]), now.inv().apply(FIELD)
    return Recording("motion", time, gyr, acc, mag, now.as_quat(scalar_first=True))


@cache
def motion(count=600, rate=100.0):
    return motion_at(np.arange(count) / rate)


def triples(*patterns):
    """Headings for three axes from each pattern, in which {x}, {X} or {i} is the axis."""
    return [
        pattern.format(x=axis, X=axis.upper(), i=index)
        for pattern in patterns
        for index, axis in enumerate("xyz")
    ]


def rows_of(*columns):
    """Cells as text. Each argument is one column, or a block of them; integers stay exact."""
    blocks = [np.asarray(each).reshape(len(columns[0]), -1) for each in columns]
    return [
        [f"{cell:.9f}" if isinstance(cell, float) else str(cell) for part in row for cell in part]
        for row in zip(*(block.tolist() for block in blocks), strict=True)
    ]


def text_of(header, rows, delimiter=","):
    lines = [header] if isinstance(header, str) else [delimiter.join(header)]
    return "\n".join(filter(None, lines + [delimiter.join(row) for row in rows])) + "\n"


def write(path, header, *columns, delimiter=","):
    return save(path, text_of(header, rows_of(*columns), delimiter))


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_reads_as(recording, expected=None, *, tolerance=1e-6, mag=True):
    expected = expected or motion()
    np.testing.assert_allclose(recording.time, expected.time - expected.time[0], atol=1e-6)
    np.testing.assert_allclose(recording.gyr, expected.gyr, atol=tolerance)
    np.testing.assert_allclose(recording.acc, expected.acc, atol=10 * tolerance)
    if mag == "scaled":
        nominal = expected.mag * 50 / np.linalg.norm(FIELD)
        np.testing.assert_allclose(recording.mag, nominal, atol=50 * tolerance)
    elif mag:
        np.testing.assert_allclose(recording.mag, expected.mag, atol=50 * tolerance)
    else:
        assert recording.mag is None


def worst_truth_error_deg(recording):
    return np.degrees(quaternion.angle_between(recording.truth, motion().truth)).max()


def said(recording):
    return " ".join(recording.notes)

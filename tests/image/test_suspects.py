"""Where an ideal filter comes to rest tells a turned heading from swapped axes."""

import numpy as np

from harness.bench.image.inputs import turn
from harness.bench.image.inquiry import _STARTS
from harness.core import quaternion
from harness.readers.axes import every_matrix
from harness.verdict.image.conventions import Convention
from harness.verdict.image.suspects import Evidence, best_reading

TURNS = [turn(20, axis, 0.25, _STARTS[0]) for axis in "xyz"]
TRUTH, ACC, MAG = (
    np.array([getattr(turn(20, "x", 0.25, start), name)[0] for start in _STARTS])
    for name in ("truth", "acc", "mag")
)


def reading_with(heading_errors):
    turned = quaternion.from_rotation_vector(np.outer(heading_errors, (0, 0, 1)))
    turns = [quaternion.multiply(turned[0], each.truth) for each in TURNS]
    evidence = Evidence(turns, np.radians(20), quaternion.multiply(turned, TRUTH), ACC, MAG)
    return best_reading(evidence, Convention())


def test_a_declination_is_not_taken_for_swapped_axes():
    for degrees in [*range(-44, -5), *range(6, 45)]:
        reading = reading_with(np.radians([degrees, degrees + 1]))
        assert (degrees, reading.keys, reading.axis_faults(["mag"])) == (degrees, [], [])
        assert abs(reading.heading_offset_deg - abs(degrees + 0.5)) < 0.01


def test_every_swap_of_the_magnetometers_axes_is_named():
    for matrix in every_matrix():
        north, west, _ = quaternion.rotate(TRUTH, MAG @ matrix.T).T
        reading = reading_with(-np.arctan2(west, north))
        assert (reading.axes["mag"].tolist(), reading.keys) == (matrix.tolist(), [])
        assert reading.heading_offset_deg is None

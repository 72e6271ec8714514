"""Reduce a run to the few hundred points that a report draws."""

import numpy as np

from harness.core.arrays import Floats, Integers
from harness.verdict.accuracy import error_angles
from harness.verdict.capture import Capture
from harness.verdict.outcome import Series, Trace

_POINTS = 200
_BARS = 24


def make_trace(capture: Capture, golden_deg: Floats | None, true_heading: bool) -> Trace:
    """The curves of a run."""
    recording = capture.recording
    starts = np.unique(np.linspace(0, len(recording), _POINTS, endpoint=False).astype(np.int64))
    errors: dict[str, Floats] = {}
    with np.errstate(all="ignore"):
        if recording.truth is not None:
            quaternions = capture.quaternions.astype(np.float64)
            errors = error_angles(quaternions, recording, heading=true_heading)
        low, high = int(capture.cycles.min()), int(capture.cycles.max())
        edges = np.unique(np.linspace(low, high + 1, _BARS + 1).round())
        return Trace(
            time=[round(float(time), 3) for time in recording.time[starts]],
            gyr_norm=_norms(recording.gyr, starts),
            acc_norm=_norms(recording.acc, starts),
            mag_norm=None if recording.mag is None else _norms(recording.mag, starts),
            heading_error_deg=_peaks(errors["heading"], starts) if errors else None,
            inclination_error_deg=_peaks(errors["inclination"], starts) if errors else None,
            golden_deg=None if golden_deg is None else _peaks(golden_deg, starts),
            cycles=np.maximum.reduceat(capture.cycles, starts).tolist(),
            histogram_edges=edges.tolist(),
            histogram_counts=np.histogram(capture.cycles, edges)[0].tolist(),
            disturbances=[(span.kind, span.start, span.end) for span in recording.disturbances],
        )


def _peaks(values: Floats, starts: Integers) -> Series:
    return _series(np.fmax.reduceat(np.abs(values), starts))


def _norms(vectors: Floats, starts: Integers) -> Series:
    """Of each stretch, the norm farthest from the usual one, so that dips show as well as peaks."""
    norms = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    usual = np.median(np.nan_to_num(norms))
    low, high = np.fmin.reduceat(norms, starts), np.fmax.reduceat(norms, starts)
    return _series(np.where(high - usual >= usual - low, high, low))


def _series(values: Floats) -> Series:
    return [float(f"{value:.3g}") if np.isfinite(value) else None for value in values]

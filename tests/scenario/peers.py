"""Two widely used filters, with their defaults, as further examples of sound ones."""

from dataclasses import dataclass

import numpy as np

from harness.core import quaternion
from harness.core.units import GRAVITY

_WARY = {
    "gyroscope_range": 2000,
    "acceleration_rejection": 10,
    "magnetic_rejection": 10,
    "rejection_timeout": 5,
}


def _screened(recording):
    """Neither library expects NaN, so such a reading becomes zero, as a careful caller makes it."""
    samples = recording.samples().astype(np.float64)
    parts = (samples[:, first : first + 3] for first in (1, 4, 7))
    return [np.where(np.isfinite(part).all(axis=1, keepdims=True), part, 0.0) for part in parts]


@dataclass(frozen=True)
class Vqf:
    uses_mag: bool

    def run(self, recording):
        import vqf

        result = vqf.VQF(recording.period).updateBatch(*_screened(recording))
        east_to_north = quaternion.from_rotation_vector(np.array([0, 0, -np.pi / 2]))
        return quaternion.multiply(east_to_north, result["quat9D" if self.uses_mag else "quat6D"])


@dataclass(frozen=True)
class Fusion:
    uses_mag: bool
    wary: bool = False
    """With its bias estimate, its rejection of disturbances and its restart after clipping."""

    def run(self, recording):
        import imufusion

        ahrs, quaternions = imufusion.Ahrs(), []
        rate, bias = 1 / recording.period, imufusion.Bias()
        ahrs.set_settings(imufusion.AhrsSettings(sample_rate=rate, **(_WARY if self.wary else {})))
        bias.set_settings(imufusion.BiasSettings(sample_rate=rate))
        for dt, gyr, acc, mag in zip(recording.dt, *_screened(recording), strict=True):
            ahrs.set_sample_period(dt)
            degrees = bias.update(np.degrees(gyr)) if self.wary else np.degrees(gyr)
            if self.uses_mag and recording.mag is not None:
                ahrs.update(degrees, acc / GRAVITY, mag)
            else:
                ahrs.update_no_magnetometer(degrees, acc / GRAVITY)
            quaternions.append(np.array(ahrs.get_quaternion()))
        return np.array(quaternions)


PEERS = {
    f"{name}_{axes}": peer(uses_mag=axes == 9)
    for name, peer in (("vqf", Vqf), ("fusion", Fusion))
    for axes in (6, 9)
}
WARY_PEERS = {f"wary_fusion_{axes}": Fusion(axes == 9, wary=True) for axes in (6, 9)}
"""These count for the limits beyond `core`."""
NOT_SOUND = {("fusion_9", "vertical_field")}  # its quaternion becomes NaN

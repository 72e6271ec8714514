"""Fusion's own Python package as the golden model."""

import imufusion
import numpy as np

from harness import register_golden


class Fusion:
    def __init__(self, sample_period):
        self.ahrs = imufusion.Ahrs()
        self.ahrs.set_settings(imufusion.AhrsSettings(sample_rate=1 / sample_period))

    def update(self, dt, gyr, acc, mag):
        self.ahrs.set_sample_period(dt)
        self.ahrs.update(np.degrees(gyr), acc / 9.80665, np.zeros(3) if mag is None else mag)
        return self.ahrs.get_quaternion()


register_golden("fusion", Fusion)

"""The filters of filters.c as they are meant to be, in float64."""

from math import hypot, inf

from harness import register_golden


def is_usable(v):
    return v is not None and 0 < hypot(*v) < inf


def cross(a, b):
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


class Mahony:
    def __init__(self):
        self.q = 1.0, 0.0, 0.0, 0.0

    def feature(self, dt, gyr, acc):
        return gyr, acc

    def update(self, dt, gyr, acc, mag):
        dt, (w, x, y, z) = float(dt), self.q
        gyr, acc = self.feature(dt, gyr.tolist() if is_usable(gyr) else [0.0] * 3, acc.tolist())
        west = 2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)
        up = 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)
        tilt = [0.5 * v / hypot(*acc) for v in cross(acc, up)] if is_usable(acc) else [0.0] * 3
        heading = 0.4 * float(mag @ west) / hypot(*mag) if is_usable(mag) else 0.0
        a, b, c = ((g + t - heading * u) * dt / 2 for g, t, u in zip(gyr, tilt, up, strict=True))
        q = (
            *(w - x * a - y * b - z * c, x + w * a + y * c - z * b),
            *(y + w * b + z * a - x * c, z + w * c + x * b - y * a),
        )
        self.q = tuple(v / hypot(*q) for v in q)
        return self.q


class Coning(Mahony):
    before = 0.0, 0.0, 0.0

    def feature(self, dt, gyr, acc):
        turn = cross(self.before, gyr) if dt else [0.0] * 3
        self.before = [v * dt for v in gyr]
        return [g + v / 12 for g, v in zip(gyr, turn, strict=True)], acc


class Calibrated(Mahony):
    def __init__(self, offset, scale):
        super().__init__()
        self.offset, self.scale = offset, scale

    def feature(self, dt, gyr, acc):
        return [(gyr[0] - self.offset) * self.scale, *gyr[1:]], acc


class Banking(Mahony):
    turning_s = 0.0

    def feature(self, dt, gyr, acc):
        self.turning_s = self.turning_s + dt if abs(gyr[2]) > 0.1 and hypot(*acc) > 11 else 0.0
        return gyr, None if self.turning_s > 3.005 else acc


register_golden("mahony", Mahony)
register_golden("coning_zero", Coning)
register_golden("calibration_order", Calibrated)
register_golden("banked_turn", Banking)

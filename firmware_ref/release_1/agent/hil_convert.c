#include "hil_convert.h"

#define DEGREES_PER_RADIAN 57.29577951f
#define STANDARD_GRAVITY 9.80665f
#define SQRT_HALF 0.70710678f

static const float acc_factors[] = {
    [HIL_ACC_M_PER_S2] = 1.0f,
    [HIL_ACC_G] = 1.0f / STANDARD_GRAVITY,
    [HIL_ACC_M_PER_S2_NEGATED] = -1.0f,
    [HIL_ACC_G_NEGATED] = -1.0f / STANDARD_GRAVITY,
};

static const float mag_factors[] = {
    [HIL_MAG_MICROTESLA] = 1.0f,
    [HIL_MAG_GAUSS] = 0.01f,
    [HIL_MAG_MILLIGAUSS] = 10.0f,
    [HIL_MAG_TESLA] = 1e-6f,
};

static void scale(float vector[3], float factor) {
    vector[0] *= factor;
    vector[1] *= factor;
    vector[2] *= factor;
}

static void assign(float quaternion[4], float w, float x, float y, float z) {
    quaternion[0] = w;
    quaternion[1] = x;
    quaternion[2] = y;
    quaternion[3] = z;
}

void hil_convert_sample(const HilFilter *filter, HilSample *sample) {
    if (filter->gyr_unit == HIL_GYR_DEG_PER_S) {
        scale(sample->gyr, DEGREES_PER_RADIAN);
    }
    if (filter->acc_unit != HIL_ACC_M_PER_S2) {
        scale(sample->acc, acc_factors[filter->acc_unit]);
    }
    if (filter->mag_unit == HIL_MAG_UNUSED) {
        sample->mag[0] = sample->mag[1] = sample->mag[2] = 0.0f;
    } else if (filter->mag_unit != HIL_MAG_MICROTESLA) {
        scale(sample->mag, mag_factors[filter->mag_unit]);
    }
}

void hil_convert_quaternion(const HilFilter *filter, float quaternion[4]) {
    float *const q = quaternion;
    if (filter->quaternion_order == HIL_ORDER_XYZW) {
        assign(q, q[3], q[0], q[1], q[2]);
    }
    if (filter->rotation == HIL_EARTH_TO_SENSOR) {
        assign(q, q[0], -q[1], -q[2], -q[3]);
    }
    if (filter->earth_frame == HIL_FRAME_ENU) { /* a quarter turn clockwise about up */
        assign(q, SQRT_HALF * (q[0] + q[3]), SQRT_HALF * (q[1] + q[2]), SQRT_HALF * (q[2] - q[1]),
               SQRT_HALF * (q[3] - q[0]));
    } else if (filter->earth_frame == HIL_FRAME_NED) { /* a half turn about north */
        assign(q, -q[1], q[0], -q[3], q[2]);
    }
}

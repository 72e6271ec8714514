#include "hil_convert.h"

#define DEGREES_PER_RADIAN 57.29577951f
#define STANDARD_GRAVITY 9.80665f
#define SQRT_HALF 0.70710678f
#define TURN_RADIANS 6.283185307f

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

static const uint8_t euler_axes[][3] = {
    [HIL_EULER_ZYX] = {2, 1, 0}, [HIL_EULER_ZXY] = {2, 0, 1}, [HIL_EULER_YXZ] = {1, 0, 2},
    [HIL_EULER_YZX] = {1, 2, 0}, [HIL_EULER_XYZ] = {0, 1, 2}, [HIL_EULER_XZY] = {0, 2, 1},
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

HilGetter *hil_getter(const HilFilter *filter) {
    if (filter->get_quaternion) {
        return filter->get_quaternion;
    }
    return filter->get_matrix ? filter->get_matrix : filter->get_euler;
}

/* By series and doubling, since the agent links no maths library. */
static void half_angle(float turns, float *cosine, float *sine) {
    if (turns > -1e6f && turns < 1e6f) {
        turns -= (float)(int32_t)(turns + (turns < 0 ? -0.5f : 0.5f));
    }
    const float x = turns * (TURN_RADIANS / 4), xx = x * x;
    const float c = 1 - xx / 2 * (1 - xx / 12 * (1 - xx / 30 * (1 - xx / 56)));
    const float s = x * (1 - xx / 6 * (1 - xx / 20 * (1 - xx / 42 * (1 - xx / 72))));
    *cosine = (c - s) * (c + s);
    *sine = 2 * s * c;
}

static void from_euler(const HilFilter *filter, const float angles[3], float q[4]) {
    const float turn = filter->angle_unit == HIL_ANGLES_DEG ? 360.0f : TURN_RADIANS;
    assign(q, 1, 0, 0, 0);
    for (int step = 0; step < 3; step++) {
        const int axis = euler_axes[filter->euler_order][step];
        const int i = 1 + axis, j = 1 + (axis + 1) % 3, k = 1 + (axis + 2) % 3;
        const float w = q[0], along = q[i], next = q[j], last = q[k];
        float c, s;
        half_angle(angles[axis] / turn, &c, &s);
        q[0] = w * c - along * s;
        q[i] = along * c + w * s;
        q[j] = next * c + last * s;
        q[k] = last * c - next * s;
    }
}

/* Not normalised, so that a matrix which is no rotation shows in the quaternion's length. */
static void from_matrix(const float m[9], float q[4]) {
    const float products[4][4] = {
        /* four times those of w, x, y and z with each other */
        {1 + m[0] + m[4] + m[8], m[7] - m[5], m[2] - m[6], m[3] - m[1]},
        {m[7] - m[5], 1 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6]},
        {m[2] - m[6], m[1] + m[3], 1 - m[0] + m[4] - m[8], m[5] + m[7]},
        {m[3] - m[1], m[2] + m[6], m[5] + m[7], 1 - m[0] - m[4] + m[8]},
    };
    int largest = 0;
    for (int i = 1; i < 4; i++) {
        largest = products[i][i] > products[largest][largest] ? i : largest;
    }
    float root = 1.5f; /* of a number from 1 to 4 */
    for (int step = 0; step < 4; step++) {
        root = (root + products[largest][largest] / root) / 2;
    }
    for (int i = 0; i < 4; i++) {
        q[i] = products[largest][i] / (2 * root);
    }
}

void hil_convert_bias(const HilFilter *filter, float bias[3]) {
    if (filter->gyr_unit == HIL_GYR_DEG_PER_S) {
        scale(bias, 1 / DEGREES_PER_RADIAN);
    }
}

void hil_convert_output(const HilFilter *filter, const float *output, float quaternion[4]) {
    float *const q = quaternion;
    if (filter->get_quaternion && filter->quaternion_order == HIL_ORDER_XYZW) {
        assign(q, output[3], output[0], output[1], output[2]);
    } else if (filter->get_quaternion) {
        assign(q, output[0], output[1], output[2], output[3]);
    } else if (filter->get_matrix) {
        from_matrix(output, q);
    } else {
        from_euler(filter, output, q);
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

/* What the virtual board's speed is measured on: two reference filters, and one in doubles, which
 * this FPU cannot do. */
#include <math.h>
#include <stddef.h>

#include "hil_filter.h"

static double q[4];
static double bias[3];

static void normalise(double *values, size_t count) {
    double sum = 0;
    for (size_t index = 0; index < count; index++) {
        sum += values[index] * values[index];
    }
    const double scale = 1 / sqrt(sum);
    for (size_t index = 0; index < count; index++) {
        values[index] *= scale;
    }
}

static void reset(const float *parameters) {
    (void)parameters;
    q[0] = 1;
    q[1] = q[2] = q[3] = bias[0] = bias[1] = bias[2] = 0;
}

/* Proportional and integral feedback from gravity. */
static void update(const HilSample *sample) {
    double acc[3] = {sample->acc[0], sample->acc[1], sample->acc[2]};
    normalise(acc, 3);
    const double w = q[0], x = q[1], y = q[2], z = q[3];
    const double up[3] = {2 * (x * z - w * y), 2 * (w * x + y * z), w * w - x * x - y * y + z * z};
    double turn[3];
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t next = (axis + 1) % 3, last = (axis + 2) % 3;
        const double error = acc[next] * up[last] - acc[last] * up[next];
        bias[axis] += 0.01 * error * sample->dt;
        turn[axis] = 0.5 * sample->dt * (sample->gyr[axis] + error + bias[axis]);
    }
    q[0] -= x * turn[0] + y * turn[1] + z * turn[2];
    q[1] += w * turn[0] + y * turn[2] - z * turn[1];
    q[2] += w * turn[1] + z * turn[0] - x * turn[2];
    q[3] += w * turn[2] + x * turn[1] - y * turn[0];
    normalise(q, 4);
}

static void get_quaternion(float quaternion[4]) {
    for (size_t index = 0; index < 4; index++) {
        quaternion[index] = (float)q[index];
    }
}

static const HilFilter doubles = {
    .name = "doubles",
    .reset = reset,
    .update = update,
    .get_quaternion = get_quaternion,
    .mag_unit = HIL_MAG_UNUSED,
};

extern const HilFilter hil_filter_cgd, hil_filter_mkmc;
const HilFilter *const hil_filters[] = {&hil_filter_cgd, &hil_filter_mkmc, &doubles, NULL};

/* Only the updates, for an emulator with no board around it. A sample is ten floats. */
__attribute__((used, retain)) void run_bare(size_t index, const float *values, size_t count) {
    const HilFilter *const filter = hil_filters[index];
    float parameters[HIL_MAX_PARAMETERS];
    for (size_t number = 0; number < filter->parameter_count; number++) {
        parameters[number] = filter->parameters[number].default_value;
    }
    filter->reset(parameters);
    for (const float *v = values; v < values + 10 * count; v += 10) {
        const HilSample sample = {
            .dt = v[0],
            .gyr = {v[1], v[2], v[3]},
            .acc = {v[4], v[5], v[6]},
            .mag = {v[7], v[8], v[9]},
        };
        filter->update(&sample);
    }
}

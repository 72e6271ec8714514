#include "complementary.h"

#include <math.h>

static Quaternion multiply(Quaternion a, Quaternion b) {
    return (Quaternion){
        a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
        a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
        a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
        a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
    };
}

static float length(Quaternion q) {
    return sqrtf(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z);
}

static Quaternion scaled(Quaternion q, float factor) {
    return (Quaternion){q.w * factor, q.x * factor, q.y * factor, q.z * factor};
}

static Quaternion normalised(Quaternion q) {
    return scaled(q, 1.0f / length(q));
}

static bool is_usable(Quaternion q) {
    return length(q) > 0.0f && isfinite(length(q));
}

/* A sensor's reading in the earth frame, as x, y and z. */
static Quaternion in_earth(Quaternion q, const float reading[3]) {
    const Quaternion vector = {0.0f, reading[0], reading[1], reading[2]};
    return multiply(multiply(q, vector), (Quaternion){q.w, -q.x, -q.y, -q.z});
}

/* Turns the estimate by a share of `error`. The first reading of a sensor is taken whole. */
static void correct(Complementary *filter, Quaternion error, float share, bool *has_started) {
    if (!is_usable(error)) {
        return;
    }
    share = *has_started && share < 1.0f ? share : 1.0f;
    Quaternion step = scaled(error, share / length(error));
    step.w += 1.0f - share;
    filter->orientation = normalised(multiply(step, filter->orientation));
    *has_started = true;
}

void complementary_reset(Complementary *filter, float tilt_gain, float heading_gain) {
    *filter = (Complementary){tilt_gain, heading_gain, {1.0f, 0.0f, 0.0f, 0.0f}, false, false};
}

void complementary_update(Complementary *filter, float dt, const float gyr[3], const float acc[3],
                          const float mag[3]) {
    const Quaternion turn = {1.0f, 0.5f * dt * gyr[0], 0.5f * dt * gyr[1], 0.5f * dt * gyr[2]};
    if (is_usable(turn)) {
        filter->orientation = normalised(multiply(filter->orientation, turn));
    }

    /* The shortest turn that makes the measured gravity point up. */
    const Quaternion up = in_earth(filter->orientation, acc);
    const Quaternion tilt = {length(up) + up.z, up.y, -up.x, 0.0f};
    correct(filter, tilt, filter->tilt_gain * dt, &filter->has_tilt);

    /* The turn about the vertical that makes the measured field point north. */
    const Quaternion field = in_earth(filter->orientation, mag);
    const float horizontal = sqrtf(field.x * field.x + field.y * field.y);
    const Quaternion heading = {horizontal + field.x, 0.0f, 0.0f, -field.y};
    correct(filter, heading, filter->heading_gain * dt, &filter->has_heading);
}

/* One Mahony filter under many names. Each adds a feature of its own, which is right as it stands
 * and has, with BUG defined, a fault of a kind that has been reported from the field. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "hil_decoder.h"
#include "hil_filter.h"

#ifdef BUG
#define EITHER(right, wrong) (wrong)
#else
#define EITHER(right, wrong) (right)
#endif

static struct {
    float q[4], before[3], bias[3], still_s, time_s;
    uint32_t count, now, last;
    const float *parameters;
} state;
static enum {
    PLAIN_DECODER,
    COMPENSATING_DECODER,
    NEGATING_DECODER
} decoding;

static float dot(const float a[3], const float b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static float cross(const float a[3], const float b[3], int i) {
    return a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static float norm(const float v[3]) {
    return sqrtf(dot(v, v));
}

static int is_usable(const float v[3]) {
    return norm(v) > 0 && isfinite(norm(v));
}

static void advance(const HilSample *s) {
    const float w = state.q[0], x = state.q[1], y = state.q[2], z = state.q[3];
    const float west[3] = {2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)};
    const float up[3] = {2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)};
    const float tilt_gain = is_usable(s->acc) ? 0.5f / norm(s->acc) : 0;
    const float heading = is_usable(s->mag) ? 0.4f * dot(s->mag, west) / norm(s->mag) : 0;
    float h[3];
    for (int i = 0; i < 3; i++) {
        const float tilt = tilt_gain > 0 ? tilt_gain * cross(s->acc, up, i) : 0;
        h[i] = (s->gyr[i] + tilt - heading * up[i]) * s->dt / 2;
    }
    const float q[4] = {w - x * h[0] - y * h[1] - z * h[2], x + w * h[0] + y * h[2] - z * h[1],
                        y + w * h[1] + z * h[0] - x * h[2], z + w * h[2] + x * h[1] - y * h[0]};
    const float scale = 1 / sqrtf(q[0] * q[0] + dot(q + 1, q + 1));
    for (int i = 0; i < 4; i++) {
        state.q[i] = q[i] * scale;
    }
}

static void micros_wrap(HilSample *s) {
    state.now += (uint32_t)(s->dt * 1e6f + 0.5f);
    s->dt =
        1e-6f * EITHER((float)(state.now - state.last), (float)((int64_t)state.now - state.last));
    state.last = state.now;
}

/* A start-up is timed by a clock of milliseconds, and begins anew when that wraps. */
static void millis_wrap(HilSample *s) {
    state.now += (uint32_t)(s->dt * 1e3f + 0.5f);
    state.count |= state.now >= 5000;
    if (EITHER(!state.count, state.now < 5000)) {
        memset(s->mag, 0, sizeof s->mag);
    }
}

static void time_in_a_float(HilSample *s) {
    const float now = state.time_s + s->dt;
    s->dt = EITHER(s->dt, now - state.time_s);
    state.time_s = now;
}

/* The step is the number of samples since the last update, which a float stops counting. */
static void count_in_a_float(HilSample *s) {
    const float count = state.time_s + 1;
    s->dt *= EITHER(1, count - state.time_s);
    state.time_s = count;
}

/* The mean of the samples at rest, whose count overflows. */
static void rest_counter(HilSample *s) {
    state.count = norm(s->gyr) < 0.01f ? state.count + 1 : 0;
    for (int i = 0; i < 3 && state.count; i++) {
        state.bias[i] += (s->gyr[i] - state.bias[i]) / EITHER(state.count, (uint16_t)state.count);
        s->gyr[i] -= state.count > 500 ? state.bias[i] : 0;
    }
}

static void fixed_point_rate(HilSample *s) {
    for (int i = 0; i < 3; i++) {
        const int32_t fixed = (int32_t)(s->gyr[i] * 0x1p20f);
        s->gyr[i] = EITHER(fixed * 0x1p-20f, (int32_t)((uint32_t)fixed << 7) * 0x1p-27f);
    }
}

static void coning_zero(HilSample *s) {
    const float now[3] = {s->gyr[0] * s->dt, s->gyr[1] * s->dt, s->gyr[2] * s->dt};
    for (int i = 0; i < 3 && s->dt > 0; i++) {
        s->gyr[i] += cross(EITHER(state.before, now), now, i) / (12 * s->dt);
    }
    memcpy(state.before, now, sizeof now);
}

static void slow_turn_as_bias(HilSample *s) {
    float change[3];
    for (int i = 0; i < 3; i++) {
        change[i] = s->gyr[i] - state.before[i];
        state.before[i] = s->gyr[i];
    }
    const int is_still = norm(s->gyr) < EITHER(0.02f, 0.2f) && norm(change) < 0.02f &&
                         fabsf(norm(s->acc) - 9.81f) < 0.2f;
    state.still_s = is_still ? state.still_s + s->dt : 0;
    for (int i = 0; i < 3; i++) {
        state.bias[i] += state.still_s > 2 ? 0.2f * s->dt * (s->gyr[i] - state.bias[i]) : 0;
        s->gyr[i] -= state.bias[i];
    }
}

static void rare_spike(HilSample *s) {
    (void)s;
    for (volatile int i = 0; EITHER(0, i == 0 ? ++state.count % 1000 == 0 : i < 20000); i++) {
    }
}

static void zero_dt(HilSample *s) {
    for (int i = 0; i < 3 && EITHER(s->dt > 0, 1); i++) {
        const volatile float angle = s->gyr[i] * s->dt;
        s->gyr[i] = angle / s->dt;
    }
}

static void big_stack(HilSample *s) {
    volatile float scratch[EITHER(16, 4096)];
    __asm__ volatile("" : : "r"(scratch) : "memory"); /* keeps the whole array */
    scratch[0] = s->dt;
    s->dt = scratch[0];
}

static void calibration_order(HilSample *s) {
    const float offset = state.parameters[0], scale = state.parameters[1];
    s->gyr[0] = EITHER((s->gyr[0] - offset) * scale, s->gyr[0] * scale - offset);
}

static void endless_wrap(HilSample *s) {
    volatile float angle = EITHER(isfinite(s->mag[1]) ? s->mag[1] : 0, s->mag[1]) / 50;
    while (angle < -3.14159f) {
        angle += 6.28318f;
    }
}

/* In a steady turn the accelerometer does not show gravity, whichever way the turn goes. */
static void banked_turn(HilSample *s) {
    const int is_turning = EITHER(fabsf(s->gyr[2]), -s->gyr[2]) > 0.1f && norm(s->acc) > 11;
    state.still_s = is_turning ? state.still_s + s->dt : 0;
    if (state.still_s > 3.005f) {
        memset(s->acc, 0, sizeof s->acc);
    }
}

/* A field that points up is taken for a disturbance. */
static void northern_dip(HilSample *s) {
    if (EITHER(0, dot(s->mag, s->acc) > 0.8f * norm(s->mag) * norm(s->acc))) {
        memset(s->mag, 0, sizeof s->mag);
    }
}

static void temperature_scale(HilSample *s) {
    (void)s;
}

static void register_wrap(HilSample *s) {
    (void)s;
}

static int16_t count_of(uint8_t high, uint8_t low) {
    return (int16_t)(high << 8 | low);
}

static void decode(const uint8_t *p, HilSample *s) {
    const float warmer = (count_of(p[12], p[13]) - 1335) / EITHER(333.87f, 33.387f);
    for (int i = 0; i < 3; i++) {
        int32_t rate = count_of(p[6 + 2 * i], p[7 + 2 * i]);
        if (decoding == NEGATING_DECODER) { /* into the board's axes, and back */
            rate = -EITHER(-rate, (int16_t)-rate);
        }
        s->gyr[i] = rate * (float)(3.141592653589793 / 180 / 16.4);
        s->gyr[i] -= decoding == COMPENSATING_DECODER ? 0.0009f * warmer : 0;
        s->acc[i] = count_of(p[2 * i], p[1 + 2 * i]) * (float)(9.80665 / 2048);
        if ((p[14] & 1) && !(p[22] & 8)) {
            s->mag[i] = count_of(p[16 + 2 * i], p[15 + 2 * i]) * (i ? -0.15f : 0.15f);
        }
    }
}

const HilDecoder field_decoder = {.name = "icm20948", .size = 23, .decode = decode};

static void get_quaternion(float out[4]) {
    memcpy(out, state.q, sizeof state.q);
}

static const HilParameter calibration[] = {{"offset", 0}, {"scale", 1}};

#define DEFINE(feature, decoder, parameter_total)                                                  \
    static void reset_##feature(const float *parameters) {                                         \
        memset(&state, 0, sizeof state);                                                           \
        state.q[0] = 1, state.parameters = parameters, decoding = decoder;                         \
    }                                                                                              \
    static void update_##feature(const HilSample *given) {                                         \
        HilSample sample = *given;                                                                 \
        if (!is_usable(sample.gyr)) {                                                              \
            memset(sample.gyr, 0, sizeof sample.gyr);                                              \
        }                                                                                          \
        feature(&sample);                                                                          \
        advance(&sample);                                                                          \
    }                                                                                              \
    static const HilFilter filter_##feature = {                                                    \
        .name = #feature,                                                                          \
        .reset = reset_##feature,                                                                  \
        .update = update_##feature,                                                                \
        .get_quaternion = get_quaternion,                                                          \
        .parameters = calibration,                                                                 \
        .parameter_count = parameter_total,                                                        \
    };
#define LIST(feature, decoder, parameter_total) &filter_##feature,
#define FEATURES(EACH)                                                                             \
    EACH(micros_wrap, PLAIN_DECODER, 0)                                                            \
    EACH(millis_wrap, PLAIN_DECODER, 0)                                                            \
    EACH(time_in_a_float, PLAIN_DECODER, 0)                                                        \
    EACH(count_in_a_float, PLAIN_DECODER, 0)                                                       \
    EACH(rest_counter, PLAIN_DECODER, 0)                                                           \
    EACH(fixed_point_rate, PLAIN_DECODER, 0)                                                       \
    EACH(coning_zero, PLAIN_DECODER, 0)                                                            \
    EACH(slow_turn_as_bias, PLAIN_DECODER, 0)                                                      \
    EACH(rare_spike, PLAIN_DECODER, 0)                                                             \
    EACH(zero_dt, PLAIN_DECODER, 0)                                                                \
    EACH(big_stack, PLAIN_DECODER, 0)                                                              \
    EACH(calibration_order, PLAIN_DECODER, 2)                                                      \
    EACH(endless_wrap, PLAIN_DECODER, 0)                                                           \
    EACH(banked_turn, PLAIN_DECODER, 0)                                                            \
    EACH(northern_dip, PLAIN_DECODER, 0)                                                           \
    EACH(temperature_scale, COMPENSATING_DECODER, 0)                                               \
    EACH(register_wrap, NEGATING_DECODER, 0)

FEATURES(DEFINE)

const HilFilter *const hil_filters[] = {FEATURES(LIST) 0};

/* Filters that only turn with the gyroscope, each with a slow path or a fault of another shape. */
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#include "hil_filter.h"

static float q[4], last_gyr_x, limit;
static unsigned streak, stage;
static volatile float sink;

static void slow_path(void) {
    for (int turn = 0; turn < 400; turn++) {
        sink = sqrtf(sink + 1.0f);
    }
}

static bool between(float value, float low, float high) {
    return value > low && value < high;
}

static float length(const float *v) {
    return sqrtf(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

static void reset(const float *parameters) {
    q[0] = 1.0f;
    q[1] = q[2] = q[3] = last_gyr_x = 0.0f;
    streak = stage = 0;
    limit = parameters[0];
}

static void turn(const HilSample *s) {
    const float half = 0.5f * s->dt * s->gyr[2];
    if (isfinite(half)) {
        const float w = q[0] - half * q[3], z = q[3] + half * q[0], size = sqrtf(w * w + z * z);
        q[0] = w / size;
        q[3] = z / size;
    }
}

static void get_quaternion(float quaternion[4]) {
    for (size_t index = 0; index < 4; index++) {
        quaternion[index] = q[index];
    }
}

static const HilParameter PARAMETERS[] = {{"limit", 87.0f}};

#define PLANT(label, condition, effect, ...)                                                       \
    static void update_##label(const HilSample *s) {                                               \
        turn(s);                                                                                   \
        if (condition) {                                                                           \
            effect;                                                                                \
        }                                                                                          \
        last_gyr_x = s->gyr[0];                                                                    \
    }                                                                                              \
    static const HilFilter label = {.name = #label,                                                \
                                    .reset = reset,                                                \
                                    .update = update_##label,                                      \
                                    .get_quaternion = get_quaternion,                              \
                                    .parameters = PARAMETERS,                                      \
                                    .parameter_count = 1,                                          \
                                    __VA_ARGS__};

static bool in_bands(const HilSample *s) {
    return between(s->gyr[1], 7.3f, 7.4f) && between(s->acc[0], -61.0f, -60.5f) &&
           between(s->mag[2], 812.0f, 815.0f);
}

static bool in_own_units(const HilSample *s) {
    return between(s->gyr[0], -1234.0f, -1230.0f) && between(s->acc[1], 11.2f, 11.3f) &&
           between(s->mag[0], 23.0f, 23.1f);
}

static bool has_lengths(const HilSample *s) {
    return between(length(s->gyr), 21.0f, 21.2f) && between(length(s->acc), limit, limit + 1.0f) &&
           between(length(s->mag), 3.0f, 3.1f);
}

static bool without_branches(const HilSample *s) {
    return (fabsf(s->gyr[2] - 13.0f) < 0.5f) & (fabsf(s->acc[1] + 40.0f) < 2.0f) &
           (fabsf(s->mag[1] - 300.0f) < 20.0f);
}

static bool in_doubles(const HilSample *s) {
    return s->gyr[0] > 17.31 && s->gyr[0] < 17.52 && s->acc[2] > 101.3 && s->acc[2] < 102.7 &&
           s->mag[1] < -999.1 && s->mag[1] > -1010.3;
}

static bool in_counts(const HilSample *s) {
    return (int)(s->gyr[0] * 939.7f) >> 8 == 77 && (int)(s->acc[1] * 208.8f) >> 8 == -50 &&
           (int)(s->mag[2] / 0.15f) >> 8 == 31;
}

static bool lasts(const HilSample *s) {
    streak = s->gyr[0] > 25.0f && s->acc[2] < -120.0f && s->mag[0] > 3000.0f ? streak + 1 : 0;
    return streak > 150;
}

static bool in_sequence(const HilSample *s) {
    stage += stage == 0 && between(s->gyr[0], 30.0f, 31.0f);
    stage += stage == 1 && between(s->acc[0], -90.0f, -88.0f) && s->gyr[0] < 0.0f;
    return stage == 2 && between(s->mag[1], 700.0f, 720.0f) && s->gyr[0] - last_gyr_x > 40.0f;
}

static bool is_odd(const HilSample *s) {
    return between(s->gyr[0], 9.0f, 10.0f) && s->acc[2] < -100.0f;
}

PLANT(ends, s->gyr[0] > 34.0f && s->acc[1] < -155.0f && s->mag[2] > 4850.0f, slow_path())
PLANT(bands, in_bands(s), slow_path())
PLANT(units, in_own_units(s), slow_path(), .gyr_unit = HIL_GYR_DEG_PER_S, .acc_unit = HIL_ACC_G,
      .mag_unit = HIL_MAG_GAUSS)
PLANT(lengths, has_lengths(s), slow_path())
PLANT(branchless, without_branches(s), slow_path())
PLANT(doubles, in_doubles(s), slow_path())
PLANT(counts, in_counts(s), slow_path())
PLANT(lasting, lasts(s), slow_path())
PLANT(sequence, in_sequence(s), slow_path())
PLANT(sound, false, slow_path())
PLANT(spoilt, is_odd(s), q[1] = sqrtf(s->acc[2]))
PLANT(crashes, is_odd(s), __builtin_trap())
PLANT(hangs, is_odd(s), for (;;) sink = 0.0f)
PLANT(infinite, isinf(s->acc[0]), q[1] = s->acc[0])
PLANT(astray, is_odd(s), turn(s))

const HilFilter *const hil_filters[] = {
    &ends,     &bands, &units,  &lengths, &branchless, &doubles,  &counts, &lasting,
    &sequence, &sound, &spoilt, &crashes, &hangs,      &infinite, &astray, NULL};

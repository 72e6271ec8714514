#include "Fusion.h"
#include "hil_filter.h"

static FusionAhrs ahrs;

static FusionVector vector(const float values[3]) {
    return (FusionVector){{values[0], values[1], values[2]}};
}

static void reset(const float *parameters) {
    (void)parameters;
    FusionAhrsSettings settings = fusionAhrsDefaultSettings;
    settings.sampleRate = 1 / hil_sample_period();
    FusionAhrsInitialise(&ahrs);
    FusionAhrsSetSettings(&ahrs, &settings);
}

static void update(const HilSample *sample) {
    FusionAhrsSetSamplePeriod(&ahrs, sample->dt);
    FusionAhrsUpdate(&ahrs, vector(sample->gyr), vector(sample->acc), vector(sample->mag));
}

static void get_quaternion(float out[4]) {
    const FusionQuaternion found = FusionAhrsGetQuaternion(&ahrs);
    for (int i = 0; i < 4; i++) {
        out[i] = found.array[i];
    }
}

static const HilFilter fusion = {
    .name = "fusion",
    .reset = reset,
    .update = update,
    .get_quaternion = get_quaternion,
    .gyr_unit = HIL_GYR_DEG_PER_S,
    .acc_unit = HIL_ACC_G,
};

const HilFilter *const hil_filters[] = {&fusion, 0};

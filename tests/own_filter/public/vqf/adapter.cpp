#include <algorithm>
#include <optional>

#include "hil_filter.h"
#include "vqf.hpp"

static std::optional<VQF> filter;

static void update(const HilSample *sample) {
    vqf_real_t gyr[3], acc[3], mag[3];
    std::copy_n(sample->gyr, 3, gyr);
    std::copy_n(sample->acc, 3, acc);
    std::copy_n(sample->mag, 3, mag);
    filter->update(gyr, acc, mag);
}

static void get_quaternion(float out[4]) {
    vqf_real_t quaternion[4];
    filter->getQuat9D(quaternion);
    std::copy_n(quaternion, 4, out);
}

static void get_gyr_bias(float out[3]) {
    vqf_real_t bias[3];
    filter->getBiasEstimate(bias);
    std::copy_n(bias, 3, out);
}

static const HilFilter vqf = {
    .name = "vqf",
    .reset = [](const float *) { filter.emplace(hil_sample_period()); },
    .update = update,
    .get_quaternion = get_quaternion,
    .earth_frame = HIL_FRAME_ENU,
    .get_gyr_bias = get_gyr_bias,
};

const HilFilter *const hil_filters[] = {&vqf, nullptr};

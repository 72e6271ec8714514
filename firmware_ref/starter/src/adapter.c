/* All that imu-hil knows of the filter: how to call it, and which conventions it follows. */
#include "complementary.h"
#include "hil_filter.h"

static Complementary filter;
static const HilParameter parameters[] = {{"tilt_gain", 0.5f}, {"heading_gain", 0.2f}};

static void reset(const float *values) {
    complementary_reset(&filter, values[0], values[1]);
}

static void update(const HilSample *sample) { /* what is timed */
    complementary_update(&filter, sample->dt, sample->gyr, sample->acc, sample->mag);
}

static void get_quaternion(float out[4]) {
    const Quaternion q = filter.orientation;
    out[0] = q.w, out[1] = q.x, out[2] = q.y, out[3] = q.z;
}

static const HilFilter complementary = {
    .name = "complementary",
    .reset = reset,
    .update = update,
    .get_quaternion = get_quaternion,
    .parameters = parameters,
    .parameter_count = sizeof parameters / sizeof parameters[0],
    .gyr_unit = HIL_GYR_RAD_PER_S,      /* or HIL_GYR_DEG_PER_S */
    .acc_unit = HIL_ACC_M_PER_S2,       /* or HIL_ACC_G */
    .mag_unit = HIL_MAG_MICROTESLA,     /* or HIL_MAG_GAUSS, or HIL_MAG_UNUSED for six axes */
    .earth_frame = HIL_FRAME_NWU,       /* or HIL_FRAME_ENU, HIL_FRAME_NED */
    .quaternion_order = HIL_ORDER_WXYZ, /* or HIL_ORDER_XYZW */
};

const HilFilter *const hil_filters[] = {&complementary, 0};

/* A complementary filter. It knows nothing of imu-hil: put your own filter in its place. */
#ifndef COMPLEMENTARY_H
#define COMPLEMENTARY_H

#include <stdbool.h>

typedef struct {
    float w, x, y, z;
} Quaternion;

typedef struct {
    float tilt_gain;        /* 1/s: how fast the accelerometer corrects the tilt */
    float heading_gain;     /* 1/s: how fast the magnetometer corrects the heading */
    Quaternion orientation; /* from the sensor to north, west, up */
    bool has_tilt, has_heading;
} Complementary;

void complementary_reset(Complementary *filter, float tilt_gain, float heading_gain);

/* dt in s, gyr in rad/s, acc and mag in any unit. A reading of all zeros is left out. */
void complementary_update(Complementary *filter, float dt, const float gyr[3], const float acc[3],
                          const float mag[3]);

#endif

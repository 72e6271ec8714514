/* An ICM-20948 with its magnetometer, read by DMA whenever it has a new sample. */
#ifndef IMU_H
#define IMU_H

#include <stdbool.h>

#define IMU_RATE_DIVIDER 5
#define IMU_PERIOD (IMU_RATE_DIVIDER / 1125.0f) /* s */

typedef struct {
    float gyr[3]; /* rad/s */
    float acc[3]; /* m/s^2 */
    float mag[3]; /* uT; zeros if there is no reading */
} ImuSample;

/* False if the sensor does not answer. */
bool imu_start(void);

/* Sleeps until there is a new sample. */
void imu_await(ImuSample *sample);

#endif

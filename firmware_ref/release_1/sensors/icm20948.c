#include "icm20948.h"

/* Offsets into the burst. The temperature, at 12, is not used. */
enum {
    ACCEL_XOUT_H = 0,
    GYRO_XOUT_H = 6,
    MAG_ST1 = 14,
    MAG_HXL = 15,
    MAG_ST2 = 22,
    BURST_SIZE = 23,
};

#define ST1_DATA_READY 0x01u
#define ST2_OVERFLOW 0x08u

#define ACC_PER_COUNT ((float)(9.80665 / 2048))                /* m/s^2 */
#define GYR_PER_COUNT ((float)(3.14159265358979 / 180 / 16.4)) /* rad/s */
#define MAG_PER_COUNT 0.15f                                    /* uT */

static int32_t twos_complement(const uint8_t high, const uint8_t low) {
    return (int16_t)(high << 8 | low);
}

/* The accelerometer and the gyroscope put the high byte first. */
static void decode_inertial(const uint8_t *const bytes, const float per_count, float vector[3]) {
    for (int axis = 0; axis < 3; axis++) {
        vector[axis] = (float)twos_complement(bytes[2 * axis], bytes[2 * axis + 1]) * per_count;
    }
}

/* The magnetometer is a die of its own: it puts the low byte first, and its y and z axes point
 * against those of the other two sensors. */
static void decode_field(const uint8_t *const bytes, float field[3]) {
    field[0] = (float)twos_complement(bytes[1], bytes[0]) * MAG_PER_COUNT;
    field[1] = (float)-twos_complement(bytes[3], bytes[2]) * MAG_PER_COUNT;
    field[2] = (float)-twos_complement(bytes[5], bytes[4]) * MAG_PER_COUNT;
}

static void decode(const uint8_t *const registers, HilSample *const sample) {
    decode_inertial(&registers[ACCEL_XOUT_H], ACC_PER_COUNT, sample->acc);
    decode_inertial(&registers[GYRO_XOUT_H], GYR_PER_COUNT, sample->gyr);
    if ((registers[MAG_ST1] & ST1_DATA_READY) && !(registers[MAG_ST2] & ST2_OVERFLOW)) {
        decode_field(&registers[MAG_HXL], sample->mag);
    }
}

const HilDecoder hil_decoder_icm20948 = {.name = "icm20948", .size = BURST_SIZE, .decode = decode};

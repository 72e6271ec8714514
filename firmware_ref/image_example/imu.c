#include "imu.h"

#include "board.h"

/* Each register as 0x100 times its bank, plus its address. */
enum {
    WHO_AM_I = 0x000,
    USER_CTRL = 0x003,
    PWR_MGMT_1 = 0x006,
    INT_ENABLE_1 = 0x011,
    ACCEL_XOUT_H = 0x02D,
    REG_BANK_SEL = 0x07F,
    GYRO_SMPLRT_DIV = 0x200,
    GYRO_CONFIG_1 = 0x201,
    ODR_ALIGN_EN = 0x209,
    ACCEL_SMPLRT_DIV_2 = 0x211,
    ACCEL_CONFIG = 0x214,
    I2C_MST_CTRL = 0x301,
    I2C_SLV0_ADDR = 0x303,
    I2C_SLV0_REG = 0x304,
    I2C_SLV0_CTRL = 0x305,
    I2C_SLV0_DO = 0x306,
};

/* Offsets into a burst, which begins with the command byte. */
enum {
    ACC_AT = 1,
    GYR_AT = 7,
    MAG_AT = 16,
    MAG_STATUS_AT = 23,
    BURST_BYTES = 24
};

#define READ 0x80u
#define IDENTITY 0xEAu
#define WIDEST_RANGE 0x07u /* 2000 deg/s or 16 g, with the widest low-pass filter */
#define MAG_ADDRESS 0x0Cu
#define MAG_OVERFLOW 0x08u

#define GYR_PER_COUNT (3.14159265f / 180 / 16.4f)
#define ACC_PER_COUNT (9.80665f * 16 / 32768)
#define MAG_PER_COUNT 0.15f

static const struct {
    uint16_t place;
    uint8_t value;
    uint8_t wait_ms;
} SETTINGS[] = {
    {PWR_MGMT_1, 0x80, 100}, /* reset */
    {PWR_MGMT_1, 0x01, 40},  /* wake */
    {USER_CTRL, 0x30, 0},    /* SPI only, and master of the auxiliary bus */
    {ODR_ALIGN_EN, 0x01, 0},
    {GYRO_SMPLRT_DIV, IMU_RATE_DIVIDER - 1, 0},
    {GYRO_CONFIG_1, WIDEST_RANGE, 0},
    {ACCEL_SMPLRT_DIV_2, IMU_RATE_DIVIDER - 1, 0},
    {ACCEL_CONFIG, WIDEST_RANGE, 0},
    {I2C_MST_CTRL, 0x17, 0},
    {I2C_SLV0_ADDR, MAG_ADDRESS, 0}, /* have the magnetometer measure at 100 Hz */
    {I2C_SLV0_REG, 0x31, 0},
    {I2C_SLV0_DO, 0x08, 0},
    {I2C_SLV0_CTRL, 0x81, 10},
    {I2C_SLV0_CTRL, 0x00, 0},
    {I2C_SLV0_ADDR, MAG_ADDRESS | READ, 0}, /* fetch its nine bytes with each sample */
    {I2C_SLV0_REG, 0x10, 0},
    {I2C_SLV0_CTRL, 0x89, 30},
    {INT_ENABLE_1, 0x01, 0},
};

static uint8_t sent[BURST_BYTES];
static volatile uint8_t received[BURST_BYTES];
static volatile bool has_arrived;

void board_on_data_ready(void) {
    sent[0] = READ | ACCEL_XOUT_H;
    board_begin_transfer(sent, received, BURST_BYTES);
}

void board_on_transfer(void) {
    has_arrived = true;
}

/* With interrupts masked, none can slip in between the test and the sleep. It still wakes. */
static void await_transfer(void) {
    __asm__ volatile("cpsid i" ::: "memory");
    while (!has_arrived) {
        __asm__ volatile("wfi\n\tcpsie i\n\tisb\n\tcpsid i" ::: "memory");
    }
    has_arrived = false;
    __asm__ volatile("cpsie i" ::: "memory");
}

static uint8_t exchange(uint8_t command, uint8_t value) {
    sent[0] = command;
    sent[1] = value;
    board_begin_transfer(sent, received, 2);
    await_transfer();
    return received[1];
}

bool imu_start(void) {
    board_wait_ms(100);
    exchange(REG_BANK_SEL, 0);
    if (exchange(READ | WHO_AM_I, 0) != IDENTITY) {
        return false;
    }
    for (unsigned index = 0; index < sizeof SETTINGS / sizeof *SETTINGS; index++) {
        exchange(REG_BANK_SEL, (uint8_t)(SETTINGS[index].place >> 8 << 4));
        exchange((uint8_t)SETTINGS[index].place, SETTINGS[index].value);
        board_wait_ms(SETTINGS[index].wait_ms);
    }
    board_listen_to_sensor();
    return true;
}

static float counts(unsigned high, unsigned low) {
    return (int16_t)(received[high] << 8 | received[low]);
}

/* The magnetometer puts the low byte first, and its y and z point against the others'. */
void imu_await(ImuSample *sample) {
    await_transfer();
    const float mag_per_count = received[MAG_STATUS_AT] & MAG_OVERFLOW ? 0 : MAG_PER_COUNT;
    for (unsigned axis = 0; axis < 3; axis++) {
        const unsigned at = 2 * axis;
        const float mag_sign = axis == 0 ? 1 : -1;
        sample->gyr[axis] = counts(GYR_AT + at, GYR_AT + at + 1) * GYR_PER_COUNT;
        sample->acc[axis] = counts(ACC_AT + at, ACC_AT + at + 1) * ACC_PER_COUNT;
        sample->mag[axis] = counts(MAG_AT + at + 1, MAG_AT + at) * mag_per_count * mag_sign;
    }
}

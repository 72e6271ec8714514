/* A firmware as it would ship: it has no agent, and knows nothing of imu-hil. */
#include "board.h"
#include "cdoe.h"
#include "imu.h"

static Cdoe filter;

int main(void) {
    board_start();
    while (!imu_start()) {
    }
    cdoe_reset(&filter, 1.0f, 5.0f, 0.1f, 0.05f, 0.04f);
    for (;;) {
        ImuSample sample;
        imu_await(&sample);
        cdoe_update(&filter, IMU_PERIOD, sample.gyr, sample.acc, sample.mag);
    }
}

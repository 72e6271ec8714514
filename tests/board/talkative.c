/* A filter that prints on the agent's UART, as a printf left in the code does. */
#include <stdio.h>

#include "hil_port.h"

static unsigned count, crashes_at;

static void print(const char *format) {
    char line[40];
    hil_port_write((const uint8_t *)line, (size_t)snprintf(line, sizeof line, format, count));
}

static void reset(const float *parameters) {
    count = 0;
    crashes_at = (unsigned)parameters[0];
    print("calibrated at 25 °C\r\n");
}

static void update(const HilSample *sample) {
    (void)sample;
    if (++count == crashes_at) {
        print("giving up at %u\n");
    }
    if (crashes_at != 0 && count == crashes_at + 8) {
        __builtin_trap();
    }
}

static void get_quaternion(float quaternion[4]) {
    quaternion[0] = (float)count;
    quaternion[1] = quaternion[2] = quaternion[3] = 0.0f;
    if (crashes_at == 0 && count > 0) {
        print("sample %u\r\n");
    }
}

static const HilParameter parameters[] = {{"crashes_at", 0.0f}};
static const HilFilter talkative = {.name = "talkative",
                                    .reset = reset,
                                    .update = update,
                                    .get_quaternion = get_quaternion,
                                    .parameters = parameters,
                                    .parameter_count = 1};

const HilFilter *const hil_filters[] = {&talkative, NULL};

#include "exti.h"

#include "system.h"

enum {
    EXTI_IMR = 0x00,
    EXTI_EMR = 0x04,
    EXTI_RTSR = 0x08,
    EXTI_FTSR = 0x0C,
    EXTI_SWIER = 0x10,
    EXTI_PR = 0x14,
};

#define LINES 0x7FFFFFu
#define REGISTER(self, offset) (((uint32_t *)(self)->state)[(offset) / 4])

static void drive_lines(Peripheral *self) {
    static const uint16_t SHARING[] = {1, 2, 4, 8, 16, 0x03E0, 0xFC00};
    const uint32_t pending = REGISTER(self, EXTI_PR) & REGISTER(self, EXTI_IMR);
    for (unsigned line = 0; line < COUNT(SHARING); line++) {
        peripheral_set_line(self, line, pending & SHARING[line]);
    }
}

static void trigger(Peripheral *self, uint32_t lines) {
    REGISTER(self, EXTI_PR) |= lines & REGISTER(self, EXTI_IMR);
    if (lines & REGISTER(self, EXTI_EMR)) {
        system_send_event(self);
    }
    drive_lines(self);
}

void exti_see_edges(Peripheral *self, unsigned port, uint16_t rose, uint16_t fell) {
    uint32_t lines = (rose & REGISTER(self, EXTI_RTSR)) | (fell & REGISTER(self, EXTI_FTSR));
    for (uint32_t left = lines; left != 0; left &= left - 1) {
        const unsigned line = (unsigned)__builtin_ctz(left);
        if (FIELD(system_signals(self)->exti_ports, 4 * line, 4) != port) {
            lines &= ~BIT(line);
        }
    }
    if (lines != 0) {
        trigger(self, lines);
    }
}

unsigned exti_edges_of(Peripheral *self, unsigned pin) {
    const unsigned line = pin % 16;
    const bool is_armed = ((REGISTER(self, EXTI_IMR) | REGISTER(self, EXTI_EMR)) & BIT(line)) &&
                          FIELD(system_signals(self)->exti_ports, 4 * line, 4) == pin / 16;
    return is_armed ? FIELD(REGISTER(self, EXTI_RTSR), line, 1) |
                          FIELD(REGISTER(self, EXTI_FTSR), line, 1) << 1
                    : 0;
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    return access->offset <= EXTI_PR ? REGISTER(self, access->offset) : 0;
}

static void on_write(Peripheral *self, const Access *access) {
    const uint32_t old = on_read(self, access);
    if (access->offset == EXTI_PR) {
        REGISTER(self, EXTI_PR) &= ~access->value;
        REGISTER(self, EXTI_SWIER) &= ~access->value;
    } else if (access->offset < EXTI_PR) {
        REGISTER(self, access->offset) = merged(old, access) & LINES;
    }
    trigger(self, access->offset == EXTI_SWIER ? access->value & ~old : 0);
}

static void on_reset(Peripheral *self) {
    for (uint32_t offset = 0; offset <= EXTI_PR; offset += 4) {
        REGISTER(self, offset) = 0;
    }
}

const PeripheralKind exti_kind = {
    .state_bytes = EXTI_PR + 4,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
};

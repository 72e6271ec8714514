/* PWR: the regulator's voltage scale, and its over-drive. */
#include "system.h"

enum {
    PWR_CR = 0x0,
    PWR_CSR = 0x4,
};

#define PWR_CSR_BRR BIT(3)
#define PWR_CSR_BRE BIT(9)
#define VOLTAGE_SCALE_SHIFT 14         /* VOS in PWR_CR, and VOSRDY in PWR_CSR */
#define OVER_DRIVE (BIT(16) | BIT(17)) /* ODEN and ODSWEN, and in PWR_CSR their ready flags */

typedef struct {
    uint32_t control;
    uint32_t status;
} Power;

static uint32_t writable_bits(const ChipFacts *chip) {
    return 0x43F3 | (chip->scale_mhz[2] != 0 ? BIT(VOLTAGE_SCALE_SHIFT + 1) : 0) |
           (chip->over_drive_mhz[0] != 0 ? OVER_DRIVE : 0);
}

/* The switch follows only once the over-drive itself is on. */
static uint32_t over_drive_flags(const Power *power) {
    return power->control & BIT(16) ? power->control & OVER_DRIVE : 0;
}

static void drive_signals(Peripheral *self) {
    const Power *const power = self->state;
    system_signals(self)->voltage_scale = FIELD(power->control, VOLTAGE_SCALE_SHIFT, 2);
    system_signals(self)->is_over_driven = over_drive_flags(power) == OVER_DRIVE;
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    const Power *const power = self->state;
    if (access->offset == PWR_CSR) {
        return power->status | over_drive_flags(power) | BIT(VOLTAGE_SCALE_SHIFT) |
               (power->status & PWR_CSR_BRE ? PWR_CSR_BRR : 0);
    }
    return access->offset == PWR_CR ? power->control : 0;
}

static void on_write(Peripheral *self, const Access *access) {
    Power *const power = self->state;
    if (access->offset == PWR_CR) {
        power->control = merged(power->control, access) & writable_bits(self->chip);
        drive_signals(self);
        system_notify(self, NOTICE_SUPPLY_CHANGED);
    } else if (access->offset == PWR_CSR) {
        power->status = merged(power->status, access) & 0x300;
    }
}

static void on_reset(Peripheral *self) {
    *(Power *)self->state = (Power){.control = self->chip->reset_scale << VOLTAGE_SCALE_SHIFT};
    drive_signals(self);
}

const PeripheralKind power_kind = {
    .state_bytes = sizeof(Power),
    .survives_no_clock = true,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
};

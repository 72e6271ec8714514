/* The independent watchdog, at the nominal 32 kHz of its own oscillator. */
#include "system.h"

enum {
    IWDG_KR = 0x0,
    IWDG_PR = 0x4,
    IWDG_RLR = 0x8,
};

#define KEY_RELOAD 0xAAAA
#define KEY_UNLOCK 0x5555
#define KEY_START 0xCCCC
#define OSCILLATOR_HZ 32000.0
#define FLASH_OPTCR_WDG_SW BIT(5)

typedef struct {
    bool is_running;
    bool is_unlocked;
    uint32_t prescaler;
    uint32_t reload;
} Watchdog;

static void reload(Peripheral *self) {
    const Watchdog *const watchdog = self->state;
    const unsigned divider = 4u << (watchdog->prescaler < 6 ? watchdog->prescaler : 6);
    const double seconds = divider * (watchdog->reload + 1) / OSCILLATOR_HZ;
    if (watchdog->is_running) {
        peripheral_alarm_in_seconds(self, 0, seconds);
    }
}

static void on_expiry(Peripheral *self, unsigned alarm) {
    (void)alarm;
    const CoreView core = system_core(self);
    if (core.is_in_reset || (core.is_halted && system_signals(self)->freezes_watchdog)) {
        reload(self);
        return;
    }
    WARNING(self->board, "watchdog-reset", 0);
    system_request_reset(self, RCC_CSR_WDGRSTF);
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    const Watchdog *const watchdog = self->state;
    if (access->offset == IWDG_PR) {
        return watchdog->prescaler;
    }
    return access->offset == IWDG_RLR ? watchdog->reload : 0;
}

static void on_write(Peripheral *self, const Access *access) {
    Watchdog *const watchdog = self->state;
    if (access->offset == IWDG_KR) {
        const bool starts = access->value == KEY_START && !watchdog->is_running;
        watchdog->is_unlocked = access->value == KEY_UNLOCK;
        watchdog->is_running |= starts;
        if (starts || access->value == KEY_RELOAD) {
            reload(self);
        }
    } else if (access->offset == IWDG_PR && watchdog->is_unlocked) {
        watchdog->prescaler = access->value & 7;
    } else if (access->offset == IWDG_RLR && watchdog->is_unlocked) {
        watchdog->reload = access->value & 0xFFF;
    }
}

static void on_reset(Peripheral *self) {
    const bool starts = !(system_signals(self)->options & FLASH_OPTCR_WDG_SW);
    *(Watchdog *)self->state = (Watchdog){.is_running = starts, .reload = 0xFFF};
    reload(self);
}

const PeripheralKind watchdog_kind = {
    .state_bytes = sizeof(Watchdog),
    .alarms = 1,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
    .ring = on_expiry,
};

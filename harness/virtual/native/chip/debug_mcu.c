/* DBGMCU: the chip's ID, and what goes on while it sleeps or is halted. A reset leaves it alone. */
#include "system.h"

enum {
    DBG_DBGMCU_IDCODE = 0x0,
    DBG_DBGMCU_CR = 0x4,
    DBG_DBGMCU_APB1_FZ = 0x8,
    DBG_DBGMCU_APB2_FZ = 0xC,
};

#define DBG_DBGMCU_CR_DBG_SLEEP BIT(0)
#define FREEZE_WATCHDOG BIT(12)

typedef struct {
    uint32_t registers[DBG_DBGMCU_APB2_FZ / 4 + 1];
} DebugMcu;

static void drive_signals(Peripheral *self) {
    const uint32_t *const registers = ((DebugMcu *)self->state)->registers;
    system_signals(self)->clocks_sleep = registers[DBG_DBGMCU_CR / 4] & DBG_DBGMCU_CR_DBG_SLEEP;
    system_signals(self)->freezes_watchdog = registers[DBG_DBGMCU_APB1_FZ / 4] & FREEZE_WATCHDOG;
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    const DebugMcu *const debug = self->state;
    if (access->offset == DBG_DBGMCU_IDCODE) {
        return self->chip->idcode;
    }
    return access->offset < sizeof debug->registers ? debug->registers[access->offset / 4] : 0;
}

static void on_write(Peripheral *self, const Access *access) {
    DebugMcu *const debug = self->state;
    if (access->offset < sizeof debug->registers) {
        debug->registers[access->offset / 4] = merged(debug->registers[access->offset / 4], access);
        drive_signals(self);
    }
}

static void on_notice(Peripheral *self, Notice notice) {
    if (notice == NOTICE_POWER_ON) {
        ((DebugMcu *)self->state)->registers[DBG_DBGMCU_CR / 4] = 0;
        drive_signals(self);
    }
}

const PeripheralKind debug_mcu_kind = {
    .state_bytes = sizeof(DebugMcu),
    .read = on_read,
    .write = on_write,
    .notice = on_notice,
};

/* SYSCFG: what appears at address 0, the ports of the EXTI lines, and the I/O compensation cell. */
#include "system.h"

enum {
    SYSCFG_MEMRM = 0x00,
    SYSCFG_EXTICR1 = 0x08,
    SYSCFG_CMPCR = 0x20,
};

#define SYSCFG_CMPCR_CMP_PD BIT(0)
#define SYSCFG_CMPCR_READY BIT(8)
#define BOOT_LOADER_START 0x1FFF0000u

typedef struct {
    uint32_t registers[SYSCFG_CMPCR / 4 + 1];
} Syscfg;

static void map_memory(Peripheral *self) {
    static const uint32_t STARTS[] = {FLASH_START, BOOT_LOADER_START, 0x60000000, SRAM_START};
    const Syscfg *const syscfg = self->state;
    system_set_boot_address(self, STARTS[FIELD(syscfg->registers[SYSCFG_MEMRM / 4], 0, 2)]);
}

static void route_lines(Peripheral *self) {
    const uint32_t *const words = &((Syscfg *)self->state)->registers[SYSCFG_EXTICR1 / 4];
    uint64_t ports = 0;
    for (unsigned index = 0; index < 4; index++) {
        ports |= (uint64_t)(words[index] & 0xFFFF) << 16 * index;
    }
    system_signals(self)->exti_ports = ports;
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    const Syscfg *const syscfg = self->state;
    const uint32_t value =
        access->offset <= SYSCFG_CMPCR ? syscfg->registers[access->offset / 4] : 0;
    const bool compensates = access->offset == SYSCFG_CMPCR && (value & SYSCFG_CMPCR_CMP_PD);
    return value | (compensates ? SYSCFG_CMPCR_READY : 0);
}

static void on_write(Peripheral *self, const Access *access) {
    Syscfg *const syscfg = self->state;
    if (access->offset <= SYSCFG_CMPCR) {
        uint32_t *const value = &syscfg->registers[access->offset / 4];
        *value = merged(*value, access);
    }
    if (access->offset == SYSCFG_MEMRM) {
        map_memory(self);
    }
    route_lines(self);
}

static void on_reset(Peripheral *self) {
    *(Syscfg *)self->state = (Syscfg){0};
    route_lines(self);
    map_memory(self);
}

const PeripheralKind syscfg_kind = {
    .state_bytes = sizeof(Syscfg),
    .survives_no_clock = true,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
};

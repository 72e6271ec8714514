#include "rcc.h"

enum {
    RCC_CR = 0x00,
    RCC_PLLCFGR = 0x04,
    RCC_CFGR = 0x08,
    RCC_CIR = 0x0C,
    RCC_AHB1RSTR = 0x10,
    RCC_AHB1ENR = 0x30,
    RCC_AHB1LPENR = 0x50,
    RCC_APB1LPENR = 0x60,
    RCC_APB2LPENR = 0x64,
    RCC_BDCR = 0x70,
    RCC_CSR = 0x74,
    RCC_PLLI2SCFGR = 0x84,
};

#define CFGR_SWS 0xCu
#define RCC_BDCR_LSEON BIT(0)
#define RCC_BDCR_LSERDY BIT(1)
#define RCC_BDCR_BDRST BIT(16)
#define CCM_ENABLE BIT(20)
#define RCC_CSR_LSION BIT(0)
#define RCC_CSR_RMVF BIT(24)

static uint32_t on_read(Peripheral *self, const Access *access) {
    const Rcc *const rcc = self->state;
    const uint32_t offset = access->offset;
    switch (offset) {
    case RCC_CR:
        return rcc->control;
    case RCC_PLLCFGR:
        return rcc->pll;
    case RCC_CFGR:
        return rcc->configuration;
    case RCC_CIR:
        return 0;
    case RCC_BDCR:
        return rcc->backup_domain | (rcc->backup_domain & RCC_BDCR_LSEON ? RCC_BDCR_LSERDY : 0);
    case RCC_CSR:
        return system_signals(self)->reset_flags | (rcc->low_speed_is_on ? 3 : 0);
    default:
        return offset < sizeof rcc->others ? rcc->others[offset / 4] : 0;
    }
}

static void write_pll(Peripheral *self, uint32_t value) {
    Rcc *const rcc = self->state;
    if (!(rcc->control & RCC_CR_PLLON)) {
        rcc->pll = value;
    } else if ((value ^ rcc->pll) & 0x0F437FFF) {
        VIOLATION(self->board, "pll-while-on", 0);
    }
}

static void on_write(Peripheral *self, const Access *access) {
    Rcc *const rcc = self->state;
    const uint32_t offset = access->offset;
    const uint32_t value = merged(on_read(self, access), access);
    if (offset - RCC_AHB1RSTR < 4 * GATE_WORDS) {
        rcc->others[offset / 4] = value;
        system_hold_gates(self, (offset - RCC_AHB1RSTR) / 4, value);
    } else if (offset - RCC_AHB1ENR < 4 * GATE_WORDS) {
        rcc->others[offset / 4] = value;
        system_enable_gates(self, (offset - RCC_AHB1ENR) / 4, value);
    } else if (offset == RCC_CR) {
        clocks_switch_oscillators(self, value);
    } else if (offset == RCC_PLLCFGR) {
        write_pll(self, value);
    } else if (offset == RCC_CFGR) {
        rcc->configuration = (value & ~CFGR_SWS) | (rcc->configuration & CFGR_SWS);
        clocks_update(self);
    } else if (offset == RCC_BDCR) {
        rcc->backup_domain = value & (value & RCC_BDCR_BDRST ? RCC_BDCR_BDRST : ~RCC_BDCR_LSERDY);
        if (value & RCC_BDCR_BDRST) {
            system_notify(self, NOTICE_BACKUP_RESET);
        }
    } else if (offset == RCC_CSR) {
        rcc->low_speed_is_on = value & RCC_CSR_LSION;
        system_signals(self)->reset_flags &= value & RCC_CSR_RMVF ? 0 : UINT32_MAX;
    } else if (offset < sizeof rcc->others) {
        rcc->others[offset / 4] = value;
    }
}

static void on_reset(Peripheral *self) {
    Rcc *const rcc = self->state;
    *rcc = (Rcc){
        .control = RCC_CR_HSION | RCC_CR_HSIRDY | 0x80,
        .pll = 0x24003010,
        .others[RCC_AHB1ENR / 4] = self->chip->ccm_bytes != 0 ? CCM_ENABLE : 0,
        .backup_domain = rcc->backup_domain,
        .others[RCC_AHB1LPENR / 4] = 0x7E6791FF,
        .others[RCC_APB1LPENR / 4] = 0x36FEC9FF,
        .others[RCC_APB2LPENR / 4] = 0x00075F33,
        .others[RCC_PLLI2SCFGR / 4] = 0x20003000,
    };
    clocks_update(self);
}

static void on_notice(Peripheral *self, Notice notice) {
    if (notice == NOTICE_POWER_ON) {
        ((Rcc *)self->state)->backup_domain = 0;
    } else if (notice == NOTICE_SUPPLY_CHANGED) {
        clocks_update(self);
    }
}

const PeripheralKind rcc_kind = {
    .state_bytes = sizeof(Rcc),
    .alarms = RCC_ALARMS,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
    .ring = clocks_ring,
    .notice = on_notice,
};

#include "rcc.h"

#define MHZ 1e6
#define HSI_HZ (16 * MHZ)
#define CRYSTAL_START_SECONDS 200e-6
#define PLL_LOCK_SECONDS 100e-6
#define BUS_SPEED_GRACE_CYCLES 1000 /* some firmware sets the prescalers just after the switch */
#define READY_FLAGS                                                                                \
    (RCC_CR_HSIRDY | RCC_CR_HSERDY | RCC_CR_PLLRDY | RCC_CR_PLLI2SRDY | PLLSAI_READY)

typedef enum {
    SOURCE_HSI,
    SOURCE_HSE,
    SOURCE_PLL,
    SOURCE_PLL_R, /* on the F446 */
} Source;

static Rcc *rcc_of(const Peripheral *self) {
    return self->state;
}

static Source source_in_use(const Peripheral *self) {
    return FIELD(rcc_of(self)->configuration, 2, 2);
}

static bool pll_uses_crystal(const Peripheral *self) {
    return rcc_of(self)->pll & RCC_PLLCFGR_PLLSRC;
}

static double pll_source_hz(const Peripheral *self) {
    return pll_uses_crystal(self) ? system_signals(self)->crystal_hz : HSI_HZ;
}

static double pll_input_hz(const Peripheral *self) {
    const uint32_t divider = FIELD(rcc_of(self)->pll, 0, 6);
    return pll_source_hz(self) / (divider != 0 ? divider : 1);
}

static double pll_vco_hz(const Peripheral *self) {
    return pll_input_hz(self) * FIELD(rcc_of(self)->pll, 6, 9);
}

static uint32_t kilohertz(double hz) {
    return (uint32_t)(hz / 1000 + 0.5);
}

/* What the PLL does out of range is unspecified. Here it locks whenever its VCO can follow. */
static bool pll_can_lock(Peripheral *self) {
    const double input = pll_input_hz(self);
    const double vco = pll_vco_hz(self);
    if (input < 0.95 * MHZ || input > 2.1 * MHZ) {
        VIOLATION(self->board, "pll-input", kilohertz(input), kilohertz(pll_source_hz(self)),
                  FIELD(rcc_of(self)->pll, 0, 6));
    }
    if (vco < self->chip->lowest_vco_mhz * MHZ || system_is_too_fast(self, vco, 432)) {
        VIOLATION(self->board, "pll-vco", kilohertz(vco), kilohertz(pll_source_hz(self)),
                  self->chip->lowest_vco_mhz);
        return false;
    }
    return true;
}

static void on_pll_locked(Peripheral *self) {
    if (rcc_of(self)->control & (pll_uses_crystal(self) ? RCC_CR_HSERDY : RCC_CR_HSIRDY)) {
        rcc_of(self)->control |= RCC_CR_PLLRDY;
        clocks_update(self);
        return;
    }
    if (!(rcc_of(self)->control & (pll_uses_crystal(self) ? RCC_CR_HSEON : RCC_CR_HSION))) {
        WARNING(self->board, "pll-source-off", 0);
    }
    peripheral_alarm_in_seconds(self, ALARM_PLL_READY, PLL_LOCK_SECONDS);
}

static void on_crystal_ready(Peripheral *self) {
    rcc_of(self)->control |= RCC_CR_HSERDY;
    clocks_update(self);
}

/* What drives the system clock cannot be switched off. */
static uint32_t oscillators_in_use(const Peripheral *self) {
    switch (source_in_use(self)) {
    case SOURCE_HSI:
        return RCC_CR_HSION;
    case SOURCE_HSE:
        return RCC_CR_HSEON;
    default:
        return RCC_CR_PLLON | (pll_uses_crystal(self) ? RCC_CR_HSEON : RCC_CR_HSION);
    }
}

void clocks_switch_oscillators(Peripheral *self, uint32_t value) {
    const uint32_t old = rcc_of(self)->control;
    const uint32_t on = (value & ~READY_FLAGS) | oscillators_in_use(self);
    const uint32_t ready = RCC_CR_HSIRDY | RCC_CR_PLLI2SRDY | PLLSAI_READY | (old & READY_FLAGS);
    rcc_of(self)->control = on | (ready & on << 1); /* each ready flag follows its switch */
    if (!(on & RCC_CR_HSEON)) {
        peripheral_cancel(self, ALARM_CRYSTAL_READY);
    } else if (!(old & RCC_CR_HSEON)) {
        peripheral_alarm_in_seconds(self, ALARM_CRYSTAL_READY, CRYSTAL_START_SECONDS);
    }
    if (!(on & RCC_CR_PLLON)) {
        peripheral_cancel(self, ALARM_PLL_READY);
    } else if (!(old & RCC_CR_PLLON) && pll_can_lock(self)) {
        peripheral_alarm_in_seconds(self, ALARM_PLL_READY, PLL_LOCK_SECONDS);
    }
    clocks_update(self);
}

static void check_bus_speeds(Peripheral *self) {
    const Clocks *const clocks = peripheral_clocks(self);
    for (uint32_t bus = 0; bus < COUNT(clocks->divider); bus++) {
        const double hz = clocks->core_hz / clocks->divider[bus];
        if (system_is_too_fast(self, hz, self->chip->bus_mhz[bus])) {
            VIOLATION(self->board, "bus-too-fast", bus + 1, kilohertz(hz),
                      self->chip->bus_mhz[bus]);
        }
    }
}

static void check_core_speed(Peripheral *self, double hz) {
    const ChipFacts *const chip = self->chip;
    const unsigned scale = system_signals(self)->voltage_scale;
    const uint32_t limit =
        (system_signals(self)->is_over_driven ? chip->over_drive_mhz : chip->scale_mhz)[scale];
    if (hz > chip->core_mhz * MHZ) {
        if (system_is_too_fast(self, hz, chip->core_mhz)) {
            VIOLATION(self->board, "core-too-fast", kilohertz(hz), kilohertz(pll_source_hz(self)),
                      chip->core_mhz);
        }
    } else if (hz > limit * MHZ && hz <= chip->over_drive_mhz[scale] * MHZ) {
        VIOLATION(self->board, "over-drive", kilohertz(hz), limit);
    } else if (hz > limit * MHZ) {
        VIOLATION(self->board, "voltage-scale", kilohertz(hz), limit);
    }
}

static double system_hz(const Peripheral *self) {
    switch (source_in_use(self)) {
    case SOURCE_HSI:
        return HSI_HZ;
    case SOURCE_HSE:
        return system_signals(self)->crystal_hz;
    case SOURCE_PLL_R:
        return pll_vco_hz(self) / FIELD(rcc_of(self)->pll, 28, 3);
    default:
        return pll_vco_hz(self) / (2 + 2 * FIELD(rcc_of(self)->pll, 16, 2));
    }
}

static void follow_switch(Peripheral *self) {
    static const uint32_t READY[] = {RCC_CR_HSIRDY, RCC_CR_HSERDY, RCC_CR_PLLRDY, RCC_CR_PLLRDY};
    Rcc *const rcc = rcc_of(self);
    const uint32_t wanted = FIELD(rcc->configuration, 0, 2);
    const bool has_r = self->chip->over_drive_mhz[0] != 0 && FIELD(rcc->pll, 28, 3) >= 2;
    if ((rcc->control & READY[wanted]) && (wanted != SOURCE_PLL_R || has_r)) {
        rcc->configuration = (rcc->configuration & ~0xCu) | wanted << 2;
    }
}

void clocks_update(Peripheral *self) {
    static const uint16_t AHB_DIVIDERS[] = {1, 1, 1, 1, 1, 1, 1, 1, 2, 4, 8, 16, 64, 128, 256, 512};
    static const uint8_t APB_DIVIDERS[] = {1, 1, 1, 1, 2, 4, 8, 16};
    follow_switch(self);
    const uint32_t configuration = rcc_of(self)->configuration;
    const Clocks clocks = {
        .core_hz = system_hz(self) / AHB_DIVIDERS[FIELD(configuration, 4, 4)],
        .divider = {APB_DIVIDERS[FIELD(configuration, 10, 3)],
                    APB_DIVIDERS[FIELD(configuration, 13, 3)]},
        .is_internal = !(oscillators_in_use(self) & RCC_CR_HSEON),
    };
    check_core_speed(self, clocks.core_hz);
    system_set_clocks(self, clocks, configuration);
    peripheral_alarm_in_cycles(self, ALARM_BUS_SPEED_CHECK, BUS_SPEED_GRACE_CYCLES);
}

void clocks_ring(Peripheral *self, unsigned alarm) {
    static void (*const HANDLERS[])(Peripheral *) = {
        [ALARM_CRYSTAL_READY] = on_crystal_ready,
        [ALARM_PLL_READY] = on_pll_locked,
        [ALARM_BUS_SPEED_CHECK] = check_bus_speeds,
    };
    HANDLERS[alarm](self);
}

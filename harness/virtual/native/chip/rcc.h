/* Reset and clock control: its registers in rcc.c; the oscillators, the PLL and the clock tree,
 * with the data sheet's limits, in clocks.c. */
#ifndef VIRTUAL_RCC_H
#define VIRTUAL_RCC_H

#include "system.h"

#define RCC_CR_HSION BIT(0)
#define RCC_CR_HSIRDY BIT(1)
#define RCC_CR_HSEON BIT(16)
#define RCC_CR_HSERDY BIT(17)
#define RCC_CR_PLLON BIT(24)
#define RCC_CR_PLLRDY BIT(25)
#define RCC_CR_PLLI2SON BIT(26)
#define RCC_CR_PLLI2SRDY BIT(27)
#define PLLSAI_READY BIT(29) /* on the F446 */
#define RCC_PLLCFGR_PLLSRC BIT(22)

enum {
    ALARM_CRYSTAL_READY,
    ALARM_PLL_READY,
    ALARM_BUS_SPEED_CHECK,
    RCC_ALARMS,
};

typedef struct {
    uint32_t control;
    uint32_t pll;
    uint32_t configuration;
    uint32_t backup_domain;
    bool low_speed_is_on;
    uint32_t others[0x98 / 4]; /* the registers that read back what was written */
} Rcc;

extern const PeripheralKind rcc_kind;

/* The firmware wrote RCC_CR. */
void clocks_switch_oscillators(Peripheral *self, uint32_t value);

/* Works out the tree from RCC's registers, and checks it. */
void clocks_update(Peripheral *self);

void clocks_ring(Peripheral *self, unsigned alarm);

#endif

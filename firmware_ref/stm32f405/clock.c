#include "clock.h"

#include <stdbool.h>

#include "registers.h"

/* 0 selects the internal oscillator: the same cycle counts on any board, at a less exact rate. */
#ifndef HIL_CRYSTAL_HZ
#define HIL_CRYSTAL_HZ 8000000
#endif

#define MEGAHERTZ 1000000u
#define INTERNAL_HZ (16 * MEGAHERTZ)
#define CRYSTAL_START_POLLS 200000 /* 50 ms or more; a crystal takes about 2 */

/* From 1 MHz: times N, over P for the core and over Q for USB. */
#define PLL_N_P_Q (CHIP_PLL_N << 6 | (CHIP_PLL_P / 2 - 1) << 16 | CHIP_PLL_Q << 24)
#define PRESCALER(divider) ((divider) == 1 ? 0u : 3u + (unsigned)__builtin_ctz(divider))

_Static_assert(HIL_CRYSTAL_HZ == 0 ||
                   (HIL_CRYSTAL_HZ >= 4 * MEGAHERTZ && HIL_CRYSTAL_HZ <= 26 * MEGAHERTZ &&
                    HIL_CRYSTAL_HZ % MEGAHERTZ == 0),
               "the crystal must be a whole number of MHz from 4 to 26, or 0 for none");

/* The clock arrives some bus cycles after the write, and until then the peripheral drops writes. */
void clock_enable(volatile uint32_t *enable_register, uint32_t bits) {
    *enable_register |= bits;
    (void)*enable_register;
    __asm__ volatile("dsb" ::: "memory");
}

static void select_clock(uint32_t source) {
    RCC_CFGR = (RCC_CFGR & ~RCC_CFGR_SW) | source;
    while ((RCC_CFGR >> RCC_CFGR_SWS_SHIFT & RCC_CFGR_SW) != source) {
    }
}

/* A boot loader may have left the PLL running, and it can be configured only while it is off. */
static void stop_pll(void) {
    RCC_CR |= RCC_CR_HSION;
    while (!(RCC_CR & RCC_CR_HSIRDY)) {
    }
    select_clock(RCC_CFGR_SW_HSI);
    RCC_CR &= ~RCC_CR_PLLON;
    while (RCC_CR & RCC_CR_PLLRDY) {
    }
}

static bool start_external(uint32_t bypass) {
    RCC_CR = (RCC_CR & ~RCC_CR_HSEBYP) | bypass;
    RCC_CR |= RCC_CR_HSEON;
    for (int polls = 0; polls < CRYSTAL_START_POLLS; polls++) {
        if (RCC_CR & RCC_CR_HSERDY) {
            return true;
        }
    }
    RCC_CR &= ~RCC_CR_HSEON;
    return false;
}

/* If no crystal starts, there may be a clock signal in its place, as a Nucleo's ST-Link gives.
 * Failing that too, the board runs from the internal oscillator. */
static void start_pll(void) {
    const uint32_t input =
        HIL_CRYSTAL_HZ != 0 && (start_external(0) || start_external(RCC_CR_HSEBYP))
            ? RCC_PLLCFGR_PLLSRC_HSE | HIL_CRYSTAL_HZ / MEGAHERTZ
            : INTERNAL_HZ / MEGAHERTZ;
    RCC_PLLCFGR = (RCC_PLLCFGR & ~RCC_PLLCFGR_FIELDS) | input | PLL_N_P_Q;
    RCC_CR |= RCC_CR_PLLON;
    while (!(RCC_CR & RCC_CR_PLLRDY)) {
    }
}

static void select_voltage_scale(void) {
    clock_enable(&RCC_APB1ENR, RCC_APB1ENR_PWREN);
    PWR_CR = (PWR_CR & ~PWR_CR_VOS) | CHIP_VOLTAGE_SCALE << PWR_CR_VOS_SHIFT;
}

/* With the PLL on, and before the core runs from it. */
static void start_over_drive(void) {
    PWR_CR |= PWR_CR_ODEN;
    while (!(PWR_CSR & PWR_CSR_ODRDY)) {
    }
    PWR_CR |= PWR_CR_ODSWEN;
    while (!(PWR_CSR & PWR_CSR_ODSWRDY)) {
    }
}

/* The F405's revision A has no prefetch, and gives the ID of an STM32F2. */
static void prepare_flash(void) {
    const uint32_t idcode = DBGMCU_IDCODE & DBGMCU_REV_AND_DEV_ID;
    const bool has_prefetch =
        (idcode & DBGMCU_DEV_ID) != DBGMCU_DEV_ID_STM32F2 && idcode != DBGMCU_STM32F405_REVISION_A;
    FLASH_ACR =
        CHIP_WAIT_STATES | FLASH_ACR_ICEN | FLASH_ACR_DCEN | (has_prefetch ? FLASH_ACR_PRFTEN : 0);
    while ((FLASH_ACR & FLASH_ACR_LATENCY) != CHIP_WAIT_STATES) {
    }
}

void clock_start(void) {
    stop_pll();
    select_voltage_scale();
    start_pll();
    if (CHIP_OVER_DRIVE) {
        start_over_drive();
    }
    prepare_flash();
    RCC_CFGR = PRESCALER(CHIP_APB1_DIVIDER) << RCC_CFGR_PPRE1_SHIFT | PRESCALER(CHIP_APB2_DIVIDER)
                                                                          << RCC_CFGR_PPRE2_SHIFT;
    select_clock(RCC_CFGR_SW_PLL);
}

/* A pending interrupt ends WFI even while masked, so the tick needs no handler. The USART cannot
 * do the waking: its idle flag stays clear for as long as the host keeps the line full. */
void clock_nap(uint32_t cycles) {
    __asm__ volatile("cpsid i" ::: "memory");
    SYST_RVR = cycles - 1;
    SYST_CVR = 0;
    SYST_CSR = SYST_CSR_ENABLE | SYST_CSR_TICKINT | SYST_CSR_CLKSOURCE;
    __asm__ volatile("dsb\n\twfi" ::: "memory");
    SYST_CSR = SYST_CSR_CLKSOURCE;
    SCB_ICSR = SCB_ICSR_PENDSTCLR;
    __asm__ volatile("dsb\n\tcpsie i" ::: "memory");
}

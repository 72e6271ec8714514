#ifndef STM32F405_CLOCK_H
#define STM32F405_CLOCK_H

#include <stdint.h>

/* The build takes each CHIP_ macro from the chip's description in harness/chips. */
#define CLOCK_CORE_HZ (1000000u * CHIP_PLL_N / CHIP_PLL_P)
#define CLOCK_APB1_HZ (CLOCK_CORE_HZ / CHIP_APB1_DIVIDER)
#define CLOCK_APB2_HZ (CLOCK_CORE_HZ / CHIP_APB2_DIVIDER)

/* Raises the core to the chip's top speed, with the flash accelerator on. */
void clock_start(void);

/* Starts the clocks of peripherals, and returns once they can be used. */
void clock_enable(volatile uint32_t *enable_register, uint32_t bits);

/* Sleeps for so many cycles, which must be 2 or more. */
void clock_nap(uint32_t cycles);

#endif

#ifndef STM32F405_CLOCK_H
#define STM32F405_CLOCK_H

#include <stdint.h>

#define CLOCK_CORE_HZ 168000000u
#define CLOCK_APB1_HZ (CLOCK_CORE_HZ / 4)
#define CLOCK_APB2_HZ (CLOCK_CORE_HZ / 2)

/* Raises the core to 168 MHz, with five flash wait states and the accelerator on. */
void clock_start(void);

/* Starts the clocks of peripherals, and returns once they can be used. */
void clock_enable(volatile uint32_t *enable_register, uint32_t bits);

/* Sleeps for a millisecond. */
void clock_nap(void);

#endif

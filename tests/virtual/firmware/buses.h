/* The registers of SPI1 on PA4 to PA7 and of I2C1 on PB6 and PB7, and what the trials exchange. */
#ifndef BUSES_H
#define BUSES_H

#include "trial.h"

#define GPIOB_MODER REG(0x40020400)
#define GPIOB_OTYPER REG(0x40020404)
#define GPIOB_IDR REG(0x40020410)
#define GPIOB_BSRR REG(0x40020418)
#define GPIOB_AFRL REG(0x40020420)
#define SPI1_CR2 REG(0x40013004)
#define SPI1_SR REG(0x40013008)
#define I2C1_CR1 REG(0x40005400)
#define I2C1_CR2 REG(0x40005404)
#define I2C1_DR REG(0x40005410)
#define I2C1_SR1 REG(0x40005414)
#define I2C1_SR2 REG(0x40005418)
#define I2C1_CCR REG(0x4000541C)

#define AWAIT(condition)                                                                           \
    while (!(condition)) {                                                                         \
    }

/* The test sets this. An MPU-6000 has 14 registers from SCRATCH on that read back. */
#define LENGTH REG(0x1000FFF8)
#define SCRATCH 0x25
#define PATTERN(index) (uint8_t)(0x11 + 7 * (index))

static inline void start_clocks(void) {
    run_at_168_mhz();
    start_counter();
    RCC_AHB1ENR |= 7 | BIT(21) | BIT(22);
    RCC_APB1ENR |= BIT(21);
    RCC_APB2ENR |= BIT(12) | BIT(14);
    ASM("dsb");
}

static inline void note_all(const volatile uint8_t *bytes) {
    for (unsigned index = 0; index < LENGTH; index++) {
        note(bytes[index]);
    }
}

#endif

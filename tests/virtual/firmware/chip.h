/* The registers that the test firmware uses, and a correct way to start the clock and a USART. */
#ifndef CHIP_H
#define CHIP_H

#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define BIT(position) (1u << (position))
#define ASM(...) __asm__ volatile(__VA_ARGS__ ::: "memory")

#define RCC_CR REG(0x40023800)
#define RCC_PLLCFGR REG(0x40023804)
#define RCC_CFGR REG(0x40023808)
#define RCC_APB1RSTR REG(0x40023820)
#define RCC_AHB1ENR REG(0x40023830)
#define RCC_APB1ENR REG(0x40023840)
#define RCC_APB2ENR REG(0x40023844)
#define RCC_CSR REG(0x40023874)
#define FLASH_ACR REG(0x40023C00)
#define FLASH_KEYR REG(0x40023C04)
#define FLASH_SR REG(0x40023C0C)
#define FLASH_CR REG(0x40023C10)
#define PWR_CR REG(0x40007000)
#define GPIOA_MODER REG(0x40020000)
#define GPIOA_IDR REG(0x40020010)
#define GPIOA_ODR REG(0x40020014)
#define GPIOA_BSRR REG(0x40020018)
#define GPIOA_AFRL REG(0x40020020)
#define USART2_SR REG(0x40004400)
#define USART2_DR REG(0x40004404)
#define USART2_BRR REG(0x40004408)
#define USART2_CR1 REG(0x4000440C)
#define USART2_CR3 REG(0x40004414)
#define DMA1_HISR REG(0x40026004)
#define DMA1_HIFCR REG(0x4002600C)
#define DMA2_LISR REG(0x40026400)
#define TIM6_CR1 REG(0x40001000)
#define TIM6_DIER REG(0x4000100C)
#define TIM6_SR REG(0x40001010)
#define TIM6_EGR REG(0x40001014)
#define TIM6_PSC REG(0x40001028)
#define TIM6_ARR REG(0x4000102C)
#define IWDG_KR REG(0x40003000)
#define IWDG_RLR REG(0x40003008)
#define CRC_DR REG(0x40023000)
#define SPI1_CR1 REG(0x40013000)
#define SPI1_DR REG(0x4001300C)
#define DAC_CR REG(0x40007400)
#define RTC_BKP0R REG(0x40002850)

#define ACTLR REG(0xE000E008)
#define SYST_CSR REG(0xE000E010)
#define SYST_RVR REG(0xE000E014)
#define SYST_CVR REG(0xE000E018)
#define ICSR REG(0xE000ED04)
#define VTOR REG(0xE000ED08)
#define AIRCR REG(0xE000ED0C)
#define SCR REG(0xE000ED10)
#define CCR REG(0xE000ED14)
#define SHPR3 REG(0xE000ED20)
#define SHCSR REG(0xE000ED24)
#define CPACR REG(0xE000ED88)
#define MPU_CTRL REG(0xE000ED94)
#define DEMCR REG(0xE000EDFC)
#define STIR REG(0xE000EF00)
#define FPCCR REG(0xE000EF34)
#define DWT_CTRL REG(0xE0001000)
#define DWT_CYCCNT REG(0xE0001004)

#define HSEON BIT(16)
#define HSERDY BIT(17)
#define PLLON BIT(24)
#define PLLRDY BIT(25)
#define ORE BIT(3)
#define IDLE BIT(4)
#define RXNE BIT(5)
#define TC BIT(6)
#define TXE BIT(7)
#define USART_ON (BIT(13) | BIT(3) | BIT(2))
#define USART2_IRQ 38

#define PLL(m, n, p) ((m) | (n) << 6 | ((p) / 2 - 1) << 16 | BIT(22) | 7 << 24)
#define APB_PRESCALERS (5 << 10 | 4 << 13)

typedef volatile struct {
    uint32_t control, count, peripheral, memory, second_memory, fifo;
} Stream;

#define STREAM(controller, number) ((Stream *)(0x40025C10 + 0x400 * (controller)) + (number))

static inline void enable_irq(unsigned irq, uint8_t priority) {
    ((volatile uint8_t *)0xE000E400)[irq] = priority;
    REG(0xE000E100 + irq / 32 * 4) = BIT(irq % 32);
}

static inline void enable_fpu(void) {
    CPACR = 0xFu << 20;
    ASM("dsb; isb");
}

static inline void start_pll(uint32_t factors) {
    RCC_CR |= HSEON;
    while (!(RCC_CR & HSERDY)) {
    }
    RCC_PLLCFGR = factors;
    RCC_CR |= PLLON;
    while (!(RCC_CR & PLLRDY)) {
    }
}

static inline void switch_to_pll(uint32_t wait_states, uint32_t prescalers) {
    FLASH_ACR = wait_states | 0x700;
    (void)FLASH_ACR;
    RCC_CFGR = prescalers | 2;
    while ((RCC_CFGR & 0xC) != 8) {
    }
}

static inline void run_at_168_mhz(void) {
    start_pll(PLL(8, 336, 2));
    switch_to_pll(5, APB_PRESCALERS);
}

/* USART2 on PA2 and PA3. At 168 MHz, a divider of 21 gives 2 Mbaud. */
static inline void start_usart(uint32_t divider, uint32_t function) {
    RCC_AHB1ENR |= BIT(0) | BIT(21) | BIT(22);
    RCC_APB1ENR |= BIT(17);
    ASM("dsb");
    GPIOA_AFRL = function << 8 | function << 12;
    GPIOA_MODER |= 2 << 4 | 2 << 6;
    USART2_BRR = divider;
    USART2_CR1 = USART_ON;
}

#endif

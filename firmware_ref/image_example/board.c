#include "board.h"

#include "chip.h"

#define RCC_CR_HSEON (1u << 16)
#define RCC_CR_HSERDY (1u << 17)
#define RCC_AHB1ENR_GPIOC (1u << 2)
#define RCC_AHB1ENR_DMA2 (1u << 22)
#define RCC_APB2ENR REGISTER(0x40023844)
#define RCC_APB2ENR_SPI1 (1u << 12)
#define RCC_APB2ENR_SYSCFG (1u << 14)
#define GPIOA_OSPEEDR REGISTER(0x40020008)
#define GPIOA_BSRR REGISTER(0x40020018)
#define SYSCFG_EXTICR2 REGISTER(0x4001380C)
#define EXTI_IMR REGISTER(0x40013C00)
#define EXTI_RTSR REGISTER(0x40013C08)
#define EXTI_PR REGISTER(0x40013C14)
#define SPI1_CR1 REGISTER(0x40013000)
#define SPI1_CR2 REGISTER(0x40013004)
#define SPI1_DR REGISTER(0x4001300C)
#define DMA2_LIFCR REGISTER(0x40026408)
#define DMA2_CR(stream) REGISTER(0x40026410 + 0x18 * (stream))
#define DMA2_NDTR(stream) REGISTER(0x40026414 + 0x18 * (stream))
#define DMA2_PAR(stream) REGISTER(0x40026418 + 0x18 * (stream))
#define DMA2_M0AR(stream) REGISTER(0x4002641C + 0x18 * (stream))
#define SYSTICK_CTRL REGISTER(0xE000E010)
#define SYSTICK_LOAD REGISTER(0xE000E014)
#define SYSTICK_VAL REGISTER(0xE000E018)
#define NVIC_ISER0 REGISTER(0xE000E100)

#define CORE_KHZ 168000u
#define WAIT_STATES 5u
#define PLL_FROM_CRYSTAL (4u | 168u << 6 | 1u << 22 | 7u << 24) /* over M, times N, over P = 2 */
#define SELECT_PIN (1u << 4)
#define INTERRUPT_PIN (1u << 4)

#define SPI_MASTER (1u << 2 | 3u << 8) /* with its own select input held high */
#define SPI_MODE 3u
#define SPI_DIVIDER (3u << 3) /* 84 MHz over 16; the sensor takes up to 7 MHz */
#define SPI_ENABLE (1u << 6)
#define SPI_DMA_BOTH_WAYS 3u

#define RECEIVER 0
#define SENDER 3
#define DMA_SPI1 (3u << 25 | 1u << 10 | 1u) /* channel 3, stepping through memory, enabled */
#define DMA_INTERRUPTS (1u << 4)
#define DMA_SENDS (1u << 6)
#define DMA_FLAGS (0x3Du | 0x3Du << 22) /* of both streams */

#define EXTI4_IRQ 10
#define DMA2_STREAM0_IRQ 56

static void await(volatile uint32_t *word, uint32_t mask, uint32_t value) {
    while ((*word & mask) != value) {
    }
}

static void start_clocks(void) {
    RCC_CR |= RCC_CR_HSEON;
    await(&RCC_CR, RCC_CR_HSERDY, RCC_CR_HSERDY);
    RCC_PLLCFGR = (RCC_PLLCFGR & RCC_PLLCFGR_RESERVED) | PLL_FROM_CRYSTAL;
    RCC_CR |= RCC_CR_PLLON;
    await(&RCC_CR, RCC_CR_PLLRDY, RCC_CR_PLLRDY);
    FLASH_ACR = FLASH_ACR_CACHES | 1u << 8 | WAIT_STATES;
    await(&FLASH_ACR, FLASH_ACR_LATENCY, WAIT_STATES);
    RCC_CFGR = RCC_CFGR_APB1_QUARTER | RCC_CFGR_APB2_HALF;
    RCC_CFGR |= RCC_CFGR_SW_PLL;
    await(&RCC_CFGR, RCC_CFGR_SWS, RCC_CFGR_SWS_PLL);
    RCC_AHB1ENR |= RCC_AHB1ENR_GPIOA | RCC_AHB1ENR_GPIOC | RCC_AHB1ENR_DMA2;
    RCC_APB2ENR |= RCC_APB2ENR_SPI1 | RCC_APB2ENR_SYSCFG;
    __asm__ volatile("dsb" ::: "memory");
}

void board_start(void) {
    start_clocks();
    GPIOA_BSRR = SELECT_PIN;
    GPIOA_AFRL = 0x555u << 20;
    GPIOA_OSPEEDR |= 0xAAu << 8;
    GPIOA_MODER |= 0xA9u << 8;
    SPI1_CR2 = SPI_DMA_BOTH_WAYS;
    SPI1_CR1 = SPI_MASTER | SPI_MODE | SPI_DIVIDER;
    SPI1_CR1 |= SPI_ENABLE;
    DMA2_PAR(RECEIVER) = DMA2_PAR(SENDER) = (uint32_t)&SPI1_DR;
    NVIC_ISER1 = 1u << (DMA2_STREAM0_IRQ - 32);
}

void board_wait_ms(uint32_t milliseconds) {
    SYSTICK_LOAD = CORE_KHZ - 1;
    SYSTICK_VAL = 0;
    SYSTICK_CTRL = 5;
    for (; milliseconds > 0; milliseconds--) {
        await(&SYSTICK_CTRL, 1u << 16, 1u << 16);
    }
    SYSTICK_CTRL = 0;
}

void board_begin_transfer(const uint8_t *sent, volatile uint8_t *received, uint32_t count) {
    __asm__ volatile("dmb" ::: "memory");
    GPIOA_BSRR = SELECT_PIN << 16;
    DMA2_M0AR(RECEIVER) = (uint32_t)received;
    DMA2_M0AR(SENDER) = (uint32_t)sent;
    DMA2_NDTR(RECEIVER) = count;
    DMA2_NDTR(SENDER) = count;
    DMA2_CR(RECEIVER) = DMA_SPI1 | DMA_INTERRUPTS;
    DMA2_CR(SENDER) = DMA_SPI1 | DMA_SENDS;
}

void board_listen_to_sensor(void) {
    SYSCFG_EXTICR2 = 2; /* line 4 is port C's */
    EXTI_RTSR = INTERRUPT_PIN;
    EXTI_IMR = INTERRUPT_PIN;
    NVIC_ISER0 = 1u << EXTI4_IRQ;
}

static void on_pin(void) {
    EXTI_PR = INTERRUPT_PIN;
    board_on_data_ready();
}

static void on_received(void) {
    DMA2_LIFCR = DMA_FLAGS;
    GPIOA_BSRR = SELECT_PIN;
    board_on_transfer();
}

static void on_fault(void) {
    for (;;) {
    }
}

extern uint32_t _estack[], data_in_flash[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);

void Reset_Handler(void) {
    SCB_CPACR |= SCB_CPACR_FPU;
    __asm__ volatile("dsb\n\tisb" ::: "memory");
    for (volatile uint32_t *word = data_start; word < bss_end; word++) {
        *word = word < data_end ? data_in_flash[word - data_start] : 0;
    }
    main();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack_top;
    void (*handlers[15 + DMA2_STREAM0_IRQ + 1])(void);
} vectors = {
    _estack,
    {Reset_Handler, on_fault, on_fault, [15 + EXTI4_IRQ] = on_pin,
     [15 + DMA2_STREAM0_IRQ] = on_received},
};

/* What start-up code waits for in the stand-ins, and the timers' channels. */
#include "buses.h"

#define RCC_AHB2ENR REG(0x40023834)
#define RCC_BDCR REG(0x40023870)
#define RTC_ISR REG(0x4000280C)
#define CAN1_MCR REG(0x40006400)
#define CAN1_MSR REG(0x40006404)
#define CAN1_TSR REG(0x40006408)
#define CAN1_TI0R REG(0x40006580)
#define SDIO_CMD REG(0x40012C0C)
#define SDIO_STA REG(0x40012C34)
#define SDIO_ICR REG(0x40012C38)
#define ADC1_CR1 REG(0x40012004)
#define ADC1_CR2 REG(0x40012008)
#define ADC1_SQR1 REG(0x4001202C)
#define ADC1_SQR3 REG(0x40012034)
#define ADC1_DR REG(0x4001204C)
#define RNG_SR REG(0x50060804)
#define RNG_DR REG(0x50060808)
#define USB_RESET REG(0x50000010)
#define BACKUP_RAM REG(0x40024FFC)
#define TIM3_CR1 REG(0x40000400)
#define TIM3_DIER REG(0x4000040C)
#define TIM3_SR REG(0x40000410)
#define TIM3_EGR REG(0x40000414)
#define TIM3_CCER REG(0x40000420)
#define TIM3_CNT REG(0x40000424)
#define TIM3_ARR REG(0x4000042C)
#define TIM3_CCR2 REG(0x40000438)

static void clock_all(void) {
    start_counter();
    RCC_AHB1ENR = RCC_AHB2ENR = RCC_APB1ENR = RCC_APB2ENR = ~0u;
    ASM("dsb");
}

TRIAL(usb_resets) {
    clock_all();
    AWAIT(USB_RESET & BIT(31))
    USB_RESET = 1;
    AWAIT(!(USB_RESET & 1))
    note(1);
}

TRIAL(can_sends) {
    clock_all();
    note(CAN1_MSR & 3);
    CAN1_MCR = 1;
    note(CAN1_MSR & 3);
    CAN1_MCR = 0;
    note(CAN1_MSR & 3);
    CAN1_TI0R = 0x200001;
    AWAIT((CAN1_TSR & BIT(26)) && !(CAN1_TI0R & 1))
    note(CAN1_TSR & 3);
}

TRIAL(sdio_has_no_card) {
    clock_all();
    SDIO_CMD = BIT(10);
    note(SDIO_STA);
    SDIO_ICR = ~0u;
    SDIO_CMD = BIT(10) | BIT(6) | 8;
    note(SDIO_STA);
}

TRIAL(adc_scans) {
    static volatile uint16_t readings[3];
    clock_all();
    Stream *const stream = STREAM(2, 4);
    stream->peripheral = (uint32_t)&ADC1_DR;
    stream->memory = (uint32_t)readings;
    stream->count = 3;
    stream->control = BIT(13) | BIT(11) | BIT(10) | 1;
    ADC1_SQR1 = 2 << 20;
    ADC1_SQR3 = 5 | 17 << 5 | 16 << 10;
    ADC1_CR1 = BIT(8);
    ADC1_CR2 = BIT(30) | BIT(8) | 1;
    AWAIT(stream->count == 0)
    for (unsigned rank = 0; rank < 3; rank++) {
        note(readings[rank] * 3300 / 4095);
    }
}

TRIAL(rng_varies) {
    clock_all();
    REG(0x50060800) = 4;
    AWAIT(RNG_SR & 1)
    const uint32_t first = RNG_DR;
    note(first != RNG_DR);
}

TRIAL(otp_is_blank) {
    note(REG(0x1FFF7800));
}

TRIAL(rtc_outlasts_a_reset) {
    clock_all();
    if (RTC_BKP0R == 0) {
        RTC_ISR = BIT(7);
        AWAIT(RTC_ISR & BIT(6))
        RTC_ISR = 0;
        AWAIT(RTC_ISR & BIT(5))
        RTC_BKP0R = 0xB007;
        AIRCR = 0x05FA0004;
        AWAIT(0)
    }
    note(RTC_BKP0R);
    RCC_BDCR = BIT(16);
    note(RTC_BKP0R);
}

TRIAL(backup_ram_outlasts_a_reset) {
    clock_all();
    if (BACKUP_RAM++ == 0) {
        AIRCR = 0x05FA0004;
        AWAIT(0)
    }
    note(BACKUP_RAM);
}

/* A thousand periods pass with no event, and the count is right after them. */
TRIAL(pwm_runs_free) {
    clock_all();
    TIM3_ARR = 99;
    TIM3_CCER = 1;
    TIM3_CR1 = 1;
    const uint32_t start = DWT_CYCCNT - TIM3_CNT;
    spin(20000);
    const uint32_t slip = (DWT_CYCCNT - TIM3_CNT - start + 50) % 100;
    note(slip > 45 && slip < 55);
}

static void on_timer(void) {
    TIM3_SR = 0;
    note(DWT_CYCCNT);
}

/* LENGTH is the counting mode. Each update and each match of channel 2 interrupts. */
TRIAL(timer_compares) {
    clock_all();
    REG(0xE0042004) = 1; /* the cycle counter runs in sleep */
    TIM3_CR1 = LENGTH;
    TIM3_ARR = 1000;
    TIM3_CCR2 = 300;
    TIM3_EGR = 1;
    TIM3_SR = 0;
    TIM3_DIER = 5;
    handlers[16 + 29] = on_timer;
    enable_irq(29, 0);
    TIM3_CR1 |= 1;
    while (note_count < 6) {
        ASM("wfi");
    }
    TIM3_CR1 = 0;
}

TRIAL(display_is_absent) {
    REG(0x40023838) = 1;
    ASM("dsb");
    REG(0x6C000080) = 0x1234;
    note(REG(0x6C000080));
}

/* As for a string of LEDs: each period, DMA brings the next width. */
TRIAL(timer_feeds_dma) {
    static const uint16_t WIDTHS[] = {10, 20, 30, 40};
    clock_all();
    TIM3_ARR = 999;
    TIM3_DIER = BIT(10);
    Stream *const stream = STREAM(1, 5);
    stream->peripheral = (uint32_t)&TIM3_CCR2;
    stream->memory = (uint32_t)WIDTHS;
    stream->count = 4;
    stream->control = 5 << 25 | BIT(13) | BIT(11) | BIT(10) | BIT(6) | 1;
    const uint32_t start = DWT_CYCCNT;
    TIM3_CR1 = 1;
    AWAIT(stream->count == 0)
    note((DWT_CYCCNT - start) / 100);
    note(TIM3_CCR2);
}

/* LENGTH is the number of wait states. */
TRIAL(at_168_mhz) {
    start_pll(PLL(8, 336, 2));
    switch_to_pll(LENGTH, APB_PRESCALERS);
    note(1);
}

TRIAL(reads_a_button) {
    clock_all();
    note(GPIOA_IDR & 1);
}

/* Each of these breaks one rule of the chip. */
#include "trial.h"

static uint32_t buffer[8];

TRIAL(clock_gated) {
    USART2_BRR = 21;
    RCC_APB1ENR |= BIT(17);
    ASM("dsb");
    note(USART2_BRR);
}

TRIAL(clock_enable_delay) {
    __asm__ volatile("str %0, [%1]; str %0, [%2]" ::"r"(1), "r"(&RCC_AHB1ENR), "r"(&GPIOA_ODR));
    note(GPIOA_ODR);
}

TRIAL(flash_wait_states) {
    start_pll(PLL(8, 336, 2));
    switch_to_pll(4, APB_PRESCALERS);
    note(1);
}

TRIAL(flash_latency_read_back) {
    start_pll(PLL(8, 336, 2));
    __asm__ volatile(".balign 16; str %0, [%1]; str %2, [%3]" ::"l"(5), "l"(&FLASH_ACR),
                     "l"(APB_PRESCALERS | 2), "l"(&RCC_CFGR));
}

TRIAL(flash_store) {
    REG(0x080F0000) = 0;
    note(REG(0x080F0000));
}

TRIAL(voltage_scale) {
    RCC_APB1ENR |= BIT(28);
    ASM("dsb");
    PWR_CR = 0;
    run_at_168_mhz();
}

TRIAL(core_too_fast) {
    start_pll(PLL(8, 360, 2));
    switch_to_pll(5, 6 << 10 | 5 << 13);
}

TRIAL(bus_too_fast) {
    start_pll(PLL(8, 336, 2));
    switch_to_pll(5, 4 << 10 | 4 << 13);
    spin(1000);
}

TRIAL(pll_input) {
    start_pll(PLL(25, 336, 2));
    note(1);
}

TRIAL(pll_vco) {
    start_pll(PLL(4, 336, 4));
    note(1);
}

TRIAL(pll_while_on) {
    start_pll(PLL(8, 336, 2));
    RCC_PLLCFGR = PLL(8, 200, 2);
    note(RCC_PLLCFGR == PLL(8, 336, 2));
}

TRIAL(pll_source_off) {
    RCC_PLLCFGR = PLL(8, 336, 2);
    RCC_CR |= PLLON;
    spin(1000);
    note(RCC_CR & PLLRDY);
}

TRIAL(swd_pins) {
    RCC_AHB1ENR |= BIT(0);
    ASM("dsb");
    GPIOA_MODER = 2 << 4 | 2 << 6;
    for (;;) {
    }
}

TRIAL(tx_pin) {
    run_at_168_mhz();
    start_usart(21, 8);
    put('x');
    drain();
}

TRIAL(rx_pin) {
    run_at_168_mhz();
    start_usart(21, 8);
    note(get());
}

/* The divider is worked out for APB2's clock. */
TRIAL(baud_mismatch) {
    run_at_168_mhz();
    start_usart(42, 7);
    note(get() == 'a');
}

TRIAL(framing_mismatch) {
    start_link();
    USART2_CR1 |= BIT(10);
    get();
}

TRIAL(overrun) {
    start_link();
    while (!(USART2_SR & IDLE)) {
    }
    note(USART2_SR & (ORE | RXNE));
    note(USART2_DR);
    note(USART2_SR & (ORE | RXNE));
}

TRIAL(tx_overwritten) {
    start_link();
    USART2_DR = 'a';
    USART2_DR = 'b';
    USART2_DR = 'c';
}

static void copy_by_dma(unsigned controller, uint32_t destination) {
    RCC_AHB1ENR |= BIT(21) | BIT(22);
    ASM("dsb");
    *STREAM(controller, 0) =
        (Stream){.count = 4, .peripheral = (uint32_t)buffer, .memory = destination};
    STREAM(controller, 0)->control = 2 << 6 | BIT(9) | BIT(10) | BIT(0);
    note(DMA2_LISR);
}

TRIAL(dma_ccm) {
    copy_by_dma(2, 0x10000000);
}

TRIAL(dma_bus_error) {
    copy_by_dma(2, 0x20020000);
}

TRIAL(dma1_memory_to_memory) {
    copy_by_dma(1, (uint32_t)&buffer[4]);
}

static void receive_by_dma(unsigned channel) {
    start_link();
    *STREAM(1, 5) =
        (Stream){.count = 8, .peripheral = (uint32_t)&USART2_DR, .memory = (uint32_t)buffer};
    STREAM(1, 5)->control = channel << 25 | BIT(10) | BIT(0);
}

TRIAL(dma_request) {
    receive_by_dma(3);
}

TRIAL(dma_while_enabled) {
    receive_by_dma(4);
    STREAM(1, 5)->count = 2;
    note(STREAM(1, 5)->count);
}

TRIAL(code_in_ccm) {
    REG(0x10000000) = 0x4770;
    ((Function *)0x10000001)();
}

TRIAL(fpu_off) {
    ASM("vadd.f32 s0, s0, s0");
}

TRIAL(trace_off) {
    start_counter();
    DEMCR &= ~BIT(24);
    const uint32_t start = DWT_CYCCNT;
    spin(10);
    note(DWT_CYCCNT - start);
}

TRIAL(trace_off_write) {
    DEMCR |= BIT(24);
    DWT_CTRL = 0;
    DEMCR &= ~BIT(24);
    DWT_CTRL = 1;
    DEMCR |= BIT(24);
    note(DWT_CTRL & 1);
}

TRIAL(cycle_counter_off) {
    DEMCR |= BIT(24);
    DWT_CTRL = 0;
    (void)DWT_CYCCNT;
}

TRIAL(unwritten_ram) {
    note(REG(0x20010000) != 0);
}

TRIAL(alignment) {
    __asm__ volatile("ldrd r0, r1, [%0]" ::"r"((uint32_t)buffer + 2) : "r0", "r1");
}

TRIAL(division_by_zero) {
    CCR |= BIT(4);
    __asm__ volatile("udiv r0, %0, %0" ::"r"(0) : "r0");
}

TRIAL(undefined_instruction) {
    ASM("udf #0");
}

TRIAL(thumb_bit) {
    __asm__ volatile("blx %0" ::"r"((uint32_t)note & ~1u) : "lr");
}

TRIAL(wild_jump) {
    ((Function *)0x40000001)();
}

TRIAL(bus_error) {
    (void)REG(0x30000124);
}

TRIAL(unprivileged_access) {
    __asm__ volatile("msr control, %0; isb" ::"r"(1));
    (void)ICSR;
}

TRIAL(stacking_error) {
    __asm__ volatile("mov sp, %0; svc 0" ::"r"(0x20000000));
}

__attribute__((naked)) static void return_to_no_handler(void) {
    __asm__("ldr r0, =0xFFFFFFF1; bx r0");
}

TRIAL(exception_return) {
    handlers[11] = return_to_no_handler;
    ASM("svc 0");
}

TRIAL(vector_table) {
    VTOR = 0x30000000;
    ASM("svc 0");
}

TRIAL(vector_table_alignment) {
    VTOR = 0x20000100;
}

TRIAL(svc_masked) {
    ASM("cpsid i; svc 0");
}

TRIAL(breakpoint_without_debugger) {
    ASM("bkpt");
}

TRIAL(lock_up) {
    handlers[3] = undefined_instruction;
    undefined_instruction();
}

TRIAL(watchdog_reset) {
    if (RCC_CSR & BIT(29)) {
        note(1);
        return;
    }
    IWDG_KR = 0x5555;
    IWDG_RLR = 7;
    IWDG_KR = 0xCCCC;
    for (;;) {
    }
}

TRIAL(unmodelled_peripheral) {
    DAC_CR = 0x44;
    note(DAC_CR);
}

TRIAL(stand_in) {
    RTC_BKP0R = 1;
    RTC_BKP0R = 2;
}

static void start_spi(uint32_t settings) {
    RCC_APB2ENR |= BIT(12);
    ASM("dsb");
    SPI1_CR1 = settings;
}

TRIAL(bus_pin) {
    start_spi(0x344);
    SPI1_DR = 0x55;
    spin(10);
}

TRIAL(spi_mode_fault) {
    start_spi(0x244);
    note(SPI1_CR1);
}

TRIAL(unmodelled_feature) {
    MPU_CTRL = 5;
}

TRIAL(unmodelled_deep_sleep) {
    SCR = BIT(2);
    ASM("wfi");
}

#define SLEEP_AT(offset, then) ASM(".balign 16; .rept " #offset " / 2; nop; .endr; wfi; " then)

TRIAL(sleep_erratum) {
    FLASH_ACR = 1;
    SLEEP_AT(4, "nop; nop; movs r0, r0");
}

TRIAL(sleep_with_nops) {
    FLASH_ACR = 1;
    SLEEP_AT(4, "nop; nop; nop");
}

TRIAL(sleep_with_prefetch) {
    FLASH_ACR = 1 | BIT(8);
    SLEEP_AT(4, "movs r0, r0");
}

TRIAL(sleep_with_dma_clock) {
    RCC_AHB1ENR |= BIT(21);
    sleep_erratum();
}

TRIAL(sleep_with_another_address) {
    FLASH_ACR = 1;
    SLEEP_AT(8, "movs r0, r0");
}

/* Each way to write LENGTH registers over SPI and to read them back. */
#include "buses.h"

#define SYSCFG_EXTICR2 REG(0x4001380C)
#define EXTI_IMR REG(0x40013C00)
#define EXTI_RTSR REG(0x40013C08)
#define EXTI_PR REG(0x40013C14)

#define MASTER (BIT(2) | 6 << 3) /* at 656 kHz */
#define SOFT_SELECT (BIT(8) | BIT(9))
#define ENABLED BIT(6)

typedef void Transfer(unsigned count);

static volatile uint8_t bytes[16];
static volatile unsigned done;

static void start_spi(uint32_t settings) {
    start_clocks();
    GPIOA_BSRR = BIT(4);
    GPIOA_AFRL = 0x55550000;
    GPIOA_MODER |= 1 << 8 | 0x2A << 10;
    SPI1_CR1 = settings;
}

static uint32_t exchange(uint32_t frame) {
    SPI1_DR = frame;
    AWAIT(SPI1_SR & 1)
    return SPI1_DR;
}

static void selected(Transfer *transfer, unsigned count) {
    GPIOA_BSRR = BIT(4) << 16;
    transfer(count);
    GPIOA_BSRR = BIT(4);
}

static void write_and_read(Transfer *transfer) {
    bytes[0] = SCRATCH;
    for (unsigned index = 0; index < LENGTH; index++) {
        bytes[index + 1] = PATTERN(index);
    }
    selected(transfer, LENGTH + 1);
    bytes[0] = SCRATCH | 0x80;
    selected(transfer, LENGTH + 1);
    note_all(bytes + 1);
}

static void by_polling(unsigned count) {
    for (unsigned index = 0; index < count; index++) {
        bytes[index] = exchange(bytes[index]);
    }
}

TRIAL(spi_polled) {
    start_spi(MASTER | SOFT_SELECT | ENABLED | 3);
    write_and_read(by_polling);
}

static void on_frame(void) {
    bytes[done] = SPI1_DR;
    if (++done <= LENGTH) {
        SPI1_DR = bytes[done];
    }
}

static void by_interrupt(unsigned count) {
    done = 0;
    SPI1_DR = bytes[0];
    AWAIT(done == count)
}

TRIAL(spi_interrupt) {
    start_spi(MASTER | SOFT_SELECT | ENABLED | 3);
    handlers[16 + 35] = on_frame;
    enable_irq(35, 0);
    SPI1_CR2 = BIT(6);
    write_and_read(by_interrupt);
}

static void by_dma(unsigned count) {
    for (unsigned sends = 0; sends < 2; sends++) {
        Stream *const stream = STREAM(2, 3 * sends);
        stream->peripheral = (uint32_t)&SPI1_DR;
        stream->memory = (uint32_t)bytes;
        stream->count = count;
        stream->control = 3 << 25 | BIT(10) | sends << 6 | 1;
    }
    AWAIT(STREAM(2, 0)->count == 0)
}

TRIAL(spi_dma) {
    start_spi(MASTER | SOFT_SELECT | ENABLED | 3);
    SPI1_CR2 = 3;
    write_and_read(by_dma);
}

static void by_halfwords(unsigned count) {
    for (unsigned index = 0; index < count; index += 2) {
        const uint32_t frame = exchange(bytes[index] << 8 | bytes[index + 1]);
        bytes[index] = frame >> 8;
        bytes[index + 1] = frame;
    }
}

TRIAL(spi_halfwords) {
    start_spi(MASTER | SOFT_SELECT | ENABLED | BIT(11) | 3);
    write_and_read(by_halfwords);
}

static void by_enabling(unsigned count) {
    SPI1_CR1 |= ENABLED;
    by_polling(count);
    SPI1_CR1 &= ~ENABLED;
}

TRIAL(spi_hardware_select) {
    start_spi(MASTER | 3);
    SPI1_CR2 = BIT(2);
    GPIOA_MODER ^= 3 << 8;
    write_and_read(by_enabling);
}

static void by_banging(unsigned count) {
    for (unsigned bit = 0; bit < 8 * count; bit++) {
        GPIOA_BSRR = BIT(5) << 16 | BIT(7) << (bytes[bit / 8] & 0x80 ? 0 : 16);
        spin(10);
        GPIOA_BSRR = BIT(5);
        bytes[bit / 8] = bytes[bit / 8] << 1 | (GPIOA_IDR >> 6 & 1);
        spin(10);
    }
}

TRIAL(spi_banged) {
    start_clocks();
    GPIOA_BSRR = BIT(4) | BIT(5);
    GPIOA_MODER |= 1 << 8 | 1 << 10 | 1 << 14;
    write_and_read(by_banging);
}

TRIAL(spi_frame_time) {
    start_spi(MASTER | SOFT_SELECT | ENABLED);
    const uint32_t start = DWT_CYCCNT;
    exchange(0);
    note(DWT_CYCCNT - start);
}

TRIAL(spi_overrun) {
    start_spi(MASTER | SOFT_SELECT | ENABLED);
    SPI1_DR = 1;
    SPI1_DR = 2;
    note(SPI1_SR);
    AWAIT(!(SPI1_SR & BIT(7)))
    note(SPI1_SR);
    (void)SPI1_DR;
    (void)SPI1_SR;
    note(SPI1_SR);
}

TRIAL(spi_two_selects) {
    start_spi(MASTER | SOFT_SELECT | ENABLED);
    GPIOB_MODER |= 1;
    selected(by_polling, 2);
}

static void by_hurrying(unsigned count) {
    for (unsigned index = 0; index < count; index++) {
        SPI1_DR = bytes[index];
        AWAIT(SPI1_SR & 2)
    }
    spin(50);
}

TRIAL(spi_hurried) {
    start_spi(MASTER | SOFT_SELECT | ENABLED);
    selected(by_hurrying, 2);
    AWAIT(!(SPI1_SR & BIT(7)))
}

static void set_register(uint8_t address, uint8_t value) {
    bytes[0] = address;
    bytes[1] = value;
    selected(by_polling, 2);
}

static void on_data_ready(void) {
    EXTI_PR = BIT(4);
    bytes[0] = 0x3B | 0x80;
    selected(by_dma, 15);
    if (note_count < 64) {
        note(DWT_CYCCNT);
    }
}

/* The sensor samples at 8 kHz over LENGTH, and pulses PC4. The core spins in between. */
TRIAL(data_ready) {
    start_spi(MASTER | SOFT_SELECT | ENABLED | 3);
    set_register(0x6B, 1);
    set_register(0x19, LENGTH - 1);
    set_register(0x38, 1);
    SPI1_CR1 &= ~(5 << 3);
    SPI1_CR2 = 3;
    SYSCFG_EXTICR2 = 2;
    EXTI_RTSR = EXTI_IMR = BIT(4);
    handlers[16 + 10] = on_data_ready;
    enable_irq(10, 0);
    AWAIT(0)
}

TRIAL(data_ready_asleep) {
    SCR = BIT(1); /* sleep on exit */
    data_ready();
}

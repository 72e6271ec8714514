/* Each way to write LENGTH registers over I2C and to read them back, after RM0090 27.3.3. */
#include "buses.h"

enum {
    START = BIT(8),
    STOP = BIT(9),
    ACK = BIT(10),
    POS = BIT(11)
};
enum {
    SB = 1,
    ADDR = 2,
    BTF = 4,
    RECEIVED = BIT(6),
    ARLO = BIT(9),
    AF = BIT(10),
    BUSY = 2
};
enum {
    WRITE = 0xD0,
    READ = 0xD1,
    SCL = BIT(6),
    SDA = BIT(7)
};

static volatile uint8_t bytes[16];
static volatile unsigned done;

static void start_i2c(void) {
    start_clocks();
    GPIOB_OTYPER = SCL | SDA;
    GPIOB_AFRL = 0x44000000;
    GPIOB_MODER |= 0xA << 12;
    I2C1_CR2 = 42;
    I2C1_CCR = BIT(15) | 35; /* 400 kHz */
    I2C1_CR1 = 1;
}

static void address(uint8_t byte) {
    I2C1_CR1 |= START | ACK;
    AWAIT(I2C1_SR1 & SB)
    I2C1_DR = byte;
    AWAIT(I2C1_SR1 & (ADDR | AF))
}

static void send(uint8_t byte) {
    I2C1_DR = byte;
    AWAIT(I2C1_SR1 & (BTF | ARLO))
}

static void point(void) {
    address(WRITE);
    (void)I2C1_SR2;
    send(SCRATCH);
}

static void stop(void) {
    I2C1_CR1 |= STOP;
    AWAIT(!(I2C1_SR2 & BUSY))
}

static void write_and_turn_round(void) {
    start_i2c();
    point();
    for (unsigned index = 0; index < LENGTH; index++) {
        send(PATTERN(index));
    }
    stop();
    point();
    address(READ);
}

TRIAL(i2c_polled) {
    write_and_turn_round();
    if (LENGTH <= 2) {
        I2C1_CR1 = 1 | (LENGTH == 2 ? POS : 0);
    }
    (void)I2C1_SR2;
    for (unsigned left = LENGTH; left > 0; left--) {
        AWAIT(LENGTH == 1 || (I2C1_SR1 & (left == 2 || left == 3 ? BTF : RECEIVED)))
        I2C1_CR1 &= left == 3 ? ~ACK : ~0;
        if (left == 2 || LENGTH == 1) {
            stop();
        }
        bytes[LENGTH - left] = I2C1_DR;
    }
    note_all(bytes);
}

static void on_event(void) {
    if (I2C1_SR1 & ADDR) {
        (void)I2C1_SR2;
    } else {
        bytes[done++] = I2C1_DR;
    }
    if (done == LENGTH - 1) {
        I2C1_CR1 = 1 | STOP;
    }
}

TRIAL(i2c_interrupt) {
    write_and_turn_round();
    handlers[16 + 31] = on_event;
    I2C1_CR2 |= BIT(9) | BIT(10);
    enable_irq(31, 0);
    AWAIT(done == LENGTH && !(I2C1_SR2 & BUSY))
    note_all(bytes);
}

TRIAL(i2c_dma) {
    write_and_turn_round();
    Stream *const stream = STREAM(1, 5);
    stream->peripheral = (uint32_t)&I2C1_DR;
    stream->memory = (uint32_t)bytes;
    stream->count = LENGTH;
    stream->control = 1 << 25 | BIT(10) | 1;
    I2C1_CR2 |= BIT(11) | BIT(12);
    (void)I2C1_SR2;
    AWAIT(stream->count == 0)
    spin(2000); /* a late STOP costs no further byte */
    stop();
    note_all(bytes);
}

TRIAL(i2c_address_time) {
    start_i2c();
    const uint32_t start = DWT_CYCCNT;
    address(WRITE);
    note(DWT_CYCCNT - start);
    note(I2C1_SR1);
}

/* Notes each change of BUSY and of the two pins. */
TRIAL(i2c_watch) {
    start_i2c();
    for (uint32_t last = 0;;) {
        const uint32_t now = (I2C1_SR2 & BUSY) | (GPIOB_IDR & (SCL | SDA));
        if (now != last && now == ((I2C1_SR2 & BUSY) | (GPIOB_IDR & (SCL | SDA)))) {
            note(last = now);
        }
    }
}

/* Writes until the controller loses the bus. */
TRIAL(i2c_long_write) {
    start_i2c();
    point();
    for (unsigned count = 0; count < 200 && !(I2C1_SR1 & ARLO); count++) {
        send(0);
    }
    note(I2C1_SR1 & ARLO);
}

static void set_line(uint32_t line, int level) {
    GPIOB_BSRR = level ? line : line << 16;
    spin(40);
}

/* Eight bits and the acknowledge. */
static unsigned bang(unsigned bits) {
    for (unsigned count = 0; count < 9; count++) {
        set_line(SDA, bits & 0x100);
        set_line(SCL, 1);
        bits = bits << 1 | (GPIOB_IDR >> 7 & 1);
        set_line(SCL, 0);
    }
    return bits & 0x1FF;
}

static void bang_condition(int starts) {
    set_line(SDA, starts);
    set_line(SCL, 1);
    set_line(SDA, !starts);
    set_line(SCL, !starts);
}

static void bang_pointer(void) {
    bang_condition(1);
    bang(WRITE << 1 | 1);
    bang(SCRATCH << 1 | 1);
}

TRIAL(i2c_banged) {
    start_clocks();
    GPIOB_BSRR = GPIOB_OTYPER = SCL | SDA;
    GPIOB_MODER |= 5 << 12;
    bang_pointer();
    for (unsigned index = 0; index < LENGTH; index++) {
        bang(PATTERN(index) << 1 | 1);
    }
    bang_condition(0);
    bang_pointer();
    bang_condition(1);
    bang(READ << 1 | 1);
    for (unsigned left = LENGTH; left > 0; left--) {
        note(bang(0x1FE | (left == 1)) >> 1);
    }
    bang_condition(0);
}

#include "i2c.h"

#define ERRORS 0xDF00u

static bool is_held(Peripheral *self) {
    const I2c *const i2c = self->state;
    return i2c_bus_is_held(self->board, &i2c->link, LINE_CLOCK) ||
           i2c_bus_is_held(self->board, &i2c->link, LINE_DATA);
}

/* Acts on the flags: the next step, requests for DMA, and the two interrupt lines. */
static void signal_flags(Peripheral *self) {
    I2c *const i2c = self->state;
    const uint32_t enables = REGISTER(i2c, I2C1_CR2);
    const uint16_t *const status = &REGISTER(i2c, I2C1_SR1);
    i2c_go_on(self);
    if (i2c->is_serving_dma) {
        return;
    }
    i2c->is_serving_dma = true;
    for (unsigned room = 2; room > 0 && (enables & I2C1_CR2_DMAEN); room--) {
        if (*status & (I2C1_SR1_RxNE | I2C1_SR1_TxE) && !(*status & I2C1_SR1_ADDR)) {
            peripheral_request_dma(self, !(*status & I2C1_SR1_RxNE));
        }
    }
    i2c->is_serving_dma = false;
    const uint32_t events = I2C1_SR1_SB | I2C1_SR1_ADDR | I2C1_SR1_BTF |
                            (enables & I2C1_CR2_ITBUFEN ? I2C1_SR1_RxNE | I2C1_SR1_TxE : 0);
    peripheral_set_line(self, 0, (enables & I2C1_CR2_ITEVTEN) && (*status & events));
    peripheral_set_line(self, 1, (enables & I2C1_CR2_ITERREN) && (*status & ERRORS));
}

static void find_pins(Peripheral *self) {
    ((I2c *)self->state)->link = (Link){
        .hz = ((I2c *)self->state)->link.hz,
        .controller = self->place->number,
        .clock = peripheral_pin(self, SIGNAL_SCL),
        .data = peripheral_pin(self, SIGNAL_SDA),
        .input = NO_PIN,
        .is_i2c = true,
    };
}

static void on_reset(Peripheral *self) {
    *(I2c *)self->state = (I2c){.registers[I2C1_TRISE / 4] = 2};
    find_pins(self);
    i2c_let_go(self);
}

static void take_data(I2c *i2c) {
    REGISTER(i2c, I2C1_SR1) &= ~(I2C1_SR1_BTF | (i2c->has_overflow ? 0 : I2C1_SR1_RxNE));
    REGISTER(i2c, I2C1_DR) = i2c->has_overflow ? i2c->shifting : REGISTER(i2c, I2C1_DR);
    i2c->has_overflow = false;
}

/* Clearing ADDR sets off the first byte to be received, even if a STOP is already asked for. */
static void clear_address_flag(I2c *i2c) {
    REGISTER(i2c, I2C1_SR1) &= ~I2C1_SR1_ADDR;
    i2c->seen = 0;
    i2c->step = i2c->next == I2C_RECEIVE ? I2C_RECEIVE : i2c->step;
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    I2c *const i2c = self->state;
    const uint32_t offset = access->offset;
    uint32_t value = offset / 4 < COUNT(i2c->registers) ? REGISTER(i2c, offset) : 0;
    if (offset == I2C1_SR1) {
        i2c->seen = (uint16_t)value;
    } else if (offset == I2C1_SR2) {
        value |= is_held(self) ? I2C1_SR2_BUSY : 0;
        if (i2c->seen & REGISTER(i2c, I2C1_SR1) & I2C1_SR1_ADDR) {
            clear_address_flag(i2c);
            signal_flags(self);
        }
    } else if (offset == I2C1_DR) {
        take_data(i2c);
        signal_flags(self);
    }
    return value;
}

static void write_control(Peripheral *self, uint16_t value) {
    I2c *const i2c = self->state;
    const bool was_on = REGISTER(i2c, I2C1_CR1) & I2C1_CR1_PE;
    const bool is_master = (REGISTER(i2c, I2C1_SR2) & I2C1_SR2_MSL) || i2c->step != I2C_NOTHING;
    if (value & I2C1_CR1_SWRST) {
        on_reset(self);
        value = I2C1_CR1_SWRST;
    } else if (was_on && !(value & I2C1_CR1_PE)) {
        i2c->has_overflow = false;
        i2c_let_go(self);
        REGISTER(i2c, I2C1_SR1) = 0;
        value &= ~(I2C1_CR1_START | I2C1_CR1_STOP | I2C1_CR1_ACK | I2C1_CR1_POS);
    }
    REGISTER(i2c, I2C1_CR1) = is_master ? value : value & ~I2C1_CR1_STOP;
}

static void on_write(Peripheral *self, const Access *access) {
    I2c *const i2c = self->state;
    const uint32_t offset = access->offset;
    if (offset == I2C1_CR1) {
        write_control(self, (uint16_t)merged(REGISTER(i2c, offset), access));
    } else if (offset == I2C1_SR1) {
        REGISTER(i2c, offset) &= ~(~access->value & access->lanes & ERRORS);
    } else if (offset == I2C1_DR) {
        REGISTER(i2c, I2C1_DR) = access->value & 0xFF;
        REGISTER(i2c, I2C1_SR1) &= ~(I2C1_SR1_SB | I2C1_SR1_BTF | I2C1_SR1_TxE | I2C1_SR1_RxNE);
        i2c->has_data = true;
        i2c->has_overflow = false;
    } else if (offset != I2C1_SR2 && offset / 4 < COUNT(i2c->registers)) {
        REGISTER(i2c, offset) = (uint16_t)merged(REGISTER(i2c, offset), access);
    }
    signal_flags(self);
}

static void on_alarm(Peripheral *self, unsigned alarm) {
    (void)alarm;
    i2c_end_step(self);
    signal_flags(self);
}

static void on_notice(Peripheral *self, Notice notice) {
    if (notice == NOTICE_WIRING_CHANGED) {
        find_pins(self);
    } else if (notice == NOTICE_DMA_READY || notice == NOTICE_LINE_HELD) {
        signal_flags(self);
    }
}

const PeripheralKind i2c_kind = {
    .state_bytes = sizeof(I2c),
    .alarms = 1,
    .data_offset = I2C1_DR,
    .survives_no_clock = true,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
    .ring = on_alarm,
    .notice = on_notice,
};

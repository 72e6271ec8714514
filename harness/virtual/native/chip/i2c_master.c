#include "i2c.h"

static uint64_t bit_cycles(const Peripheral *self) {
    const uint32_t setting = REGISTER((const I2c *)self->state, I2C1_CCR);
    const unsigned parts = !(setting & I2C1_CCR_F_S) ? 2 : setting & I2C1_CCR_DUTY ? 25 : 3;
    const unsigned part = FIELD(setting, 0, 12);
    return (uint64_t)peripheral_bus_divider(self) * parts * (part != 0 ? part : 1);
}

static bool is_held(Peripheral *self, Line line) {
    return i2c_bus_is_held(self->board, &((I2c *)self->state)->link, line);
}

static I2cStep step_to_take(Peripheral *self) {
    const I2c *const i2c = self->state;
    const uint32_t control = REGISTER(i2c, I2C1_CR1);
    const bool awaits_firmware = REGISTER(i2c, I2C1_SR1) & I2C1_SR1_ADDR;
    if (!(REGISTER(i2c, I2C1_SR2) & I2C1_SR2_MSL)) {
        return (control & I2C1_CR1_START) && !is_held(self, LINE_DATA) ? I2C_START : I2C_NOTHING;
    }
    if (i2c->next == I2C_RECEIVE && awaits_firmware) {
        return I2C_NOTHING;
    }
    if (control & (I2C1_CR1_STOP | I2C1_CR1_START)) {
        return control & I2C1_CR1_STOP ? I2C_STOP : I2C_START;
    }
    const bool is_ready = i2c->next == I2C_RECEIVE ? !i2c->has_overflow : i2c->has_data;
    return is_ready && !awaits_firmware ? i2c->next : I2C_NOTHING;
}

void i2c_go_on(Peripheral *self) {
    I2c *const i2c = self->state;
    if (!(REGISTER(i2c, I2C1_CR1) & I2C1_CR1_PE) || peripheral_awaits(self, 0) ||
        is_held(self, LINE_CLOCK)) {
        return;
    }
    if (i2c->step == I2C_NOTHING) { /* else it is one that a held clock has put off */
        i2c->step = step_to_take(self);
        if (i2c->step == I2C_ADDRESS || i2c->step == I2C_SEND) {
            i2c->shifting = (uint8_t)REGISTER(i2c, I2C1_DR);
            i2c->has_data = false;
            REGISTER(i2c, I2C1_SR1) |= i2c->step == I2C_SEND ? I2C1_SR1_TxE : 0;
        }
    }
    if (i2c->step != I2C_NOTHING) {
        const bool is_byte = i2c->step != I2C_START && i2c->step != I2C_STOP;
        peripheral_alarm_in_cycles(self, 0, is_byte ? 9 * bit_cycles(self) : bit_cycles(self) / 2);
    }
}

/* What was received stays to be read. */
static void end_transfer(Peripheral *self) {
    I2c *const i2c = self->state;
    REGISTER(i2c, I2C1_SR1) &=
        ~(I2C1_SR1_SB | I2C1_SR1_ADDR | I2C1_SR1_TxE | (i2c->has_overflow ? 0 : I2C1_SR1_BTF));
    REGISTER(i2c, I2C1_SR2) = 0;
    i2c->has_data = false;
    i2c->next = I2C_NOTHING;
    i2c_bus_release(self->board, &i2c->link);
}

void i2c_let_go(Peripheral *self) {
    I2c *const i2c = self->state;
    peripheral_cancel(self, 0);
    i2c->step = I2C_NOTHING;
    REGISTER(i2c, I2C1_CR1) &= ~I2C1_CR1_STOP;
    end_transfer(self);
}

static void end_start(Peripheral *self) {
    I2c *const i2c = self->state;
    if (i2c->link.clock == NO_PIN || i2c->link.data == NO_PIN) {
        peripheral_report_pin(self, i2c->link.clock == NO_PIN ? SIGNAL_SCL : SIGNAL_SDA);
    }
    end_transfer(self);
    REGISTER(i2c, I2C1_CR1) &= ~I2C1_CR1_START;
    REGISTER(i2c, I2C1_SR1) |= I2C1_SR1_SB;
    REGISTER(i2c, I2C1_SR2) = I2C1_SR2_MSL | I2C1_SR2_BUSY;
    i2c->next = I2C_ADDRESS;
    i2c->link.hz = peripheral_clocks(self)->core_hz / (double)bit_cycles(self);
}

static void end_sending(Peripheral *self, bool is_address) {
    I2c *const i2c = self->state;
    uint16_t *const status = &REGISTER(i2c, I2C1_SR1);
    if (is_held(self, LINE_DATA)) {
        *status |= I2C1_SR1_ARLO;
        i2c_let_go(self);
    } else if (!(is_address ? i2c_bus_address : i2c_bus_write)(self->board, &i2c->link,
                                                               i2c->shifting)) {
        *status |= I2C1_SR1_AF;
        i2c->next = I2C_NOTHING;
    } else if (!is_address) {
        *status |= i2c->has_data ? 0 : I2C1_SR1_BTF;
    } else if (i2c->shifting & 1) {
        *status |= I2C1_SR1_ADDR;
        i2c->next = I2C_RECEIVE;
    } else {
        *status |= I2C1_SR1_ADDR | (i2c->has_data ? 0 : I2C1_SR1_TxE);
        REGISTER(i2c, I2C1_SR2) |= I2C1_SR2_TRA;
        i2c->next = I2C_SEND;
    }
}

/* A target falls silent when a byte is not acknowledged, but only DMA's last stops the clock. */
static void end_receiving(Peripheral *self) {
    I2c *const i2c = self->state;
    const uint32_t control = REGISTER(i2c, I2C1_CR1);
    const uint32_t counted = I2C1_CR2_DMAEN | I2C1_CR2_LAST;
    const bool is_last =
        (REGISTER(i2c, I2C1_CR2) & counted) == counted && peripheral_dma_left(self, false) == 1;
    const uint8_t byte = i2c_bus_read(self->board, &i2c->link);
    i2c->shifting = is_held(self, LINE_DATA) ? 0 : byte;
    if (is_last || !(control & I2C1_CR1_POS ? i2c->earlier_ack : control & I2C1_CR1_ACK)) {
        i2c_bus_release(self->board, &i2c->link);
        i2c->next = is_last ? I2C_NOTHING : I2C_RECEIVE;
    }
    i2c->has_overflow = REGISTER(i2c, I2C1_SR1) & I2C1_SR1_RxNE;
    REGISTER(i2c, I2C1_SR1) |= i2c->has_overflow ? I2C1_SR1_BTF : I2C1_SR1_RxNE;
    REGISTER(i2c, I2C1_DR) = i2c->has_overflow ? REGISTER(i2c, I2C1_DR) : i2c->shifting;
}

void i2c_end_step(Peripheral *self) {
    I2c *const i2c = self->state;
    const I2cStep step = i2c->step;
    if (is_held(self, LINE_CLOCK)) {
        return;
    }
    i2c->step = I2C_NOTHING;
    if (step == I2C_START) {
        end_start(self);
    } else if (step == I2C_STOP) {
        i2c_let_go(self);
    } else if (step == I2C_RECEIVE) {
        end_receiving(self);
    } else {
        end_sending(self, step == I2C_ADDRESS);
    }
    i2c->earlier_ack = REGISTER(i2c, I2C1_CR1) & I2C1_CR1_ACK;
}

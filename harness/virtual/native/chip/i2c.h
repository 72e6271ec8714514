/* I2C as the only master, with 7-bit addresses: registers in i2c.c, the wire in i2c_master.c. */
#ifndef VIRTUAL_I2C_H
#define VIRTUAL_I2C_H

#include "link.h"
#include "peripheral.h"

enum {
    I2C1_CR1 = 0x00,
    I2C1_CR2 = 0x04,
    I2C1_DR = 0x10,
    I2C1_SR1 = 0x14,
    I2C1_SR2 = 0x18,
    I2C1_CCR = 0x1C,
    I2C1_TRISE = 0x20,
};

enum {
    SIGNAL_SCL,
    SIGNAL_SDA,
};

#define I2C1_CR1_PE BIT(0)
#define I2C1_CR1_START BIT(8)
#define I2C1_CR1_STOP BIT(9)
#define I2C1_CR1_ACK BIT(10)
#define I2C1_CR1_POS BIT(11)
#define I2C1_CR1_SWRST BIT(15)
#define I2C1_CR2_ITERREN BIT(8)
#define I2C1_CR2_ITEVTEN BIT(9)
#define I2C1_CR2_ITBUFEN BIT(10)
#define I2C1_CR2_DMAEN BIT(11)
#define I2C1_CR2_LAST BIT(12)
#define I2C1_SR1_SB BIT(0)
#define I2C1_SR1_ADDR BIT(1)
#define I2C1_SR1_BTF BIT(2)
#define I2C1_SR1_RxNE BIT(6)
#define I2C1_SR1_TxE BIT(7)
#define I2C1_SR1_ARLO BIT(9)
#define I2C1_SR1_AF BIT(10)
#define I2C1_SR2_MSL BIT(0)
#define I2C1_SR2_BUSY BIT(1)
#define I2C1_SR2_TRA BIT(2)
#define I2C1_CCR_DUTY BIT(14)
#define I2C1_CCR_F_S BIT(15)
#define REGISTER(i2c, offset) ((i2c)->registers[(offset) / 4])

/* What is on the wire, or comes next unless the firmware asks for a START or STOP. */
typedef enum {
    I2C_NOTHING,
    I2C_START,
    I2C_ADDRESS,
    I2C_SEND,
    I2C_RECEIVE,
    I2C_STOP,
} I2cStep;

typedef struct {
    uint16_t registers[I2C1_TRISE / 4 + 2];
    uint16_t seen; /* SR1 when it was last read: the first half of clearing ADDR */
    I2cStep step;
    I2cStep next;
    uint8_t shifting;
    bool has_data;     /* DR holds a byte to send */
    bool has_overflow; /* `shifting` holds a received byte, for which DR has no room */
    bool earlier_ack;  /* CR1.ACK as the last byte ended, which counts with POS */
    bool is_serving_dma;
    Link link;
} I2c;

extern const PeripheralKind i2c_kind;

/* Begins the next step, if the wire is free and the firmware has done its part. */
void i2c_go_on(Peripheral *self);
void i2c_end_step(Peripheral *self);

/* Gives up the bus and any transfer. */
void i2c_let_go(Peripheral *self);

#endif

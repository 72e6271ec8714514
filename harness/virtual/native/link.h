/* What an SPI or I2C controller sees of the wires that leave the chip. */
#ifndef VIRTUAL_LINK_H
#define VIRTUAL_LINK_H

#include "device.h"

#define CONTROLLER_LIMIT 6

/* The master's end of a bus. */
typedef struct {
    double hz;
    uint8_t controller; /* as in SPI2; from CONTROLLER_LIMIT on, a bit-banged bus */
    uint8_t clock;      /* pins, or NO_PIN */
    uint8_t data;       /* MOSI or SDA */
    uint8_t input;      /* MISO */
    uint8_t mode;       /* of SPI */
    bool is_i2c;
} Link;

typedef enum {
    LINE_CLOCK,
    LINE_DATA,
    LINE_COUNT,
} Line;

/* Eight clocks have passed. Gives what came in meanwhile. */
uint8_t spi_bus_exchange(Board *board, const Link *link, uint8_t byte);

/* The first two say whether the byte was acknowledged. */
bool i2c_bus_address(Board *board, const Link *link, uint8_t byte);
bool i2c_bus_write(Board *board, const Link *link, uint8_t byte);
uint8_t i2c_bus_read(Board *board, const Link *link);

/* The transfer is over, if there was one. */
void i2c_bus_release(Board *board, const Link *link);

/* Whether a fault holds this line low. A change comes with NOTICE_LINE_HELD. */
bool i2c_bus_is_held(Board *board, const Link *link, Line line);

#endif

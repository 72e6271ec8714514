/* The level on each pin. Whatever pulls low wins, and a pin that nothing drives reads low. */
#ifndef VIRTUAL_PINS_H
#define VIRTUAL_PINS_H

#include "chip_facts.h"
#include "device.h"

#define PORT_COUNT 9
#define PIN_COUNT (16 * PORT_COUNT)

typedef enum {
    DRIVER_PORT,       /* a GPIO output */
    DRIVER_CONTROLLER, /* an alternate function */
    DRIVER_PULL_UP,    /* inside the chip, or taken for granted on an open drain */
    DRIVER_RESISTOR,   /* on the board */
    DRIVER_SENSOR,
    DRIVER_FAULT,
    DRIVER_COUNT,
} Driver;

typedef enum {
    DRIVE_LOW,
    DRIVE_HIGH,
    DRIVE_NOTHING,
} Drive;

typedef struct {
    uint16_t low[DRIVER_COUNT];
    uint16_t high[DRIVER_COUNT];
    uint16_t levels;
} Port;

typedef struct {
    Port ports[PORT_COUNT];
    uint8_t functions[PIN_COUNT]; /* the alternate one, or NO_FUNCTION */
} Pins;

/* These two take NO_PIN as well. */
bool pins_level(const Board *board, unsigned pin);
void pins_drive(Board *board, unsigned pin, Driver driver, Drive drive);

/* Works out a port's levels from its drivers, and tells those who listen. */
void pins_settle(Board *board, unsigned port);

#endif

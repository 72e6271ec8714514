#include "board.h"
#include "chip/exti.h"

bool pins_level(const Board *board, unsigned pin) {
    return pin < PIN_COUNT && FIELD(board->pins.ports[pin / 16].levels, pin % 16, 1);
}

void pins_drive(Board *board, unsigned pin, Driver driver, Drive drive) {
    if (pin >= PIN_COUNT) {
        return;
    }
    Port *const port = &board->pins.ports[pin / 16];
    const uint16_t bit = (uint16_t)BIT(pin % 16);
    port->low[driver] = (port->low[driver] & ~bit) | (drive == DRIVE_LOW ? bit : 0);
    port->high[driver] = (port->high[driver] & ~bit) | (drive == DRIVE_HIGH ? bit : 0);
    pins_settle(board, pin / 16);
}

void pins_settle(Board *board, unsigned number) {
    Port *const port = &board->pins.ports[number];
    uint16_t low = 0;
    uint16_t high = 0;
    for (Driver driver = 0; driver < DRIVER_COUNT; driver++) {
        low |= port->low[driver];
        high |= port->high[driver];
    }
    const uint16_t rose = high & ~low & ~port->levels;
    const uint16_t fell = ~(high & ~low) & port->levels;
    if (rose | fell) {
        port->levels ^= rose | fell;
        exti_see_edges(board->peripherals.exti, number, rose, fell);
        spi_bus_watch(board, number, rose);
        i2c_bits_watch(board, number, rose, fell);
    }
}

unsigned pins_armed_edges(Board *board, unsigned pin) {
    return exti_edges_of(board->peripherals.exti, pin);
}

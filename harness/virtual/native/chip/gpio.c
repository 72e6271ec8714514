/* An I/O port. An open drain is taken to have a pull-up on the board. */
#include "system.h"

enum {
    GPIOA_MODER = 0x00,
    GPIOA_OTYPER = 0x04,
    GPIOA_OSPEEDR = 0x08,
    GPIOA_PUPDR = 0x0C,
    GPIOA_IDR = 0x10,
    GPIOA_ODR = 0x14,
    GPIOA_BSRR = 0x18,
    GPIOA_AFRL = 0x20,
};

enum {
    MODE_OUTPUT = 1,
    MODE_ALTERNATE = 2,
    PULL_UP = 1,
};

typedef struct {
    uint32_t registers[10];
    uint16_t outputs; /* these two are worked out from the registers */
    uint16_t pulled_up;
} Gpio;

static void drive_pins(Peripheral *self) {
    const Gpio *const gpio = self->state;
    const uint32_t wanted = gpio->registers[GPIOA_ODR / 4];
    const uint32_t open_drains = gpio->registers[GPIOA_OTYPER / 4];
    system_drive_port(self, gpio->outputs & ~wanted, gpio->outputs & wanted & ~open_drains,
                      gpio->pulled_up);
}

/* Says whether a pin has another alternate function now. */
static bool configure_pins(Peripheral *self) {
    Gpio *const gpio = self->state;
    const uint32_t *const registers = gpio->registers;
    bool is_rewired = false;
    gpio->outputs = gpio->pulled_up = 0;
    for (unsigned number = 0; number < 16; number++) {
        const unsigned mode = FIELD(registers[GPIOA_MODER / 4], 2 * number, 2);
        const unsigned function =
            FIELD(registers[GPIOA_AFRL / 4 + number / 8], 4 * (number % 8), 4);
        const bool is_pulled_up = FIELD(registers[GPIOA_PUPDR / 4], 2 * number, 2) == PULL_UP ||
                                  FIELD(registers[GPIOA_OTYPER / 4], number, 1);
        gpio->outputs |= (mode == MODE_OUTPUT) << number;
        gpio->pulled_up |= is_pulled_up << number;
        is_rewired |= system_set_function(self, 16 * self->place->number + number,
                                          mode == MODE_ALTERNATE ? function : NO_FUNCTION);
    }
    return is_rewired;
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    const Gpio *const gpio = self->state;
    if (access->offset == GPIOA_IDR) {
        return system_port_levels(self);
    }
    return access->offset < sizeof gpio->registers ? gpio->registers[access->offset / 4] : 0;
}

static void on_write(Peripheral *self, const Access *access) {
    Gpio *const gpio = self->state;
    uint32_t *const output = &gpio->registers[GPIOA_ODR / 4];
    if (access->offset == GPIOA_BSRR) {
        *output = ((*output & ~(access->value >> 16)) | access->value) & 0xFFFF;
    } else if (access->offset == GPIOA_ODR) {
        *output = merged(*output, access) & 0xFFFF;
    } else if (access->offset < sizeof gpio->registers) {
        uint32_t *const value = &gpio->registers[access->offset / 4];
        *value = merged(*value, access);
    }
    const bool is_rewired =
        access->offset != GPIOA_BSRR && access->offset != GPIOA_ODR && configure_pins(self);
    drive_pins(self);
    if (is_rewired) {
        if (!system_carries_swd(self)) {
            VIOLATION(self->board, "swd-pins", 0);
        }
        system_notify(self, NOTICE_WIRING_CHANGED);
    }
}

static void on_reset(Peripheral *self) {
    static const Gpio WITH_DEBUG_PINS[] = {
        {.registers = {[GPIOA_MODER / 4] = 0xA8000000,
                       [GPIOA_OSPEEDR / 4] = 0x0C000000,
                       [GPIOA_PUPDR / 4] = 0x64000000}},
        {.registers = {[GPIOA_MODER / 4] = 0x280,
                       [GPIOA_OSPEEDR / 4] = 0xC0,
                       [GPIOA_PUPDR / 4] = 0x100}},
    };
    const unsigned port = self->place->number;
    *(Gpio *)self->state = port < COUNT(WITH_DEBUG_PINS) ? WITH_DEBUG_PINS[port] : (Gpio){0};
    configure_pins(self);
    drive_pins(self);
}

const PeripheralKind gpio_kind = {
    .state_bytes = sizeof(Gpio),
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
};

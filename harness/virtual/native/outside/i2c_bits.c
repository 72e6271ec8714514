/* I2C that the firmware bangs on two pins. Any two that make a START are tried as a bus, so that
 * the log shows one to which nothing is wired. */
#include "board.h"

static void give_bit(Board *board, const BangedI2c *bus, bool bit) {
    pins_drive(board, bus->link.data, DRIVER_SENSOR, bit ? DRIVE_NOTHING : DRIVE_LOW);
}

static bool is_driven(const Board *board, unsigned pin) {
    const Port *const port = &board->pins.ports[pin / 16];
    return (port->low[DRIVER_PORT] | port->high[DRIVER_PORT]) & BIT(pin % 16);
}

/* Only a master that lets go of SDA for the acknowledge proves two pins to be a bus. */
static void on_ninth_rise(Board *board, BangedI2c *bus) {
    if (!bus->is_known) {
        bus->is_known = bus->byte > 1 && !is_driven(board, bus->link.data);
        if (!bus->is_known) {
            bus->stage = BANGED_IDLE;
            return;
        }
        i2c_bus_address(board, &bus->link, bus->byte);
    }
    if (bus->stage == BANGED_ADDRESS) {
        bus->stage = bus->byte & 1 ? BANGED_READING : BANGED_WRITING;
    } else if (bus->stage == BANGED_READING && bus->data) {
        bus->stage = BANGED_IDLE;
        i2c_bus_release(board, &bus->link);
    }
}

static void on_rise(Board *board, BangedI2c *bus) {
    if (++bus->bits == 9) {
        on_ninth_rise(board, bus);
    } else if (bus->stage != BANGED_READING) {
        bus->byte = (uint8_t)(bus->byte << 1 | bus->data);
    }
    if (bus->stage == BANGED_ADDRESS && bus->bits == 1) {
        bus->began = outside_now(board);
    } else if (bus->stage == BANGED_ADDRESS && bus->bits == 8) {
        bus->link.hz = 7 / (outside_now(board) - bus->began);
    }
}

static bool acknowledges(Board *board, const BangedI2c *bus) {
    if (!bus->is_known || bus->stage == BANGED_READING) {
        return false;
    }
    return bus->stage == BANGED_ADDRESS ? i2c_bus_address(board, &bus->link, bus->byte)
                                        : i2c_bus_write(board, &bus->link, bus->byte);
}

static void on_fall(Board *board, BangedI2c *bus) {
    bus->bits %= 9;
    if (bus->bits == 8) {
        give_bit(board, bus, !acknowledges(board, bus));
    } else if (bus->stage == BANGED_READING) {
        bus->byte = bus->bits == 0 ? i2c_bus_read(board, &bus->link) : bus->byte;
        give_bit(board, bus, FIELD(bus->byte, 7 - bus->bits, 1));
    } else if (bus->is_known) {
        give_bit(board, bus, true);
    }
}

/* If both lines change at once, the data changes while the clock is low. */
static void follow(Board *board, BangedI2c *bus) {
    const bool clock = pins_level(board, bus->link.clock);
    const bool data = pins_level(board, bus->link.data);
    const bool clock_changed = clock != bus->clock;
    const bool data_changed = data != bus->data;
    bus->clock = clock;
    bus->data = data;
    if (clock_changed && bus->stage != BANGED_IDLE) {
        (clock ? on_rise : on_fall)(board, bus);
    } else if (!clock_changed && clock && data_changed) {
        bus->stage = data ? BANGED_IDLE : BANGED_ADDRESS;
        bus->bits = 0;
        i2c_bus_release(board, &bus->link);
    }
}

/* The entry for these pins: the one that has them, a new one, or that of an earlier guess. */
static BangedI2c *entry_for(Board *board, uint8_t clock, uint8_t data, BangedStage stage) {
    Outside *const outside = &board->outside;
    for (BangedI2c *bus = outside->banged; bus < outside->banged + outside->banged_count; bus++) {
        if (bus->link.clock == clock && bus->link.data == data) {
            return bus;
        }
    }
    for (unsigned tried = 0; tried < BANGED_LIMIT; tried++) {
        const unsigned index = outside->next_guess++ % BANGED_LIMIT;
        BangedI2c *const bus = &outside->banged[index];
        if (!bus->is_known) {
            outside->banged_count += index == outside->banged_count;
            *bus = (BangedI2c){
                .link = {0, (uint8_t)(CONTROLLER_LIMIT + index), clock, data, NO_PIN, 0, true},
                .clock = pins_level(board, clock),
                .data = pins_level(board, data),
                .stage = stage,
            };
            for (unsigned each = 0; each < outside->target_count; each++) {
                bus->is_known |= target_is_on(&outside->targets[each], &bus->link);
            }
            return bus;
        }
    }
    return NULL;
}

void i2c_bits_listen(Board *board, uint8_t clock, uint8_t data) {
    outside_pull_up(board, clock);
    outside_pull_up(board, data);
    entry_for(board, clock, data, BANGED_IDLE);
}

void i2c_bits_watch(Board *board, unsigned port, uint16_t rose, uint16_t fell) {
    Outside *const outside = &board->outside;
    const uint16_t pulled = fell & board->pins.ports[port].low[DRIVER_PORT];
    const uint8_t earlier = outside->last_fallen;
    for (BangedI2c *bus = outside->banged; bus < outside->banged + outside->banged_count; bus++) {
        follow(board, bus);
    }
    if (pulled != 0) {
        outside->last_fallen = (uint8_t)(16 * port + __builtin_ctz(pulled));
        if (earlier != NO_PIN && earlier != outside->last_fallen) {
            entry_for(board, outside->last_fallen, earlier, BANGED_ADDRESS);
        }
    } else if (earlier / 16 == port && (rose & BIT(earlier % 16))) {
        outside->last_fallen = NO_PIN;
    }
}

/* SPI outside the chip: selects, bytes from a controller, and bits from firmware that bangs them.
 */
#include "board.h"

#define UNSELECTED_SECONDS 0.1 /* a transfer that has lasted so long has no select */

static SpiTransfer *log_byte(Board *board, const Link *link, uint8_t sent, uint8_t received) {
    SpiTransfer *const transfer = &board->outside.spi[link->controller];
    if (transfer->row.count == 0) {
        traffic_open(board, &transfer->row, link);
        for (unsigned port = 0; port < PORT_COUNT; port++) {
            const uint16_t *const low = board->pins.ports[port].low;
            transfer->low[port] = low[DRIVER_PORT] | low[DRIVER_CONTROLLER];
        }
    }
    traffic_note(&transfer->row, sent, received);
    return transfer;
}

static void take(Board *board, Target *target, const Link *link, uint8_t byte) {
    target_note(target, byte);
    if (target->count == 1) {
        target_begin(board, target, link, byte);
    }
}

uint8_t spi_bus_exchange(Board *board, const Link *link, uint8_t byte) {
    Outside *const outside = &board->outside;
    const Target *first = NULL;
    uint8_t reply = 0xFF;
    for (Target *each = outside->targets; each < outside->targets + outside->target_count; each++) {
        if (!target_is_on(each, link)) {
            continue;
        }
        if (!each->is_selected) {
            if ((outside_now(board) - each->deselected) * link->hz < 7) {
                WARNING(board, "select-too-early", each->select);
            }
            continue;
        }
        if (first != NULL) {
            WARNING(board, "two-selected", first->select, each->select);
        }
        first = first != NULL ? first : each;
        const uint8_t own = target_reply(board, each);
        reply &= each->link.controller != 0 || each->link.input == link->input ? own : 0;
        take(board, each, link, byte);
    }
    if (link->input == NO_PIN || (first == NULL && !pins_level(board, link->input))) {
        reply = 0;
    }
    log_byte(board, link, byte, reply)->row.is_answered |= first != NULL;
    return reply;
}

/* A sensor takes a bit as the clock rises, and gives the next as it falls: modes 0 and 3. */
static void follow_clock(Board *board, Target *target) {
    Link link = target->link;
    const bool clock = pins_level(board, link.clock);
    if (clock == target->banged.clock) {
        return;
    }
    target->banged.clock = clock;
    if (!clock) {
        const bool bit = FIELD(target->banged.out, 7 - target->banged.bits, 1);
        pins_drive(board, link.input, DRIVER_SENSOR, bit ? DRIVE_HIGH : DRIVE_LOW);
        return;
    }
    target->banged.in = (uint8_t)(target->banged.in << 1 | pins_level(board, link.data));
    if (++target->banged.bits == 1) {
        target->banged.began = outside_now(board);
    } else if (target->banged.bits == 8) {
        link.controller = CONTROLLER_LIMIT;
        link.mode = target->banged.mode;
        link.hz = 7 / (outside_now(board) - target->banged.began);
        SpiTransfer *const transfer = log_byte(board, &link, target->banged.in, target->banged.out);
        transfer->row.is_answered = true;
        take(board, target, &link, target->banged.in);
        target->banged.out = target_reply(board, target);
        target->banged.bits = 0;
    }
}

static void follow_select(Board *board, Target *target) {
    const bool is_selected = !pins_level(board, target->select);
    if (is_selected == target->is_selected) {
        return;
    }
    target->is_selected = is_selected;
    target->banged.clock = pins_level(board, target->link.clock);
    target->banged.mode = target->banged.clock ? 3 : 0;
    target->banged.bits = target->banged.out = 0;
    pins_drive(board, target->link.input, DRIVER_SENSOR, is_selected ? DRIVE_LOW : DRIVE_NOTHING);
    if (!is_selected) {
        target->deselected = target->count != 0 ? outside_now(board) : 0;
        target_end(board, target);
    }
}

void spi_bus_watch(Board *board, unsigned port, uint16_t rose) {
    Outside *const outside = &board->outside;
    uint16_t selects = 0;
    for (Target *each = outside->targets; each < outside->targets + outside->target_count; each++) {
        if (each->link.is_i2c) {
            continue;
        }
        selects |= each->select / 16 == port ? BIT(each->select % 16) : 0;
        follow_select(board, each);
        if (each->is_selected) {
            follow_clock(board, each);
        }
    }
    /* A transfer ends when an output rises that was low as it began. That is its select. */
    for (SpiTransfer *each = outside->spi; each < outside->spi + COUNT(outside->spi); each++) {
        const uint16_t ended = rose & each->low[port] & (each->row.is_answered ? selects : 0xFFFF);
        if (each->row.count != 0 && ended != 0) {
            each->row.select = (uint8_t)(16 * port + __builtin_ctz(ended));
            traffic_close(board, &each->row);
        }
    }
}

void spi_bus_flush(Board *board) {
    Outside *const outside = &board->outside;
    for (SpiTransfer *each = outside->spi; each < outside->spi + COUNT(outside->spi); each++) {
        if (outside_now(board) - each->row.first_seconds > UNSELECTED_SECONDS) {
            traffic_close(board, &each->row);
        }
    }
}

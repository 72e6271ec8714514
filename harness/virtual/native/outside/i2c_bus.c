/* I2C outside the chip, byte by byte. */
#include "board.h"

static I2cTransfer *transfer_of(Board *board, const Link *link) {
    return &board->outside.i2c[link->controller];
}

/* A target that was wired to a controller needs its pins, so that a GPIO read sees a fault. */
static void learn_pins(Target *target, const Link *link) {
    target->link.clock = link->clock;
    target->link.data = link->data;
}

void i2c_bus_release(Board *board, const Link *link) {
    I2cTransfer *const transfer = transfer_of(board, link);
    Target *const target = transfer->target;
    transfer->target = NULL;
    traffic_close(board, &transfer->row);
    if (target != NULL) {
        target_end(board, target);
    }
}

bool i2c_bus_address(Board *board, const Link *link, uint8_t byte) {
    Outside *const outside = &board->outside;
    I2cTransfer *const transfer = transfer_of(board, link);
    i2c_bus_release(board, link);
    for (Target *each = outside->targets; each < outside->targets + outside->target_count; each++) {
        if (transfer->target == NULL && target_is_on(each, link) && each->select == byte >> 1 &&
            target_begin(board, each, link, byte & 1)) {
            transfer->target = each;
            learn_pins(each, link);
        }
    }
    traffic_open(board, &transfer->row, link);
    transfer->row.select = byte >> 1;
    transfer->row.reads = byte & 1;
    transfer->row.is_answered = transfer->target != NULL;
    if (link->controller < CONTROLLER_LIMIT && transfer->target == NULL) {
        traffic_close(board, &transfer->row); /* the firmware may wait for ever, with no STOP */
    }
    return transfer->target != NULL;
}

bool i2c_bus_write(Board *board, const Link *link, uint8_t byte) {
    I2cTransfer *const transfer = transfer_of(board, link);
    traffic_note(&transfer->row, byte, 0);
    if (transfer->target != NULL) {
        target_note(transfer->target, byte);
    }
    return transfer->target != NULL;
}

uint8_t i2c_bus_read(Board *board, const Link *link) {
    I2cTransfer *const transfer = transfer_of(board, link);
    uint8_t byte = 0xFF;
    if (transfer->target != NULL) {
        byte = target_reply(board, transfer->target);
        target_note(transfer->target, byte);
    }
    traffic_note(&transfer->row, 0, byte);
    return byte;
}

bool i2c_bus_is_held(Board *board, const Link *link, Line line) {
    Outside *const outside = &board->outside;
    bool is_held = false;
    for (Target *each = outside->targets; each < outside->targets + outside->target_count; each++) {
        if (target_is_on(each, link)) {
            learn_pins(each, link);
            is_held |= each->holds[line];
        }
    }
    return is_held;
}

void i2c_bus_hold(Board *board, Target *target, Line line, bool is_held) {
    if (is_held == target->holds[line]) {
        return;
    }
    target->holds[line] = is_held;
    pins_drive(board, line == LINE_CLOCK ? target->link.clock : target->link.data, DRIVER_FAULT,
               i2c_bus_is_held(board, &target->link, line) ? DRIVE_LOW : DRIVE_NOTHING);
    peripherals_notify(board, NOTICE_LINE_HELD);
}

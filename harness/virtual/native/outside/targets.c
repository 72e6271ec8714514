/* A sensor's end of a transfer. Python is called as it begins and ends, not for each byte. */
#include "board.h"
#include "chip/i2c.h"

void outside_connect(Board *board, const SensorCalls *calls) {
    board->outside.calls = *calls;
}

void outside_pull_up(Board *board, uint8_t pin) {
    pins_drive(board, pin, DRIVER_RESISTOR, DRIVE_HIGH);
}

/* NULL if there is no room. */
Target *outside_add_target(Board *board, bool is_i2c, uint8_t controller, uint8_t clock,
                           uint8_t data, uint8_t input, uint8_t select) {
    Outside *const outside = &board->outside;
    if (outside->target_count == TARGET_LIMIT) {
        return NULL;
    }
    Target *const target = &outside->targets[outside->target_count++];
    target->link = (Link){0, controller, clock, data, input, 0, is_i2c};
    target->select = select;
    if (!is_i2c) {
        outside_pull_up(board, select);
    } else if (controller == 0) {
        i2c_bits_listen(board, clock, data);
    } else {
        target->choices = peripherals_find(board, &i2c_kind, controller)->place;
        for (unsigned signal = SIGNAL_SCL; signal <= SIGNAL_SDA; signal++) {
            for (const PinChoice *each = target->choices->pins[signal]; each->pin != NO_PIN;
                 each++) {
                outside_pull_up(board, each->pin);
            }
        }
    }
    return target;
}

/* Events may run a few cycles ahead of the core, but a sensor's time never goes back. */
double outside_now(Board *board) {
    const double now =
        schedule_seconds(board) - (double)board->schedule.lateness / board->schedule.hz;
    board->outside.seconds = now > board->outside.seconds ? now : board->outside.seconds;
    return board->outside.seconds;
}

static bool may_carry(const PinChoice *choice, uint8_t pin) {
    while (choice->pin != NO_PIN && choice->pin != pin) {
        choice++;
    }
    return choice->pin != NO_PIN;
}

bool target_is_on(const Target *target, const Link *link) {
    const Link *const own = &target->link;
    if (own->is_i2c != link->is_i2c || link->clock == NO_PIN || link->data == NO_PIN) {
        return false;
    }
    if (target->choices != NULL && link->controller >= CONTROLLER_LIMIT) {
        return may_carry(target->choices->pins[SIGNAL_SCL], link->clock) &&
               may_carry(target->choices->pins[SIGNAL_SDA], link->data);
    }
    return own->controller != 0 ? own->controller == link->controller
                                : own->clock == link->clock && own->data == link->data;
}

static uint32_t index_of(const Board *board, const Target *target) {
    return (uint32_t)(target - board->outside.targets);
}

bool target_begin(Board *board, Target *target, const Link *link, uint8_t first) {
    const int32_t count = board->outside.calls.begin(index_of(board, target), first,
                                                     outside_now(board), link->mode, link->hz);
    target->reply_count = count > 0 ? (uint32_t)count : 0;
    target->replied = 0;
    return count != NO_ANSWER;
}

uint8_t target_reply(Board *board, Target *target) {
    if (target->reply_count != 0 && target->replied == target->reply_count) {
        const int32_t count = board->outside.calls.more(index_of(board, target));
        target->reply_count = count > 0 ? (uint32_t)count : 0;
        target->replied = 0;
    }
    return target->reply_count != 0 ? target->reply[target->replied++] : 0;
}

void target_note(Target *target, uint8_t byte) {
    if (target->count < TRANSFER_BYTES) {
        target->bytes[target->count++] = byte;
    }
}

void target_end(Board *board, Target *target) {
    const uint32_t count = target->count;
    target->count = target->reply_count = 0;
    board->outside.calls.end(index_of(board, target), count, outside_now(board));
}

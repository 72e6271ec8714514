#include "board.h"

#define FLAG(id) (UINT64_C(1) << (id))

static void find_next(Board *board) {
    Schedule *const schedule = &board->schedule;
    schedule->next_due = NEVER;
    for (uint64_t left = schedule->armed; left != 0; left &= left - 1) {
        const unsigned id = (unsigned)__builtin_ctzll(left);
        if (schedule->events[id].due < schedule->next_due) {
            schedule->next_due = schedule->events[id].due;
            schedule->next = id;
        }
    }
    if (schedule->next_due < board->core.attention) {
        board->core.attention = schedule->next_due;
    }
}

uint64_t schedule_now(const Board *board) {
    return board_cycles(board) - board->schedule.lateness;
}

double schedule_seconds(const Board *board) {
    const Schedule *const schedule = &board->schedule;
    const double cycles = (double)(board_cycles(board) - schedule->epoch_cycles);
    return schedule->epoch_seconds + cycles / schedule->hz;
}

uint64_t schedule_cycles(const Board *board, double seconds) {
    return (uint64_t)(seconds * board->schedule.hz + 0.5);
}

void schedule_set_clock(Board *board, double hz) {
    Schedule *const schedule = &board->schedule;
    const uint64_t now = board_cycles(board);
    if (schedule->hz > 0) {
        schedule->epoch_seconds = schedule_seconds(board);
        for (unsigned id = 0; id < EVENT_COUNT; id++) {
            Event *const event = &schedule->events[id];
            if (event->keeps_time && event->due > now) {
                event->due = now + (uint64_t)((double)(event->due - now) * hz / schedule->hz);
            }
        }
    }
    schedule->epoch_cycles = now;
    schedule->hz = hz;
    find_next(board);
}

void schedule_after(Board *board, EventId id, uint64_t cycles, EventHandler *handler,
                    unsigned unit) {
    board->schedule.events[id] = (Event){schedule_now(board) + cycles, handler, unit, false};
    board->schedule.armed |= FLAG(id);
    find_next(board);
}

void schedule_after_time(Board *board, EventId id, uint64_t cycles, EventHandler *handler,
                         unsigned unit) {
    schedule_after(board, id, cycles, handler, unit);
    board->schedule.events[id].keeps_time = true;
}

void schedule_postpone(Board *board, EventId id, uint64_t cycles) {
    board->schedule.events[id].due += cycles;
    find_next(board);
}

bool schedule_is_armed(const Board *board, EventId id) {
    return board->schedule.armed & FLAG(id);
}

void schedule_cancel(Board *board, EventId id) {
    if (schedule_is_armed(board, id)) {
        board->schedule.armed &= ~FLAG(id);
        find_next(board);
    }
}

void schedule_run_due(Board *board) {
    Schedule *const schedule = &board->schedule;
    while (schedule->next_due <= board_cycles(board)) {
        const Event event = schedule->events[schedule->next];
        schedule_cancel(board, schedule->next);
        schedule->lateness = board_cycles(board) - event.due;
        event.handler(board, event.unit);
        schedule->lateness = 0;
        idle_disturb(board);
    }
}

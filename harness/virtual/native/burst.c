#include "burst.h"

#include "board.h"
#include "chip/dma.h"
#include "chip/usart.h"

/* The frames of one direction that could pass unnoticed. */
typedef struct {
    EventId event;
    uint64_t frame_cycles;
    DmaRun run;
} Burst;

static uint64_t least(uint64_t one, uint64_t other) {
    return one < other ? one : other;
}

static DmaRun quiet_run(Board *board, bool sends) {
    const Placement *const place = board->wire.usart->place;
    DmaRun run = {0};
    if (usart_is_streaming(board->wire.usart, sends)) {
        for (const uint8_t *request = place->requests[sends]; *request && !run.dma; request++) {
            run = dma_quiet_run(board->peripherals.dma[(*request >> 6) - 1], *request,
                                place->address + place->kind->data_offset, sends);
        }
    }
    return run;
}

/* The last byte that has been queued is not quiet: the line goes idle behind it. */
static Burst arriving(Board *board) {
    const Wire *const wire = &board->wire;
    Burst burst = {EVENT_WIRE_ARRIVAL, wire->frame_cycles, {0}};
    if (schedule_is_armed(board, burst.event) && burst.frame_cycles > 0) {
        burst.run = quiet_run(board, false);
        burst.run.count = least(burst.run.count, wire->to_board.written - wire->to_board.read - 1);
    }
    return burst;
}

/* Nor is one that makes the adapter pass bytes on, or set a time for that. */
static Burst leaving(Board *board) {
    const Wire *const wire = &board->wire;
    const Usart *const usart = wire->usart->state;
    const uint32_t unread = wire->to_host.written - wire->to_host.read;
    Burst burst = {((Slot *)wire->usart)->first_event + USART_ALARM_SENT, usart->frame_cycles, {0}};
    if (schedule_is_armed(board, EVENT_WIRE_RELEASE) && unread < WIRE_BYTES / 2) {
        burst.run = quiet_run(board, true);
        burst.run.count = least(burst.run.count, WIRE_BYTES / 2 - 1 - unread);
    }
    return burst;
}

/* The cycle of the first event that is not quiet. */
static uint64_t horizon_of(const Schedule *schedule, const Burst *in, const Burst *out) {
    uint64_t horizon = NEVER;
    for (uint64_t left = schedule->armed; left != 0; left &= left - 1) {
        const EventId id = __builtin_ctzll(left);
        const Burst *const burst = id == in->event ? in : id == out->event ? out : NULL;
        const uint64_t quiet_cycles = burst ? burst->run.count * burst->frame_cycles : 0;
        horizon = least(horizon, schedule->events[id].due + quiet_cycles);
    }
    return horizon;
}

/* Book the frames that end before the horizon as done, and return how many they are. */
static uint32_t pass(Board *board, const Burst *burst, uint64_t horizon) {
    const Event event = board->schedule.events[burst->event];
    if (burst->run.count == 0 || event.due >= horizon) {
        return 0;
    }
    const uint32_t count = (horizon - event.due - 1) / burst->frame_cycles + 1;
    dma_skip(burst->run, count);
    schedule_postpone(board, burst->event, count * burst->frame_cycles);
    return count;
}

static bool overlap(DmaRun one, DmaRun other) {
    return one.address < other.address + other.count && other.address < one.address + one.count;
}

/* Finds the frames of both directions, and returns the cycle of the first event that is not one. */
static uint64_t plan(Board *board, Burst *in, Burst *out) {
    const Wire *const wire = &board->wire;
    if (!wire->usart || !wire->is_open || !wire->is_matched || wire->host.data_bits != 8 ||
        board->timing->keeps_to_slow_path) {
        return board->schedule.next_due;
    }
    *in = arriving(board);
    *out = leaving(board);
    return overlap(in->run, out->run) ? board->schedule.next_due
                                      : horizon_of(&board->schedule, in, out);
}

static void move_frames(Board *board, const Burst *in, const Burst *out, uint64_t horizon) {
    Wire *const wire = &board->wire;
    Usart *const usart = wire->usart->state;
    const uint32_t first = in->run.address - SRAM_START;
    const uint32_t arrivals = pass(board, in, horizon);
    for (uint32_t done = 0; done < arrivals; done++) {
        usart->received = wire->to_board.bytes[wire->to_board.read++ % WIRE_BYTES];
        board->memory.ram[first + done] = (uint8_t)usart->received;
        unwritten_note_store(board, first + done);
    }
    if (arrivals > 0) {
        memory_changed(board, &board->memory.ram[first], arrivals);
    }
    const uint32_t departures = pass(board, out, horizon);
    for (uint32_t done = 0; done < departures; done++) {
        wire->to_host.bytes[wire->to_host.written++ % WIRE_BYTES] = (uint8_t)usart->shifting;
        usart->shifting = usart->waiting;
        usart->waiting = board->memory.ram[out->run.address - SRAM_START + done];
    }
}

__attribute__((noinline)) static void move_frames_before(Board *board, uint64_t cycle) {
    Burst in, out;
    const uint64_t horizon = least(plan(board, &in, &out), cycle);
    if (horizon > board->schedule.next_due) {
        move_frames(board, &in, &out, horizon);
    }
}

void burst_serial_frames(Board *board) {
    move_frames_before(board, NEVER);
}

bool burst_defer(Board *board, uint64_t cycle) {
    Burst in, out;
    const uint64_t horizon = least(plan(board, &in, &out), board->idle.rest_until);
    if (horizon <= cycle) {
        return false;
    }
    board->core.attention = horizon;
    board->core.notices |= TIMING_SEES_DEVICES;
    return true;
}

__attribute__((always_inline)) inline void burst_catch_up(Board *board) {
    Core *const core = &board->core;
    if (core->notices & TIMING_SEES_DEVICES) {
        core->notices &= ~(uint32_t)TIMING_SEES_DEVICES;
        const uint64_t attention = core->attention; /* which overdue frames would lower */
        if (board->schedule.next_due <= board_cycles(board)) {
            move_frames_before(board, board_cycles(board) + 1);
        }
        core->attention = board->memory.stale_map ? 0 : least(attention, board->schedule.next_due);
    }
}

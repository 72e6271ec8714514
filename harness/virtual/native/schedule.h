/* The board's clock, counted in core cycles, and what is due to happen. */
#ifndef VIRTUAL_SCHEDULE_H
#define VIRTUAL_SCHEDULE_H

#include "device.h"

#define NEVER UINT64_MAX

typedef enum {
    EVENT_END_OF_RUN,
    EVENT_WIRE_ARRIVAL,
    EVENT_WIRE_RELEASE,
    EVENT_SYSTICK,
    EVENT_WAVE,
    EVENT_FIRST_ALARM, /* the rest are dealt out to the peripherals */
    EVENT_COUNT = 64,
} EventId;

typedef void EventHandler(Board *board, unsigned unit);

typedef struct {
    uint64_t due;
    EventHandler *handler;
    unsigned unit;
    bool keeps_time;
} Event;

typedef struct {
    uint64_t next_due;
    uint64_t lateness; /* of the event being handled: an instruction cannot be cut short */
    uint64_t armed;    /* a bit for each event */
    unsigned next;
    double hz;
    uint64_t epoch_cycles; /* when the clock last changed */
    double epoch_seconds;
    Event events[EVENT_COUNT];
} Schedule;

/* The cycle count; inside a handler, the cycle at which its event was due. */
uint64_t schedule_now(const Board *board);
double schedule_seconds(const Board *board);
uint64_t schedule_cycles(const Board *board, double seconds);
void schedule_set_clock(Board *board, double hz);

/* When the core's clock changes, the first keeps its cycles and the second its seconds. */
void schedule_after(Board *board, EventId id, uint64_t cycles, EventHandler *handler,
                    unsigned unit);
void schedule_after_time(Board *board, EventId id, uint64_t cycles, EventHandler *handler,
                         unsigned unit);
void schedule_postpone(Board *board, EventId id, uint64_t cycles);
void schedule_cancel(Board *board, EventId id);
bool schedule_is_armed(const Board *board, EventId id);
void schedule_run_due(Board *board);

#endif

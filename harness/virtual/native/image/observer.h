/* Watches an image that has no agent: the calls of one function, the changes of some words of RAM,
 * its stack and its sleep. The firmware cannot tell.
 *
 * A memory hook would slow every access to the page, so the words are compared before each segment
 * instead. A call and its return are branches, so both begin a segment. */
#ifndef VIRTUAL_OBSERVER_H
#define VIRTUAL_OBSERVER_H

#include "device.h"

#define OBSERVED_WORDS 8
#define LEVEL_STEPS 512
#define OBSERVER_LOG 0x4000u

typedef enum {
    SEEN_CALL,
    SEEN_CHANGE,
    SEEN_RESULT, /* a change that the function made */
} SeenKind;

/* In the layout of SEEN in image/observer.py. */
typedef struct {
    double start;  /* s */
    double end;    /* s, of a call */
    uint32_t kind; /* a SeenKind */
    /* Those of a call, or those for which the value before a change had been left alone. */
    uint32_t cycles;
    uint32_t words[OBSERVED_WORDS];
    uint64_t pc; /* at or just behind the store that made a change */
} Seen;

typedef enum {
    WATCH_FREE, /* it counts all cycles */
    WATCH_RUNNING,
    WATCH_PAUSED,
} WatchState;

/* Counts the cycles of the task or handler that started it, and of nothing that interrupts that. */
typedef struct {
    WatchState state;
    uint32_t paused_stack; /* it goes on when an exception returns to this stack pointer */
    uint64_t origin;       /* the cycle at which it would have started, had it never paused */
    uint64_t paused_at;
} Stopwatch;

/* In the layout of Totals in image/observer.py. */
typedef struct {
    uint64_t cycles;
    uint64_t slept_cycles;
    uint32_t lowest_main_stack;
    uint32_t function_stack_bytes;
    uint32_t lost; /* entries that the log had no room for */
    uint32_t pc;
    uint32_t exception;
    uint32_t clock_hz;
} Totals;

typedef struct {
    bool is_on;
    uint32_t entry; /* of the function, or 0 */
    uint32_t exit;  /* where the call under way returns to, or 0 */
    uint32_t word_count;
    uint32_t offsets[OBSERVED_WORDS]; /* in Memory.ram */
    uint32_t words[OBSERVED_WORDS];
    uint32_t last_pc; /* 0 after an exception */
    uint32_t stack;
    uint32_t entry_stack;
    double entry_seconds;
    Stopwatch call;
    Stopwatch writer;
    bool has_written; /* the call under way */
    Seen *last_change;
    Totals totals;
    uint64_t first_cycle;
    uint32_t count;
    /* Pairs of addresses between which the stack pointer stays, and so need not be read. */
    uint64_t level_steps[LEVEL_STEPS];
    Seen log[OBSERVER_LOG];
} Observer;

/* The instruction or the segment at `pc` is about to run. Only while `is_on`. */
void observer_step(Board *board, uint32_t pc);

/* An exception is about to be stacked; a handler returns; a frame has been unstacked. */
void observer_interrupt(Board *board, unsigned number);
void observer_leave_handler(Board *board, uint32_t exc_return);
void observer_resume(Board *board, bool with_fpu);

void observer_sleep(Board *board, uint64_t cycles);

#endif

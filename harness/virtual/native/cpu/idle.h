/* Skips the laps of a loop that only waits.
 *
 * If the registers and the RAM that it touches are the same after a lap as before it, and the lap
 * neither wrote to a device nor read a counter, then every lap is the same until the next event. So
 * whole laps can be added to the clock without being run, and the firmware cannot tell. */
#ifndef VIRTUAL_IDLE_H
#define VIRTUAL_IDLE_H

#include "memory.h"

#define LONGEST_LAP 128   /* instructions */
#define WIDEST_ACCESS 128 /* bytes, of a VSTM */

typedef enum {
    IDLE_RESTING,
    IDLE_SEEKING,    /* a lap that leaves the registers as they were */
    IDLE_CONFIRMING, /* that the next lap leaves RAM as it was, too */
} IdleStage;

typedef struct {
    IdleStage stage;
    bool is_disturbed;
    uint64_t rest_until;
    uint64_t rest_cycles; /* doubles with each failure, so that busy code pays next to nothing */
    uint32_t anchor;      /* where laps are counted */
    uint32_t instructions;
    uint64_t lap_start;
    uint32_t registers[16 + 32];
    uint32_t pcs[LONGEST_LAP + 1];
    uint32_t touched_count;
    uint32_t touched[LONGEST_LAP + 1]; /* the data addresses of the first lap */
    uint8_t contents[LONGEST_LAP + 1][WIDEST_ACCESS];
    uint32_t
        known[256]; /* instructions of loops that were skipped, hashed: they are tried at once */
} Idle;

void idle_reset(Board *board);

/* Something happened that need not happen again on the next lap. */
void idle_disturb(Board *board);

/* The instruction at `pc` is about to run. Returns the cycle from which to be called again. */
uint64_t idle_watch(Board *board, uint32_t pc);

#endif

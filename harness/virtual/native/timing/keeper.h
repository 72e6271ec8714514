/* The whole of the cycle model: the rules, the memo of what they did, and where in it we are. */
#ifndef TIMING_KEEPER_H
#define TIMING_KEEPER_H

#include "passage.h"
#include "tally.h"

typedef struct {
    Timing shared;
    uint32_t node;         /* the present state */
    uint32_t counts;       /* 1 while cycles go into the profile */
    uint32_t calls;        /* how often that has begun, since the tally was last taken */
    Passage *last_taken;   /* only guesses rest on it */
    bool is_choosy;        /* instructions go into the tally only while cycles count */
    bool is_told;          /* when to count, by timing_count */
    TimingCauses *profile; /* which is brought up to date when the memo is cleared */
    uint32_t profile_rows; /* up to the last that has been written */
    Model model;
    Memo memo;
    Passages passages;
    Tally tally; /* last: see timing_settle */
} Keeper;

static inline bool keeper_tallies(const Keeper *keeper) {
    return keeper->counts >= keeper->is_choosy;
}

/* Give the rules the present state. Until then they hold a stale one. */
Model *keeper_load(Keeper *keeper);

/* Go on from the state that the rules hold, and optionally without anything remembered. */
void keeper_store(Keeper *keeper, bool forget);
void keeper_forget(Keeper *keeper);

/* The step of the instruction at `pc` from the present state. Its look-ups are made, but it is not
 * taken. With a `foreseen` data address, the caller has seen to it that the memo has room. */
Step *keeper_find_step(Keeper *keeper, uint32_t pc, const uint32_t *foreseen);

/* The profile counts from a read of the cycle counter with interrupts masked, until they are not.
 * One is for after an access that may be such a read, the other for after a CPS or an MSR. */
void keeper_check_counter(Keeper *keeper);
void keeper_check_mask(Keeper *keeper);

#endif

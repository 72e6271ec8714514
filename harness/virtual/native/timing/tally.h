/* How often each instruction has run, and which way each conditional branch has gone. */
#ifndef TIMING_TALLY_H
#define TIMING_TALLY_H

#include "memo.h"

#define TALLY_ROWS ((TIMING_FLASH_BYTES + TIMING_SRAM_BYTES) / 2)

typedef struct {
    uint64_t times;
    uint64_t first_call; /* how many timed calls had begun by the first time */
} Runs;

/* In the layout of Counts in coverage.py. */
typedef struct {
    uint64_t address;
    Runs runs;
    Runs turns[2]; /* of a conditional branch or an IT: on to the next instruction, and elsewhere */
} Count;

typedef struct {
    bool outlasts_reset;
    uint32_t used;
    Runs steps[MEMO_STEPS];      /* that are not in `counts` yet */
    uint32_t places[TALLY_ROWS]; /* for each halfword of code, 1 + its index in `counts` */
    Count counts[TALLY_ROWS];
} Tally;

static inline void runs_add(Runs *runs, Runs more) {
    if (runs->times == 0 || more.first_call < runs->first_call) {
        runs->first_call = more.first_call;
    }
    runs->times += more.times;
}

/* Move the runs of the memo's steps to their instructions. */
void tally_add_steps(Tally *tally, const Memo *memo);
void tally_clear(Tally *tally);

/* To be called before the model's memory is copied, and before a copy is put back. Returns how many
 * bytes that concerns: the counts lie behind them, and go on. */
size_t timing_settle(Timing *timing);

/* For coverage.py. Counts go back to the last reset of the chip, unless they are kept. */
void timing_keep_counts(Timing *timing, bool keeps, bool only_timed);

/* Says how many instructions have run since the last call. Their counts stay at `*counts` until the
 * core runs again. */
uint32_t timing_take_counts(Timing *timing, const Count **counts);

#endif

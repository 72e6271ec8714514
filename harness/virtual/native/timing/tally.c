#include "keeper.h"

/* NULL outside flash and SRAM. */
static Count *count_at(Tally *tally, uint32_t pc) {
    const int32_t offset = code_offset(pc);
    if (offset < 0) {
        return NULL;
    }
    uint32_t *const place = &tally->places[offset / 2];
    if (*place == 0) {
        tally->counts[tally->used] =
            (Count){.address = pc < TIMING_SRAM_START ? pc | TIMING_FLASH_START : pc};
        *place = ++tally->used;
    }
    return &tally->counts[*place - 1];
}

void tally_add_steps(Tally *tally, const Memo *memo) {
    for (uint32_t number = 1; number < memo->step_count; number++) {
        const Runs runs = tally->steps[number];
        if (runs.times == 0) {
            continue;
        }
        const Step *const step = &memo->steps[number];
        Count *const own = count_at(tally, step->pc);
        Count *const branch = step->follows_choice ? count_at(tally, step->previous_pc) : NULL;
        tally->steps[number].times = 0;
        if (own) {
            runs_add(&own->runs, runs);
        }
        if (branch) {
            runs_add(&branch->turns[step->is_elsewhere], runs);
        }
    }
}

void tally_clear(Tally *tally) {
    while (tally->used > 0) {
        tally->places[code_offset(tally->counts[--tally->used].address) / 2] = 0;
    }
}

size_t timing_settle(Timing *timing) {
    Keeper *const keeper = (Keeper *)timing;
    passages_pass_counts(timing);
    tally_add_steps(&keeper->tally, &keeper->memo);
    return offsetof(Keeper, tally);
}

void timing_keep_counts(Timing *timing, bool keeps, bool only_timed) {
    Keeper *const keeper = (Keeper *)timing;
    keeper->tally.outlasts_reset = keeps;
    keeper->is_choosy = only_timed;
}

uint32_t timing_take_counts(Timing *timing, const Count **counts) {
    Keeper *const keeper = (Keeper *)timing;
    timing_settle(timing);
    const uint32_t used = keeper->tally.used;
    tally_clear(&keeper->tally);
    keeper->calls = 0;
    *counts = keeper->tally.counts;
    return used;
}

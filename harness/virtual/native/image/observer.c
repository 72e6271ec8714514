#include <string.h>

#include "board.h"

#define SHORTEST_HOLD 48 /* cycles: a value that lasts less is one in the making */

static void start(Stopwatch *watch, uint64_t now) {
    *watch = (Stopwatch){.state = WATCH_RUNNING, .origin = now};
}

static uint32_t elapsed(const Stopwatch *watch, uint64_t now) {
    const uint64_t end = watch->state == WATCH_PAUSED ? watch->paused_at : now;
    const uint64_t cycles = end > watch->origin ? end - watch->origin : 0;
    return cycles < UINT32_MAX ? (uint32_t)cycles : UINT32_MAX;
}

static void hold(Stopwatch *watch, uint64_t now, uint32_t stack) {
    if (watch->state == WATCH_RUNNING) {
        *watch = (Stopwatch){WATCH_PAUSED, stack, watch->origin, now};
    }
}

static void release(Stopwatch *watch, uint64_t now, uint32_t stack) {
    if (watch->state == WATCH_PAUSED && watch->paused_stack == stack) {
        watch->origin += now - watch->paused_at;
        watch->state = WATCH_RUNNING;
    }
}

/* Code that has returned from its handler, or gone to sleep, is not in the middle of anything. */
static void set_free(Stopwatch *watch) {
    if (watch->state == WATCH_RUNNING) {
        watch->state = WATCH_FREE;
    }
}

static Seen *add(Observer *observer, Seen seen) {
    if (observer->count == OBSERVER_LOG) {
        observer->totals.lost++;
        return NULL;
    }
    observer->log[observer->count] = seen;
    return &observer->log[observer->count++];
}

static inline uint32_t word_at(const Board *board, unsigned index) {
    uint32_t word;
    memcpy(&word, &board->memory.ram[board->observer.offsets[index]], sizeof word);
    return word;
}

__attribute__((noinline)) static void note_change(Board *board) {
    Observer *const observer = &board->observer;
    const bool is_result = observer->call.state == WATCH_RUNNING;
    const uint32_t held = elapsed(&observer->writer, board_cycles(board));
    Seen *seen = observer->last_change;
    if (seen == NULL || (held >= SHORTEST_HOLD && !(is_result && observer->has_written))) {
        const uint32_t cycles = is_result && observer->has_written ? 0 : held;
        seen = observer->last_change = add(observer, (Seen){.cycles = cycles});
    }
    for (unsigned index = 0; index < OBSERVED_WORDS; index++) {
        observer->words[index] = word_at(board, index);
    }
    if (seen != NULL) {
        seen->start = schedule_seconds(board);
        seen->pc = board->core.pc;
        seen->kind = is_result ? SEEN_RESULT : SEEN_CHANGE;
        memcpy(seen->words, observer->words, sizeof seen->words);
    }
    observer->has_written |= is_result;
    start(&observer->writer, board_cycles(board));
}

/* Of four words. Those beyond `word_count` repeat the first. */
static inline uint32_t difference(const Board *board, unsigned first) {
    uint32_t bits = 0;
    for (unsigned index = first; index < first + 4; index++) {
        bits |= word_at(board, index) ^ board->observer.words[index];
    }
    return bits;
}

static inline void look_at_words(Board *board) {
    const uint32_t count = board->observer.word_count;
    if ((count > 0 && difference(board, 0)) || (count > 4 && difference(board, 4))) {
        note_change(board);
    }
}

static void begin_call(Board *board) {
    Observer *const observer = &board->observer;
    observer->exit = engine_read(board, UC_ARM_REG_LR) & ~1u;
    observer->entry_stack = observer->stack;
    observer->entry_seconds = schedule_seconds(board);
    observer->has_written = false;
    start(&observer->call, board_cycles(board));
    timing_count(board->timing, true);
}

static void end_call(Board *board) {
    Observer *const observer = &board->observer;
    add(observer, (Seen){.start = observer->entry_seconds,
                         .end = schedule_seconds(board),
                         .kind = SEEN_CALL,
                         .cycles = elapsed(&observer->call, board_cycles(board))});
    observer->exit = 0;
    observer->call.state = WATCH_FREE;
    timing_count(board->timing, false);
}

static void note_stack(Board *board, uint32_t stack) {
    Observer *const observer = &board->observer;
    Totals *const totals = &observer->totals;
    observer->stack = stack;
    if (observer->call.state == WATCH_RUNNING && stack < observer->entry_stack &&
        observer->entry_stack - stack > totals->function_stack_bytes) {
        totals->function_stack_bytes = observer->entry_stack - stack;
    }
    if (stack < totals->lowest_main_stack && stack == engine_read(board, UC_ARM_REG_MSP)) {
        totals->lowest_main_stack = stack;
    }
}

__attribute__((noinline)) static void look_closely(Board *board, uint32_t pc, uint64_t *known,
                                                   uint64_t step) {
    Observer *const observer = &board->observer;
    const uint32_t stack = engine_read(board, UC_ARM_REG_SP);
    if (stack != observer->stack) {
        note_stack(board, stack);
    } else if (pc != observer->entry && step >> 32 != 0) {
        *known = step;
    }
    if (observer->call.state != WATCH_RUNNING) {
        if (pc == observer->entry) {
            begin_call(board);
        }
    } else if (pc == observer->exit && stack >= observer->entry_stack) {
        end_call(board);
    }
}

__attribute__((always_inline)) inline void observer_step(Board *board, uint32_t pc) {
    Observer *const observer = &board->observer;
    look_at_words(board);
    const uint64_t step = (uint64_t)observer->last_pc << 32 | pc;
    uint64_t *const known = &observer->level_steps[(pc + observer->last_pc * 4) / 2 % LEVEL_STEPS];
    observer->last_pc = pc;
    if (*known != step || pc == observer->exit) {
        look_closely(board, pc, known, step);
    }
}

void observer_interrupt(Board *board, unsigned number) {
    Observer *const observer = &board->observer;
    if (!observer->is_on) {
        return;
    }
    look_at_words(board);
    observer->last_pc = 0;
    if (number == EXCEPTION_SVC || number == EXCEPTION_PEND_SV) { /* a task gives way by itself */
        set_free(&observer->writer);
    }
    const uint32_t stack = engine_read(board, UC_ARM_REG_SP);
    hold(&observer->writer, board_cycles(board), stack);
    hold(&observer->call, board_cycles(board), stack);
    timing_count(board->timing, false);
}

void observer_leave_handler(Board *board, uint32_t exc_return) {
    Observer *const observer = &board->observer;
    if (!observer->is_on) {
        return;
    }
    look_at_words(board);
    observer->last_pc = 0;
    set_free(&observer->writer);
    if (observer->call.state == WATCH_RUNNING && observer->exit == (exc_return & ~1u)) {
        end_call(board);
    }
}

/* The cycle model charges the unstacking to the instruction that follows it. */
void observer_resume(Board *board, bool with_fpu) {
    Observer *const observer = &board->observer;
    if (!observer->is_on) {
        return;
    }
    const uint32_t stack = engine_read(board, UC_ARM_REG_SP);
    const uint64_t then =
        board_cycles(board) + EXCEPTION_EXIT_CYCLES + with_fpu * FPU_CONTEXT_CYCLES;
    release(&observer->writer, then, stack);
    release(&observer->call, then, stack);
    timing_count(board->timing, observer->call.state == WATCH_RUNNING);
}

void observer_sleep(Board *board, uint64_t cycles) {
    Observer *const observer = &board->observer;
    if (observer->is_on && board->core.state != CORE_LOCKED_UP) {
        look_at_words(board);
        set_free(&observer->writer);
        observer->totals.slept_cycles += cycles;
        observer->call.origin += observer->call.state == WATCH_RUNNING ? cycles : 0;
    }
}

/* The rest is for image/observer.py. Each address is of a whole word of RAM. */
void observer_start(Board *board, uint32_t entry, const uint32_t *addresses, uint32_t count) {
    Observer *const observer = &board->observer;
    memset(observer, 0, offsetof(Observer, log));
    observer->is_on = true;
    observer->entry = entry;
    observer->word_count = count;
    for (unsigned index = 0; count > 0 && index < OBSERVED_WORDS; index++) {
        observer->offsets[index] = memory_ram_offset(addresses[index < count ? index : 0]);
    }
    observer->totals.lowest_main_stack = UINT32_MAX;
    timing_count(board->timing, false);
    note_change(board);
}

/* Empties the log. Its entries stay at `*entries` until the core runs again. */
uint32_t observer_take_log(Board *board, const Seen **entries) {
    Observer *const observer = &board->observer;
    const uint32_t count = observer->count;
    *entries = observer->log;
    observer->count = 0;
    observer->last_change = NULL;
    return count;
}

/* Since the last call. */
void observer_take_totals(Board *board, Totals *taken) {
    Observer *const observer = &board->observer;
    *taken = observer->totals;
    taken->cycles = board_cycles(board) - observer->first_cycle;
    taken->pc = board->core.pc;
    taken->exception = engine_read(board, UC_ARM_REG_IPSR);
    taken->clock_hz = (uint32_t)(board->clocks.core_hz + 0.5);
    observer->first_cycle = board_cycles(board);
    observer->totals = (Totals){.lowest_main_stack = UINT32_MAX};
    observer->stack = 0;
}

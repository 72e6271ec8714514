/* Finds the remembered passage that applies, and takes it. */
#include <string.h>

#include "keeper.h"

/* The emulator calls for these in every segment. */
#define ALWAYS_INLINE __attribute__((always_inline)) inline

/* Place 0 holds a passage of no segment, so that a guess needs no test for none. */
#define FIRST_PLACE (sizeof(Passage) / sizeof(uint64_t))

static inline Passage *passage_at(Passages *passages, uint32_t place) {
    return (Passage *)&passages->words[place];
}

static uint32_t words_of(Passage *passage) {
    const char *const end = (char *)(passage_steps(passage) + passage->step_count);
    return (end - (char *)passage + sizeof(uint64_t) - 1) / sizeof(uint64_t);
}

static inline uint32_t *list_of(Segment *segment, uint32_t origin) {
    return &segment->passages[origin * 0x9E3779B1u >> (32 - SEGMENT_LIST_BITS)];
}

static inline bool guards_hold(Keeper *keeper, const Passage *passage) {
    for (unsigned number = 0; number < passage->guard_count; number++) {
        const Guard *const guard = &passage->guards[number];
        const uint32_t value = guarded_value(&keeper->model.machine, guard);
        if (value - guard->lowest > guard->span ||
            (value & guard->alignment_mask) != guard->alignment) {
            return false;
        }
        keeper->shared.data_address = value + passage->address_addend;
    }
    return true;
}

static ALWAYS_INLINE bool lookups_agree(Keeper *keeper, Passage *passage) {
    Caches *const caches = &keeper->model.caches;
    const Lookup *const code = passage_lookups(passage);
    const Lookup *const data = code + passage->code_lookups;
    bool agree = true;
    if (passage->code_lookups) {
        agree &= line_cache_repeat(&caches->code, code, passage->code_lookups, true);
    }
    if (passage->data_lookups) {
        agree &= line_cache_repeat(caches->data, data, passage->data_lookups, false);
    }
    if (!agree) {
        passage_leave(&keeper->shared, passage);
    }
    return agree;
}

static ALWAYS_INLINE bool is_from(const Passage *passage, const Segment *segment, uint32_t origin) {
    return (passage->from == origin) & (passage->segment == segment);
}

static ALWAYS_INLINE bool applies(Keeper *keeper, Passage *passage) {
    return guards_hold(keeper, passage) && lookups_agree(keeper, passage);
}

__attribute__((noinline)) static Passage *find_in_list(Keeper *keeper, Segment *segment,
                                                       uint32_t origin, uint32_t *guesses,
                                                       const Passage *tried) {
    uint32_t *const first = list_of(segment, origin);
    for (uint32_t *link = first; *link != 0;) {
        const uint32_t place = *link;
        Passage *const passage = passage_at(&keeper->passages, place);
        if (passage->from == origin && passage != tried && applies(keeper, passage)) {
            if (link != first) { /* it is the likeliest next time, too */
                *link = passage->sibling;
                passage->sibling = *first;
                *first = place;
            }
            if (!is_from(passage_at(&keeper->passages, guesses[0]), segment, origin)) {
                guesses[1] = guesses[0];
            }
            guesses[0] = place;
            return passage;
        }
        link = &passage->sibling;
    }
    return NULL;
}

ALWAYS_INLINE Passage *passage_find(Timing *timing, Segment *segment) {
    Keeper *const keeper = (Keeper *)timing;
    Passages *const passages = &keeper->passages;
    const uint32_t origin =
        passage_origin(keeper->node, passes_condition(&keeper->model.machine, segment));
    uint32_t *const guesses = passage_at(passages, passages->last_taken)->successors;
    const bool is_first = is_from(passage_at(passages, guesses[0]), segment, origin);
    Passage *const guess = passage_at(passages, guesses[!is_first]);
    if (is_from(guess, segment, origin) && applies(keeper, guess)) {
        return guess;
    }
    return find_in_list(keeper, segment, origin, guesses, guess);
}

ALWAYS_INLINE void passage_take(Timing *timing, Passage *passage) {
    Keeper *const keeper = (Keeper *)timing;
    Passages *const passages = &keeper->passages;
    passages->last_taken = (uint64_t *)passage - passages->words;
    for (unsigned number = 0; number < 2; number++) {
        const char *const next = (char *)passage_at(passages, passage->successors[number]);
        __builtin_prefetch(next);
        __builtin_prefetch(next + 64);
    }
    if (passage->may_have_unmasked) {
        keeper_check_mask(keeper);
    }
    timing->cycles += passage->cycles;
    if (passage->runs == 0) {
        passage->first_call = keeper->calls;
    }
    passage->runs += keeper_tallies(keeper);
    passage->profiled += keeper->counts;
    keeper->node = passage->to;
    if (passage->has_closing_access) {
        keeper_check_counter(keeper);
    }
}

__attribute__((noinline)) void passage_leave(Timing *timing, const Passage *passage) {
    Caches *const caches = &((Keeper *)timing)->model.caches;
    if (passage->code_lookups) {
        line_cache_rewind(&caches->code, caches->code.before);
    }
    if (passage->data_lookups) {
        line_cache_rewind(caches->data, caches->data->before);
    }
}

const Step *passage_step(const Timing *timing, Passage *passage, unsigned number) {
    return &((const Keeper *)timing)->memo.steps[passage_steps(passage)[number]];
}

Passage *passage_add(Timing *timing, const Passage *passage) {
    Passages *const passages = &((Keeper *)timing)->passages;
    Passage *const kept = passage_at(passages, passages->used_words);
    uint32_t *const first = list_of(passage->segment, passage->from);
    *kept = *passage;
    kept->sibling = *first;
    *first = passages->used_words;
    passages->used_words += words_of(kept);
    return kept;
}

void passages_pass_counts(Timing *timing) {
    Keeper *const keeper = (Keeper *)timing;
    Passages *const passages = &keeper->passages;
    for (uint32_t place = FIRST_PLACE; place < passages->used_words;) {
        Passage *const passage = passage_at(passages, place);
        for (unsigned number = 0; passage->runs && number < passage->step_count; number++) {
            const uint16_t step = passage_steps(passage)[number];
            keeper->memo.steps[step].profiled += passage->profiled;
            runs_add(&keeper->tally.steps[step], (Runs){passage->runs, passage->first_call});
        }
        passage->runs = passage->profiled = 0;
        place += words_of(passage);
    }
}

void passages_forget(Timing *timing) {
    Passages *const passages = &((Keeper *)timing)->passages;
    passages_pass_counts(timing);
    for (uint32_t place = FIRST_PLACE; place < passages->used_words;) {
        Passage *const passage = passage_at(passages, place);
        *list_of(passage->segment, passage->from) = 0;
        place += words_of(passage);
    }
    passages->used_words = FIRST_PLACE;
    passages->last_taken = 0;
    *passage_at(passages, 0) = (Passage){0};
}

void passages_set_memory(Timing *timing, const PassageMemory *memory) {
    Passages *const passages = &((Keeper *)timing)->passages;
    if (memcmp(&passages->memory, memory, sizeof *memory) != 0) {
        passages_forget(timing);
        passages->memory = *memory;
    }
}

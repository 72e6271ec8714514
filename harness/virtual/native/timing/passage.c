/* Finds the remembered passage that applies, and takes it. */
#include <string.h>

#include "keeper.h"

/* The emulator calls for these in every segment. */
#define ALWAYS_INLINE __attribute__((always_inline)) inline

/* Place 0 holds a passage of no segment, which stands for the last one taken until there is one. */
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

_Static_assert(2 * MEMO_NODES <= 0x10000, "an origin has half of a successor's key");

static inline uint32_t key_of(const Segment *segment, uint32_t origin) {
    return (uint32_t)segment->number << 16 | origin;
}

static ALWAYS_INLINE bool guards_hold(const TimingMachine *machine, const Passage *passage,
                                      bool is_in_place) {
    const Guard *const end = passage->guards + passage->guard_count;
    for (const Guard *guard = passage->guards; guard != end; guard++) {
        const uint32_t distance = guarded_value(machine, guard, is_in_place) - guard->lowest;
        if (__builtin_rotateright32(distance, guard->rotation) > guard->most) {
            return false;
        }
    }
    return true;
}

ALWAYS_INLINE bool passage_look_up(Timing *timing, Passage *passage) {
    Caches *const caches = &((Keeper *)timing)->model.caches;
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
        passage_leave(timing, passage);
    }
    return agree;
}

ALWAYS_INLINE Passage *passage_guess(Timing *timing, const Segment *segment, bool is_plain) {
    Keeper *const keeper = (Keeper *)timing;
    const TimingMachine *const machine = &keeper->model.machine;
    const bool passes = !is_plain && passes_condition(machine, segment);
    const uint32_t key = key_of(segment, passage_origin(keeper->node, passes));
    const Successor *known = keeper->last_taken->successors;
    if (known->key != key && (++known)->key != key) {
        return NULL;
    }
    Passage *const passage = passage_at(&keeper->passages, known->place);
    return guards_hold(machine, passage, is_plain) ? passage : NULL;
}

static void note_successor(Passage *passage, Successor successor) {
    if (passage->successors[0].key != successor.key) {
        passage->successors[1] = passage->successors[0];
    }
    passage->successors[0] = successor;
}

Passage *passage_find(Timing *timing, Segment *segment, const Passage *ruled_out) {
    Keeper *const keeper = (Keeper *)timing;
    const bool passes = passes_condition(&keeper->model.machine, segment);
    const uint32_t origin = passage_origin(keeper->node, passes);
    uint32_t *const first = list_of(segment, origin);
    for (uint32_t *link = first; *link != 0;) {
        const uint32_t place = *link;
        Passage *const passage = passage_at(&keeper->passages, place);
        if (passage->from == origin && passage != ruled_out &&
            guards_hold(&keeper->model.machine, passage, timing->reads_in_place) &&
            passage_look_up(timing, passage)) {
            if (link != first) { /* it is the likeliest next time, too */
                *link = passage->sibling;
                passage->sibling = *first;
                *first = place;
            }
            note_successor(keeper->last_taken, (Successor){key_of(segment, origin), place});
            return passage;
        }
        link = &passage->sibling;
    }
    return NULL;
}

__attribute__((noinline)) static void note_closing_access(Keeper *keeper, const Passage *passage) {
    const Guard *const last = &passage->guards[passage->guard_count - 1];
    keeper->shared.data_address =
        guarded_value(&keeper->model.machine, last, keeper->shared.reads_in_place) +
        passage->address_addend;
    keeper_check_counter(keeper);
}

ALWAYS_INLINE void passage_take(Timing *timing, Passage *passage) {
    Keeper *const keeper = (Keeper *)timing;
    keeper->last_taken = passage;
    keeper->node = passage->to;
    timing->cycles += passage->cycles;
    __builtin_prefetch(passage_at(&keeper->passages, passage->successors[0].place)->guards);
    if (__builtin_expect(passage->may_have_unmasked, false)) {
        keeper_check_mask(keeper);
    }
    if (passage->runs == 0) {
        passage->first_call = keeper->calls;
    }
    passage->runs += keeper_tallies(keeper);
    passage->profiled += keeper->counts;
    if (passage->has_closing_access) {
        note_closing_access(keeper, passage);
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
    return &((const Keeper *)timing)->memo.steps[passage_steps(passage)[number].number];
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
            const uint16_t step = passage_steps(passage)[number].number;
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
        passage->segment->moves = 0;
        place += words_of(passage);
    }
    passages->used_words = FIRST_PLACE;
    *(((Keeper *)timing)->last_taken = passage_at(passages, 0)) = (Passage){0};
}

bool passages_set_memory(Timing *timing, const PassageMemory *memory) {
    Passages *const passages = &((Keeper *)timing)->passages;
    const bool changes = memcmp(&passages->memory, memory, sizeof *memory) != 0;
    if (changes) {
        passages_forget(timing);
        passages->memory = *memory;
    }
    return changes;
}

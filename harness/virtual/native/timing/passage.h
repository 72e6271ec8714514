/* The steps that a whole segment has taken, remembered so that they can be taken again at once. */
#ifndef TIMING_PASSAGE_H
#define TIMING_PASSAGE_H

#include "memo.h"
#include "segment.h"

#define PASSAGE_WORDS 0x100000u /* when they are used up, everything is forgotten */

/* Holds while base + index * scale is near enough to what it was, and aligned as it was. The
 * distance from `lowest` is rotated right, so that one comparison tells both. */
typedef struct {
    uint32_t lowest;
    uint32_t most;
    uint8_t base; /* both are r0 to lr */
    uint8_t index;
    int8_t scale;
    uint8_t rotation;
} Guard;

/* A passage that has been taken behind another. */
typedef struct {
    uint32_t key; /* its segment's number in the upper half, and its origin in the lower */
    uint32_t place;
} Successor;

typedef struct {
    uint16_t number; /* in the memo */
    uint16_t cycles; /* as there, where they are slow to fetch */
} PassageStep;

/* Its guards follow it, then its look-ups, then its steps. */
typedef struct {
    Segment *segment;
    uint32_t from; /* see passage_origin */
    uint32_t sibling;
    uint32_t first_call;     /* as in Runs */
    uint32_t address_addend; /* from the last guard's value to the address of a closing access */
    Successor successors[2]; /* the latest two of different keys */
    uint32_t cycles;
    uint32_t lead; /* the cycles until the last step */
    uint32_t last_pc;
    uint32_t runs;     /* how often it was taken */
    uint32_t profiled; /* how often while cycles counted */
    uint16_t to;       /* a node */
    uint16_t code_lookups;
    uint16_t data_lookups;
    uint8_t guard_count;
    uint8_t step_count;
    uint8_t notices;
    bool may_have_unmasked;  /* the instruction before it */
    bool has_closing_access; /* its last instruction is one that the board sees */
    bool meets_dma;          /* in memory that both use */
    Guard guards[];
} Passage;

typedef struct {
    uint32_t count;
    TimingRange ranges[128];
} TimingRanges;

typedef struct {
    TimingRanges plain;   /* what an access can reach without the board seeing it */
    TimingRanges private; /* those parts of it that no DMA uses */
} PassageMemory;

/* A passage is known by its place in `words`, where 0 is none. */
typedef struct {
    uint32_t used_words;
    PassageMemory memory;
    uint64_t words[PASSAGE_WORDS];
} Passages;

/* An access that keeps a segment from being timed as a whole. */
typedef struct {
    uint32_t pc; /* 0 for none */
    uint32_t address;
    bool is_loose; /* the address is only the lowest that it may use */
} Obstacle;

/* The passage of a segment that is about to run, if one is known. Its look-ups have been made, so
 * the caller has to either take it or leave it. */
Passage *passage_find(Timing *timing, Segment *segment, const Passage *ruled_out);

/* Far quicker: one that has followed the last passage before, if that fits the state and the
 * registers. It is found once passage_look_up agrees, which leaves the caches alone if not.
 * `is_plain` promises that the segment has no IT, and that the registers can be read in place. */
Passage *passage_guess(Timing *timing, const Segment *segment, bool is_plain);
bool passage_look_up(Timing *timing, Passage *passage);

void passage_take(Timing *timing, Passage *passage);
void passage_leave(Timing *timing, const Passage *passage);

const Step *passage_step(const Timing *timing, Passage *passage, unsigned number);

/* Work out the passage that passage_find did not know. */
Obstacle passage_learn(Timing *timing, Segment *segment);

/* Says whether that is a change. */
bool passages_set_memory(Timing *timing, const PassageMemory *memory);

/* The passages' counts pass to their steps. */
void passages_pass_counts(Timing *timing);

/* The same, as the segments or the steps are about to go. */
void passages_forget(Timing *timing);

/* The rest is for passage.c and passage_learning.c. */
Passage *passage_add(Timing *timing, const Passage *passage);

static inline Lookup *passage_lookups(Passage *passage) {
    return (Lookup *)&passage->guards[passage->guard_count];
}

static inline PassageStep *passage_steps(Passage *passage) {
    return (PassageStep *)&passage_lookups(passage)[passage->code_lookups + passage->data_lookups];
}

static inline uint32_t guarded_value(const TimingMachine *machine, const Guard *guard,
                                     bool is_in_place) {
    if (is_in_place) {
        return machine->registers[guard->base] + machine->registers[guard->index] * guard->scale;
    }
    return machine_read(machine, guard->base) +
           (guard->scale ? machine_read(machine, guard->index) * guard->scale : 0);
}

static inline bool passes_condition(const TimingMachine *machine, const Segment *segment) {
    return segment->passing && code_bit(segment->passing, machine_nzcv(machine));
}

/* One number for a state and for the outcome of the segment's IT. */
static inline uint32_t passage_origin(uint32_t node, bool passes) {
    return 2 * node + passes;
}

#endif

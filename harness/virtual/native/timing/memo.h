/* What the rules have done so far, as a graph of states and of the steps between them. Firmware
 * repeats itself, and following a step is several times faster than working it out. */
#ifndef TIMING_MEMO_H
#define TIMING_MEMO_H

#include "model.h"

/* When any of these is used up, everything is forgotten. */
#define MEMO_NODES 0x8000u
#define MEMO_STEPS 0xC000u
#define MEMO_LOOKUPS 0x10000u

/* Nodes, steps and look-ups are known by their places in the memo. Node 0 and step 0 are none. */
typedef struct {
    uint16_t next_in_bucket;
    uint16_t bucket;
    uint16_t flash_acr; /* the last that was written in this state without a look-up, */
    uint16_t after_acr; /* and the node that this led to; or 0 */
    ModelState state;
} Node;

/* One instruction from one state, with these operands and these answers from the caches. */
typedef struct {
    uint32_t pc;
    uint32_t halfwords; /* as they were, so that changed code is noticed */
    const uint8_t *code;
    uint16_t to;
    uint16_t sibling; /* another step from the same state */
    uint16_t cycles;
    uint16_t lookup_count;
    uint32_t first_lookup;
    uint32_t profiled; /* how often it was taken while cycles counted */
    OperandSource source;
    Operands operands;
    uint8_t notices;
    bool may_have_unmasked; /* the instruction before it */
    bool follows_choice;    /* that one is a conditional branch, or leads into an IT block */
    bool is_elsewhere;      /* than right behind it */
    uint32_t previous_pc;
    Cost cost;
} Step;

typedef struct {
    uint32_t node_count;
    uint32_t step_count;
    uint32_t lookup_count;
    uint16_t first_steps[MEMO_NODES]; /* from each node: the one taken last */
    uint16_t buckets[MEMO_NODES];
    _Alignas(64) Step steps[MEMO_STEPS];
    Node nodes[MEMO_NODES];
    Lookup lookups[MEMO_LOOKUPS];
} Memo;

/* Whether so many more steps would fit, with their states and so many look-ups in all. */
bool memo_has_room(const Memo *memo, uint32_t steps, uint32_t lookups);
void memo_clear(Memo *memo);

uint32_t memo_node(Memo *memo, const ModelState *state);

/* Keep copies of a step from the node `from` and of its look-ups. */
Step *memo_add_step(Memo *memo, uint32_t from, const Step *step, const Lookup *lookups);

#endif

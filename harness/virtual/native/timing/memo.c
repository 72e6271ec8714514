#include "memo.h"

#include <string.h>

bool memo_has_room(const Memo *memo, uint32_t steps, uint32_t lookups) {
    return memo->node_count + steps <= MEMO_NODES && memo->step_count + steps <= MEMO_STEPS &&
           memo->lookup_count + lookups <= MEMO_LOOKUPS;
}

void memo_clear(Memo *memo) {
    for (uint32_t node = 1; node < memo->node_count; node++) {
        memo->buckets[memo->nodes[node].bucket] = memo->first_steps[node] = 0;
    }
    memo->node_count = memo->step_count = 1;
    memo->lookup_count = 0;
}

static uint32_t bucket_of(const ModelState *state) {
    uint64_t words[(sizeof *state + 7) / 8] = {0};
    memcpy(words, state, sizeof *state);
    uint64_t hash = 0;
    for (size_t index = 0; index < sizeof words / sizeof *words; index++) {
        hash = (hash << 7 | hash >> 57) + words[index] * UINT64_C(0x9E3779B97F4A7C15);
    }
    hash = (hash ^ hash >> 32) * UINT64_C(0x9E3779B97F4A7C15);
    return (hash >> 32) % MEMO_NODES;
}

uint32_t memo_node(Memo *memo, const ModelState *state) {
    const uint32_t bucket = bucket_of(state);
    for (uint32_t node = memo->buckets[bucket]; node; node = memo->nodes[node].next_in_bucket) {
        if (memcmp(&memo->nodes[node].state, state, sizeof *state) == 0) {
            return node;
        }
    }
    Node *node = &memo->nodes[memo->node_count];
    *node = (Node){.next_in_bucket = memo->buckets[bucket], .bucket = bucket};
    memcpy(&node->state, state, sizeof *state); /* with its padding, which is compared too */
    return memo->buckets[bucket] = memo->node_count++;
}

Step *memo_add_step(Memo *memo, uint32_t from, const Step *step, const Lookup *lookups) {
    Step *kept = &memo->steps[memo->step_count];
    *kept = *step;
    kept->first_lookup = memo->lookup_count;
    memcpy(&memo->lookups[memo->lookup_count], lookups, step->lookup_count * sizeof *lookups);
    memo->lookup_count += step->lookup_count;
    kept->sibling = memo->first_steps[from];
    memo->first_steps[from] = memo->step_count++;
    return kept;
}

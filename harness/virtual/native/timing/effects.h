/* What an instruction does to the core registers, as far as later addresses can be foreseen. */
#ifndef TIMING_EFFECTS_H
#define TIMING_EFFECTS_H

#include "instruction.h"

typedef struct {
    uint16_t written; /* a bit for each register that may change, but for the PC */

    /* One of them may become source + (index << shift) + addend. NO_REGISTER stands for none, and
     * for a term of 0. */
    uint8_t destination;
    uint8_t source;
    uint8_t index;
    uint8_t shift;
    uint32_t addend;
    uint8_t loose;    /* the result of masking: any of these bits may be set in it too */
    bool is_top_half; /* MOVT: that holds only if the source's own top half is 0 */

    bool reads_pc;   /* as a value; an address to load from does not count */
    bool sets_flags; /* even within an IT block */
} Effects;

Effects decode_effects(const Instruction *instruction, uint32_t halfwords);

/* Whether SP gets a value whose low bits may be set. */
static inline bool replaces_stack(Effects effects) {
    return code_bit(effects.written, REGISTER_SP) &&
           (effects.destination != REGISTER_SP || effects.addend % 4 != 0);
}

#endif

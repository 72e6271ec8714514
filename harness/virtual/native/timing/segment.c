#include "segment.h"

#include <string.h>

#include "model.h"

#define BX_LR 0x4770
#define CPSID_I 0xB672

/* The values of NZCV for which each flag is set. */
enum {
    FLAG_N = 0xFF00,
    FLAG_Z = 0xF0F0,
    FLAG_C = 0xCCCC,
    FLAG_V = 0xAAAA,
};

typedef struct {
    Instruction instruction;
    Effects effects;
    uint32_t halfwords;
    bool is_alone;   /* its time, or what it does to the board, has to be seen as it happens */
    bool is_movable; /* it would do the same at another address */
    bool closes;     /* its segment */
    bool returns;    /* it only branches, to an address that does not depend on its own */
} Decoded;

void cutter_reset(Cutter *cutter, const uint8_t *flash) {
    if (cutter->has_cuts) {
        memset(cutter, 0, sizeof *cutter);
    }
    cutter->flash = flash;
}

void cutter_avoid(Cutter *cutter, uint32_t pc, uint32_t address) {
    cutter->has_cuts = true;
    cutter->cuts[pc % TIMING_FLASH_BYTES / 2] |=
        address >= PERIPHERALS_START ? CUT_AFTER : CUT_BEFORE | CUT_AFTER;
}

void cutter_begin_at(Cutter *cutter, uint32_t pc, bool begins) {
    uint8_t *const cuts = &cutter->cuts[pc % TIMING_FLASH_BYTES / 2];
    cutter->has_cuts = true;
    *cuts = begins ? *cuts | CUT_ANEW : *cuts & ~CUT_ANEW;
}

void cutter_begin_block(Cutter *cutter) {
    cutter->open = NULL;
    cutter->conditionals_left = 0;
}

static Decoded decode(const Cutter *cutter, uint32_t pc) {
    const uint32_t halfword = pc % TIMING_FLASH_BYTES / 2;
    const uint32_t halfwords = read_halfwords(cutter->flash + 2 * halfword);
    const Instruction instruction = decode_instruction(pc, halfwords);
    const Effects effects = decode_effects(&instruction, halfwords);
    const bool may_unmask = instruction.kind == KIND_CONTROL && (uint16_t)halfwords != CPSID_I;
    const bool is_alone = (cutter->cuts[halfword] & CUT_BEFORE) || may_unmask ||
                          instruction.kind == KIND_DIVIDE || is_exclusive(&instruction) ||
                          replaces_stack(effects);
    const bool is_plain = !is_alone && !effects.reads_pc;
    const bool is_movable = is_plain && instruction.branch == BRANCH_NONE;
    const bool closes = !is_movable || (cutter->cuts[halfword] & CUT_AFTER);
    const bool returns =
        is_plain && (instruction.branch == BRANCH_LOADED || (uint16_t)halfwords == BX_LR);
    return (Decoded){instruction, effects, halfwords, is_alone, is_movable, closes, returns};
}

static uint16_t passing_flags(uint32_t condition) {
    static const uint16_t EVEN_CONDITIONS[] = {
        FLAG_Z,                               /* EQ */
        FLAG_C,                               /* CS */
        FLAG_N,                               /* MI */
        FLAG_V,                               /* VS */
        FLAG_C & ~FLAG_Z,                     /* HI */
        0xFFFF ^ FLAG_N ^ FLAG_V,             /* GE */
        (0xFFFF ^ FLAG_N ^ FLAG_V) & ~FLAG_Z, /* GT */
    };
    return condition < 14 ? EVEN_CONDITIONS[condition / 2] ^ (condition & 1 ? 0xFFFF : 0) : 0;
}

/* Where an IT's block ends, or 0 unless what it does follows from the registers at the IT. */
static uint32_t foreseeable_end(const Cutter *cutter, uint32_t pc, const Instruction *if_then) {
    const uint32_t page = pc / SEGMENT_PAGE_BYTES;
    Forecast forecast;
    forecast_begin(&forecast);
    pc += if_then->size;
    for (unsigned left = if_then->count; left > 0; left--) {
        const Decoded next = decode(cutter, pc);
        if ((next.closes && !(next.returns && left == 1)) ||
            next.instruction.kind == KIND_IF_THEN || (next.effects.sets_flags && left > 1) ||
            !forecast_has_address(&forecast, &next.instruction)) {
            return 0;
        }
        forecast_pass(&forecast, next.effects, true);
        pc += next.instruction.size;
    }
    return (pc - 1) / SEGMENT_PAGE_BYTES == page ? pc : 0;
}

static void begin_if_then(Cutter *cutter, const Decoded *if_then) {
    Segment *const segment = cutter->open;
    const uint32_t end = foreseeable_end(cutter, segment->pc, &if_then->instruction);
    segment->count = 1;
    segment->passing = passing_flags(code_bits(if_then->halfwords, 7, 4));
    cutter->conditionals_left = if_then->instruction.count;
    if (end != 0 && segment->passing != 0) {
        segment->movable_end = end;
    } else {
        cutter->open = NULL;
    }
}

static void join(Cutter *cutter, uint32_t pc, const Decoded *next) {
    Segment *const segment = cutter->open;
    const bool is_conditional = cutter->conditionals_left > 0;
    forecast_pass(&cutter->forecast, next->effects, is_conditional);
    cutter->conditionals_left -= is_conditional;
    segment->count++;
    /* The emulator's block may end at any instruction, even within an IT block. */
    segment->is_foreseeable = !next->is_alone && cutter->conditionals_left == 0;
    if (next->is_movable && !is_conditional) {
        segment->movable_end = pc + next->instruction.size;
    }
    if (next->closes) {
        cutter->open = NULL;
    }
}

static bool can_join(const Cutter *cutter, const Decoded *next) {
    return cutter->open && cutter->open->count < SEGMENT_MOST_INSTRUCTIONS && !next->is_alone &&
           next->instruction.kind != KIND_IF_THEN &&
           forecast_has_address(&cutter->forecast, &next->instruction);
}

Place cutter_place(Cutter *cutter, uint32_t pc, Segment *fresh) {
    const Decoded next = decode(cutter, pc);
    if (cutter->conditionals_left > 0 && !cutter->open) {
        const bool restarts = next.instruction.kind == KIND_IF_THEN;
        cutter->conditionals_left = restarts ? UINT8_MAX : cutter->conditionals_left - 1;
        return PLACE_OF_ITS_OWN;
    }
    if (can_join(cutter, &next) && !(cutter->cuts[pc % TIMING_FLASH_BYTES / 2] & CUT_ANEW)) {
        const bool is_sure_access = is_access(&next.instruction) && cutter->conditionals_left == 0;
        join(cutter, pc, &next);
        return is_sure_access ? PLACE_ACCESS_WITHIN_SEGMENT : PLACE_WITHIN_SEGMENT;
    }
    *fresh = (Segment){.pc = pc, .movable_end = pc};
    cutter->open = fresh;
    forecast_begin(&cutter->forecast);
    if (next.instruction.kind == KIND_IF_THEN) {
        begin_if_then(cutter, &next);
    } else {
        join(cutter, pc, &next);
    }
    return PLACE_BEGINS_SEGMENT;
}

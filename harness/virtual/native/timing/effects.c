#include "effects.h"

#define MOST_SHIFT 6 /* as far as a Guard can scale */

static void add(Effects *effects, uint32_t destination, uint32_t source, uint32_t addend) {
    effects->written |= result_bit(destination);
    effects->reads_pc = source == REGISTER_PC;
    const bool moves_stack = destination == REGISTER_SP && source != REGISTER_SP;
    if (destination != REGISTER_PC && !effects->reads_pc && !moves_stack) {
        effects->destination = destination;
        effects->source = source;
        effects->addend = addend;
    }
}

static void add_registers(Effects *effects, uint32_t destination, uint32_t source, uint32_t index,
                          uint32_t shift) {
    if (destination != REGISTER_SP && index != REGISTER_PC) {
        add(effects, destination, source, 0);
        effects->index = index;
        effects->shift = shift;
    }
}

/* A value masked down to a byte is likely to be the index into a table. */
static void mask(Effects *effects, uint32_t destination, uint32_t bits) {
    if (bits <= UINT8_MAX) {
        add(effects, destination, NO_REGISTER, 0);
        effects->loose = bits;
    }
}

static uint32_t negated_if(bool negative, uint32_t value) {
    return negative ? -value : value;
}

/* A transfer that fills the registers in `loaded`, and may move its base. */
static void transfer(Effects *effects, uint32_t loaded, bool writes_back, uint32_t base,
                     uint32_t distance) {
    effects->written |= loaded & ~(1u << REGISTER_PC);
    if (writes_back && base != REGISTER_PC && !code_bit(loaded, base)) {
        add(effects, base, base, distance);
    }
}

static void narrow_multiple(Effects *effects, const Instruction *instruction, uint32_t code) {
    const uint32_t loaded = is_load(instruction) ? code_bits(code, 7, 0) : 0;
    const bool pushes = instruction->offset != 0;
    transfer(effects, loaded, true, instruction->base, negated_if(pushes, 4 * instruction->count));
}

static void narrow(Effects *effects, uint32_t code) {
    const uint32_t upper = code_bits(code, 10, 8);
    const uint32_t byte = code_bits(code, 7, 0);
    const uint32_t any_destination = code_bit(code, 7) << 3 | code_bits(code, 2, 0);
    if ((code & 0xFC00) == 0x1C00) { /* ADD, SUB with three bits */
        add(effects, code_bits(code, 2, 0), code_bits(code, 5, 3),
            negated_if(code_bit(code, 9), code_bits(code, 8, 6)));
    } else if ((code & 0xFE00) == 0x1800) { /* ADD of two low registers */
        add_registers(effects, code_bits(code, 2, 0), code_bits(code, 5, 3), code_bits(code, 8, 6),
                      0);
    } else if ((code & 0xF800) == 0x2000) { /* MOV */
        add(effects, upper, NO_REGISTER, byte);
    } else if ((code & 0xF000) == 0x3000) { /* ADD, SUB with eight bits */
        add(effects, upper, upper, negated_if(code_bit(code, 11), byte));
    } else if ((code & 0xFF00) == 0x4600) { /* MOV from a register */
        add(effects, any_destination, code_bits(code, 6, 3), 0);
    } else if ((code & 0xFE00) == 0x4400) { /* ADD, CMP of any two */
        if (!code_bit(code, 8)) {
            add_registers(effects, any_destination, any_destination, code_bits(code, 6, 3), 0);
        }
        effects->reads_pc = code_bits(code, 6, 3) == REGISTER_PC || any_destination == REGISTER_PC;
    } else if ((code & 0xF000) == 0xA000) { /* ADR, ADD from SP */
        add(effects, upper, code_bit(code, 11) ? REGISTER_SP : REGISTER_PC, 4 * byte);
    } else if ((code & 0xFFC0) == 0xB2C0) { /* UXTB */
        mask(effects, code_bits(code, 2, 0), UINT8_MAX);
    } else if ((code & 0xFF00) == 0xB000) { /* ADD SP, SUB SP */
        add(effects, REGISTER_SP, REGISTER_SP,
            negated_if(code_bit(code, 7), 4 * code_bits(code, 6, 0)));
    }
    effects->sets_flags = code < 0x4600 && !effects->written; /* CMP, CMN, TST */
}

static void wide_transfer(Effects *effects, const Instruction *instruction, uint32_t first,
                          uint32_t second) {
    const uint32_t base = code_bits(first, 3, 0);
    const uint32_t data = 1u << code_bits(second, 15, 12);
    const uint32_t byte = code_bits(second, 7, 0);
    const bool loads = is_load(instruction);
    if ((first & 0xFE00) == 0xF800) {
        const bool writes_back = !code_bit(first, 7) && code_bit(second, 11) && code_bit(second, 8);
        transfer(effects, loads * data, writes_back, base, negated_if(!code_bit(second, 9), byte));
    } else if (is_multiple(instruction)) {
        const bool is_list = !instruction->uses_fpu && !code_bit(first, 6);
        const uint32_t loaded = is_list ? second : data | 1u << code_bits(second, 11, 8);
        const uint32_t words = is_list ? instruction->count : byte;
        transfer(effects, loads && !instruction->uses_fpu ? loaded : 0, code_bit(first, 5), base,
                 negated_if(!code_bit(first, 7), 4 * words));
    }
}

/* A byte, repeated in one of four patterns or rotated. */
static uint32_t expand_immediate(uint32_t twelve_bits) {
    static const uint32_t PATTERNS[] = {1, 0x00010001, 0x01000100, 0x01010101};
    if (twelve_bits < 0x400) {
        return (twelve_bits & 0xFF) * PATTERNS[twelve_bits >> 8];
    }
    return (0x80 | (twelve_bits & 0x7F)) << (32 - (twelve_bits >> 7));
}

static void wide_immediate(Effects *effects, uint32_t first, uint32_t second) {
    const uint32_t source = code_bits(first, 3, 0);
    const uint32_t destination = code_bits(second, 11, 8);
    const uint32_t twelve_bits =
        code_bit(first, 10) << 11 | code_bits(second, 14, 12) << 8 | code_bits(second, 7, 0);
    const uint32_t operation = first & 0x03E0;
    const bool subtracts = code_bit(first, 7);
    if (operation == 0x100 || operation == 0x1A0) { /* ADD, SUB */
        add(effects, destination, source, negated_if(subtracts, expand_immediate(twelve_bits)));
    } else if (operation == 0x200 || operation == 0x2A0) { /* ADDW, SUBW, ADR */
        add(effects, destination, source, negated_if(subtracts, twelve_bits));
    } else if (operation == 0) { /* AND */
        mask(effects, destination, expand_immediate(twelve_bits));
    } else if (operation == 0x3C0) { /* UBFX */
        mask(effects, destination, (2u << code_bits(second, 4, 0)) - 1);
    } else if (operation == 0x240) { /* MOVW */
        add(effects, destination, NO_REGISTER, source << 12 | twelve_bits);
    } else if (operation == 0x2C0) { /* MOVT */
        add(effects, destination, destination, (source << 12 | twelve_bits) << 16);
        effects->is_top_half = true;
    }
    effects->sets_flags = code_bit(first, 4);
}

static void wide_register(Effects *effects, uint32_t first, uint32_t second) {
    const uint32_t shift = code_bits(second, 14, 12) << 2 | code_bits(second, 7, 6);
    const bool shifts_left = code_bits(second, 5, 4) == 0;
    if ((first & 0xFFE0) == 0xEB00 && shifts_left && shift <= MOST_SHIFT) { /* ADD */
        add_registers(effects, code_bits(second, 11, 8), code_bits(first, 3, 0),
                      code_bits(second, 3, 0), shift);
    } else if (first == 0xFA5F && code_bit(second, 7)) { /* UXTB */
        mask(effects, code_bits(second, 11, 8), UINT8_MAX);
    }
    effects->sets_flags = code_bit(first, 4);
}

Effects decode_effects(const Instruction *instruction, uint32_t halfwords) {
    const uint32_t first = halfwords & 0xFFFF;
    const uint32_t second = halfwords >> 16;
    Effects effects = {
        .written = instruction->results, .destination = NO_REGISTER, .index = NO_REGISTER};
    if (instruction->size == 2 && is_multiple(instruction)) {
        narrow_multiple(&effects, instruction, first);
    } else if (instruction->size == 2) {
        narrow(&effects, first);
    } else if (is_access(instruction)) {
        wide_transfer(&effects, instruction, first, second);
    } else if ((first & 0xF800) == 0xF000 && !code_bit(second, 15)) {
        wide_immediate(&effects, first, second);
    } else if (instruction->uses_fpu) {
        effects.sets_flags = first == 0xEEF1 && second == 0xFA10; /* VMRS */
    } else if ((first & 0xFE00) == 0xEA00 || (first & 0xFF80) == 0xFA00) {
        wide_register(&effects, first, second);
    }
    return effects;
}

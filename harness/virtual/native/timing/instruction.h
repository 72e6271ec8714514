/* What the cycle model needs to know of an ARMv7E-M or FPv4-SP instruction. */
#ifndef TIMING_INSTRUCTION_H
#define TIMING_INSTRUCTION_H

#include <stdbool.h>
#include <stdint.h>

enum {
    REGISTER_SP = 13,
    REGISTER_LR = 14,
    REGISTER_PC = 15,
    NO_REGISTER = 16,
};

typedef enum {
    KIND_SIMPLE, /* one cycle: arithmetic, logic, every multiply, hints */
    KIND_NOP,
    KIND_IF_THEN,
    KIND_DIVIDE,
    KIND_CONTROL, /* CPS, MSR, SEV: one cycle */
    KIND_BARRIER,
    KIND_FPU,
    KIND_LOAD, /* the data accesses come last, the single ones first */
    KIND_STORE,
    KIND_LOAD_MULTIPLE, /* LDRD too */
    KIND_STORE_MULTIPLE,
} InstructionKind;

/* When the address of the next instruction is known. */
typedef enum {
    BRANCH_NONE,
    BRANCH_DIRECT,      /* B, BL: in decode */
    BRANCH_CONDITIONAL, /* B<cond>: fetched from decode on speculation */
    BRANCH_RETURN,      /* BX LR: in decode, unless LR is being written */
    BRANCH_COMPARE,     /* CBZ, CBNZ: in execute, if taken */
    BRANCH_COMPUTED,    /* from any other register, and ISB: in execute */
    BRANCH_LOADED,      /* once the load has finished */
    BRANCH_TABLE,       /* TBB, TBH: after a load and an addition */
} BranchKind;

typedef struct {
    uint8_t kind;   /* InstructionKind */
    uint8_t branch; /* BranchKind */
    uint8_t size;   /* bytes */
    uint8_t
        count; /* words moved by a multiple, instructions under an IT, issue cycles on the FPU */

    /* The lowest data address is base + (index << shift) + offset. A division is base / index.
     * For a conditional branch, offset is the target. */
    uint8_t base;
    uint8_t index;
    uint8_t shift;
    uint8_t width; /* bytes in one access */
    uint32_t offset;
    bool must_align;
    bool is_signed;

    uint16_t address_registers; /* a bit for each core register that the address needs */
    uint16_t results;           /* core registers written too late for the next one's address */

    bool uses_fpu;
    uint8_t fpu_cycles;    /* for which the FPU takes nothing else */
    uint32_t fpu_operands; /* a bit for each of s0 to s31 that is read in the first cycle */
    uint32_t fpu_results;  /* those that are ready a cycle after the instruction has finished */
} Instruction;

/* Each fills in an instruction that is otherwise a plain one-cycle one. */
void decode_narrow(Instruction *instruction, uint32_t pc, uint32_t code);
void decode_wide(Instruction *instruction, uint32_t pc, uint32_t first, uint32_t second);
void decode_fpu(Instruction *instruction, uint32_t pc, uint32_t first, uint32_t second);

/* The instruction at `pc`, from the two halfwords there (the first in the low half). */
Instruction decode_instruction(uint32_t pc, uint32_t halfwords);

/* Make it an access of `width` bytes at register `base` plus `offset`. */
void decode_access(Instruction *instruction, uint32_t pc, InstructionKind kind, uint32_t width,
                   uint32_t base, uint32_t offset);
void decode_hint(Instruction *instruction, uint32_t hint);
void decode_index(Instruction *instruction, uint32_t index, uint32_t shift);
void decode_multiple(Instruction *instruction, uint32_t pc, bool loads, uint32_t words,
                     uint32_t base, uint32_t offset);
void decode_register_list(Instruction *instruction, bool loads, uint32_t list, uint32_t base,
                          bool descending);

static inline bool is_access(const Instruction *instruction) {
    return instruction->kind >= KIND_LOAD;
}

static inline bool is_multiple(const Instruction *instruction) {
    return instruction->kind >= KIND_LOAD_MULTIPLE;
}

static inline bool is_load(const Instruction *instruction) {
    return instruction->kind == KIND_LOAD || instruction->kind == KIND_LOAD_MULTIPLE;
}

/* LDREX and STREX are the only single integer transfers that must be aligned. */
static inline bool is_exclusive(const Instruction *instruction) {
    return instruction->kind == KIND_LOAD && instruction->must_align && !instruction->uses_fpu;
}

static inline uint32_t code_bits(uint32_t code, unsigned high, unsigned low) {
    return (code >> low) & ((2u << (high - low)) - 1);
}

static inline bool code_bit(uint32_t code, unsigned position) {
    return (code >> position) & 1;
}

static inline uint32_t code_signed(uint32_t value, unsigned width) {
    const uint32_t sign = 1u << (width - 1);
    return (value ^ sign) - sign;
}

/* As a result, the PC stands for "none" (CMP, TST, PLD) or for a branch. */
static inline uint16_t result_bit(uint32_t number) {
    return number == REGISTER_PC ? 0 : (uint16_t)(1u << number);
}

#endif

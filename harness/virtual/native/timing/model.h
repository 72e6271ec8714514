/* The rules: they take the state from one instruction to the next. They see nothing of the machine
 * but its code, an instruction's Operands and the caches' answers, so that memo.h can remember what
 * they did. */
#ifndef TIMING_MODEL_H
#define TIMING_MODEL_H

#include "caches.h"
#include "instruction.h"
#include "operands.h"
#include "rules.h"
#include "state.h"

enum {
    REFILL_CYCLES = 3, /* from a target's address to its execution */
};

/* The cycles from the beginning of one instruction to that of the next, by cause. */
typedef struct {
    uint16_t execution;  /* of the first */
    uint16_t data_waits; /* of the first, for the flash */
    uint16_t code_waits; /* of the second, for the flash */
    uint16_t fpu_stall;  /* of the second */
} Cost;

typedef struct {
    const Rules *rules;
    ModelState state;
    Cost cost;
    uint32_t lookup_count; /* that the rules have made for the present instruction */
    Lookup lookups[MOST_LOOKUPS];
    TimingMachine machine;
    Caches caches;
} Model;

/* pipeline.c. Begin an instruction, set `cost`, and return its sum. */
Cycle pipeline_step(Model *model, uint32_t pc, const Instruction *instruction, Operands operands);
/* The next instruction, wherever it is, begins in `cycle` if its fetch does not have to wait. */
void pipeline_resume_elsewhere(Model *model, Cycle cycle);

/* issue.c. Begin an instruction in cycle `ready`, or as soon after as it and the FPU are there. It
 * takes one cycle, unless the caller then says otherwise. */
Cycle issue_instruction(Model *model, uint32_t pc, const Instruction *instruction, Cycle ready);

/* data_bus.c. Begin a load or a store. */
void data_bus_access(Model *model, uint32_t pc, const Instruction *instruction, Operands operands);

/* fetch_queue.c. The first cycle in which the halfword at `address` can be decoded. */
Cycle queue_arrival(Model *model, uint32_t address);
/* The words wholly below `address` leave the queue in `cycle`. */
void queue_release(Model *model, uint32_t address, Cycle cycle);
/* Make the fetches whose address is on the bus before `cycle`. */
void queue_catch_up(Model *model, Cycle cycle);
/* No fetch puts its address on the bus before `cycle`. */
void queue_hold(Model *model, Cycle cycle);
/* Empty the queue, and fetch from `target` in `cycle`. A fetch under way has to end first. */
void queue_redirect(Model *model, uint32_t target, Cycle cycle);
/* Fetch the target of a branch that turns out not to be taken, if the bus is free in `cycle`. */
void queue_speculate(Model *model, uint32_t target, Cycle cycle);

/* accelerator.c. A read is given the cycle in which it would end without waiting, and returns the
 * one in which it does end. Data is `offset` bytes from the start of the instruction's first line.
 */
void accelerator_reset(Model *model);
void accelerator_configure(Model *model, uint32_t flash_acr);
bool accelerator_has_wait_states(const Model *model);
Cycle accelerator_read_code(Model *model, uint32_t line, Cycle cycle);
Cycle accelerator_read_data(Model *model, uint32_t offset, Cycle cycle);

/* Where `pc` is in flash followed by SRAM, or -1 if in neither. */
static inline int32_t code_offset(uint32_t pc) {
    if ((pc & ~TIMING_FLASH_START) < TIMING_FLASH_BYTES) {
        return pc & ~TIMING_FLASH_START;
    }
    const uint32_t in_sram = pc - TIMING_SRAM_START;
    return in_sram < TIMING_SRAM_BYTES ? (int32_t)(TIMING_FLASH_BYTES + in_sram) : -1;
}

/* The bytes at `pc`. Code anywhere else counts as plain 16-bit instructions. */
static inline const uint8_t *code_at(const TimingMachine *machine, uint32_t pc) {
    static const uint8_t MOVES[4] = {0};
    const int32_t offset = code_offset(pc);
    if (offset < 0) {
        return MOVES;
    }
    return pc < TIMING_SRAM_START ? machine->flash + offset
                                  : machine->sram + (pc - TIMING_SRAM_START);
}

static inline uint32_t read_halfwords(const uint8_t *code) {
    return code[0] | code[1] << 8 | code[2] << 16 | (uint32_t)code[3] << 24;
}

#endif

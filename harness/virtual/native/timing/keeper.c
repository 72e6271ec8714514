/* Each instruction follows a remembered step if one applies, and else has the rules make one. */
#include "keeper.h"

#include <string.h>

#define DWT_CYCCNT 0xE0001004u

static void add_causes(Keeper *keeper, uint32_t pc, uint64_t times, TimingCauses each) {
    const int32_t offset = code_offset(pc);
    if (offset < 0 || times == 0) {
        return;
    }
    const uint32_t row = offset / 2;
    keeper->profile[row].execution += times * each.execution;
    keeper->profile[row].flash += times * each.flash;
    keeper->profile[row].fpu_stall += times * each.fpu_stall;
    if (row >= keeper->profile_rows) {
        keeper->profile_rows = row + 1;
    }
}

static void add_to_profile(Keeper *keeper, const Step *step) {
    const Cost cost = step->cost;
    add_causes(keeper, step->previous_pc, step->profiled,
               (TimingCauses){.execution = cost.execution, .flash = cost.data_waits});
    add_causes(keeper, step->pc, step->profiled,
               (TimingCauses){.flash = cost.code_waits, .fpu_stall = cost.fpu_stall});
}

Model *keeper_load(Keeper *keeper) {
    memcpy(&keeper->model.state, &keeper->memo.nodes[keeper->node].state, sizeof(ModelState));
    keeper->model.lookup_count = 0;
    return &keeper->model;
}

void keeper_store(Keeper *keeper, bool forget) {
    Memo *memo = &keeper->memo;
    if (forget || !memo_has_room(memo, 1, 0)) {
        passages_forget(&keeper->shared);
        for (uint32_t index = 1; keeper->profile && index < memo->step_count; index++) {
            add_to_profile(keeper, &memo->steps[index]);
        }
        tally_add_steps(&keeper->tally, memo);
        memo_clear(memo);
    }
    keeper->node = memo_node(memo, &keeper->model.state);
}

void keeper_forget(Keeper *keeper) {
    keeper_load(keeper);
    keeper_store(keeper, true);
}

static inline Operands read_operands(Keeper *keeper, const OperandSource *source,
                                     const uint32_t *foreseen) {
    const TimingMachine *machine = &keeper->model.machine;
    if (source->kind == SOURCE_NONE) {
        return (Operands){0};
    }
    if (source->kind >= SOURCE_DIVISION) {
        return operands_of_division(machine, source);
    }
    const uint32_t address = foreseen ? *foreseen : data_address(machine, source);
    keeper->shared.data_address = address;
    keeper->model.caches.first_data_line = flash_line(address);
    return operands_of_access(machine, source, address);
}

static uint8_t notices_of(const Instruction *instruction, uint32_t halfwords, Operands operands) {
    const bool controls = instruction->kind == KIND_CONTROL || instruction->kind == KIND_IF_THEN ||
                          replaces_stack(decode_effects(instruction, halfwords));
    const bool unaligned = is_unaligned(operands.line_offset, instruction->width);
    return instruction->uses_fpu * TIMING_USES_FPU | controls * TIMING_CONTROLS |
           is_exclusive(instruction) * TIMING_EXCLUSIVE |
           operands.divides_by_zero * TIMING_DIVIDES_BY_ZERO |
           unaligned * (instruction->must_align ? TIMING_ALIGNMENT_FAULT : TIMING_UNALIGNED);
}

static bool is_choosing(const Pipeline *pipeline) {
    return pipeline->branch == BRANCH_CONDITIONAL || pipeline->branch == BRANCH_COMPARE ||
           (pipeline->branch == BRANCH_NONE && pipeline->conditionals_left > 0);
}

__attribute__((noinline)) static Step *make_step(Keeper *keeper, uint32_t pc,
                                                 const uint32_t *foreseen) {
    if (!foreseen && !memo_has_room(&keeper->memo, 1, MOST_LOOKUPS)) {
        keeper_forget(keeper);
    }
    Model *model = keeper_load(keeper);
    const uint8_t *code = code_at(&model->machine, pc);
    const Instruction instruction = decode_instruction(pc, read_halfwords(code));
    const Pipeline *const before = &model->state.pipeline;
    Step step = {
        .pc = pc,
        .halfwords = read_halfwords(code),
        .code = code,
        .source = operand_source(&instruction),
        .may_have_unmasked = before->may_have_unmasked,
        .follows_choice = is_choosing(before),
        .is_elsewhere = pc != before->next_pc,
        .previous_pc = before->pc,
    };
    step.operands = read_operands(keeper, &step.source, foreseen);
    step.notices = notices_of(&instruction, step.halfwords, step.operands);
    step.cycles = pipeline_step(model, pc, &instruction, step.operands);
    step.lookup_count = model->lookup_count;
    step.cost = model->cost;
    step.to = memo_node(&keeper->memo, &model->state);
    return memo_add_step(&keeper->memo, keeper->node, &step, model->lookups);
}

__attribute__((always_inline)) static inline bool applies(Keeper *keeper, const Step *step,
                                                          uint32_t pc, const uint32_t *foreseen) {
    if (step->pc != pc || read_halfwords(step->code) != step->halfwords) {
        return false;
    }
    const Operands operands = read_operands(keeper, &step->source, foreseen);
    const Lookup *const lookups = &keeper->memo.lookups[step->first_lookup];
    return memcmp(&step->operands, &operands, sizeof operands) == 0 &&
           (!step->lookup_count ||
            caches_repeat(&keeper->model.caches, lookups, step->lookup_count));
}

__attribute__((always_inline)) inline Step *keeper_find_step(Keeper *keeper, uint32_t pc,
                                                             const uint32_t *foreseen) {
    Memo *const memo = &keeper->memo;
    uint16_t *const first = &memo->first_steps[keeper->node];
    for (uint16_t *link = first; *link != 0; link = &memo->steps[*link].sibling) {
        const uint16_t number = *link;
        Step *const step = &memo->steps[number];
        if (applies(keeper, step, pc, foreseen)) {
            if (link != first) { /* it is the likeliest next time, too */
                *link = step->sibling;
                step->sibling = *first;
                *first = number;
            }
            return step;
        }
    }
    return make_step(keeper, pc, foreseen);
}

static bool is_masked(const Keeper *keeper) {
    return machine_ask(&keeper->model.machine, UNICORN_PRIMASK);
}

void keeper_check_mask(Keeper *keeper) {
    keeper->counts = keeper->counts && (keeper->is_told || is_masked(keeper));
}

void keeper_check_counter(Keeper *keeper) {
    if (keeper->shared.data_address == DWT_CYCCNT && !keeper->is_told) {
        const bool counts = (keeper->profile || keeper->is_choosy) && is_masked(keeper);
        keeper->calls += counts && !keeper->counts;
        keeper->counts = counts;
    }
}

uint32_t timing_execute(Timing *timing, uint32_t pc) {
    Keeper *keeper = (Keeper *)timing;
    caches_make_room(&keeper->model.caches);
    Step *step = keeper_find_step(keeper, pc, NULL);
    if (step->may_have_unmasked) {
        keeper_check_mask(keeper);
    }
    timing->cycles += step->cycles;
    timing->singly_timed++;
    step->profiled += keeper->counts;
    if (keeper_tallies(keeper)) {
        runs_add(&keeper->tally.steps[step - keeper->memo.steps], (Runs){1, keeper->calls});
    }
    keeper->node = step->to;
    if (step->operands.memory == MEMORY_CORE) {
        keeper_check_counter(keeper);
    }
    return step->notices;
}

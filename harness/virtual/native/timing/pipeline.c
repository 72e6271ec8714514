/* What each kind of instruction asks of the pipeline, and where the next one comes from. */
#include "model.h"

/* An IT that is already in the queue shares the cycle of a 16-bit instruction before it. */
static void if_then(Model *model, uint32_t pc, const Instruction *instruction) {
    Pipeline *pipeline = &model->state.pipeline;
    if (pipeline->can_fold && queue_arrival(model, pc) < pipeline->start) {
        queue_release(model, pc + 2, pipeline->start - 1);
        pipeline->next_pc = pc + 2;
    } else {
        issue_instruction(model, pc, instruction, pipeline->execute_free);
    }
    pipeline->can_fold = false;
    pipeline->conditionals_left = instruction->count;
}

static Cycle earliest_start(const ModelState *state, InstructionKind kind) {
    if (kind == KIND_NOP && state->bus.can_overlap) {
        return state->bus.overlap;
    }
    const Cycle ready = state->pipeline.execute_free;
    return kind == KIND_BARRIER ? later(ready, state->bus.load_free) : ready;
}

static void compute(Model *model, uint32_t pc, const Instruction *instruction, Operands operands) {
    Pipeline *pipeline = &model->state.pipeline;
    const Cycle ready = earliest_start(&model->state, instruction->kind);
    const Cycle start = issue_instruction(model, pc, instruction, ready);
    if (instruction->kind == KIND_DIVIDE) {
        pipeline->execute_free = start + operands.divide_cycles;
        pipeline->results_ready = pipeline->execute_free + 1;
    } else if (instruction->kind == KIND_FPU) { /* integer work can go on under its later cycles */
        pipeline->execute_free = start + instruction->count;
        pipeline->fpu_free = start + instruction->fpu_cycles;
        pipeline->fpu_results = instruction->fpu_results;
    }
}

/* The cycle in which the branch that has just begun puts its target's address on the bus. */
static Cycle redirect_cycle(const Pipeline *pipeline, BranchKind branch, bool link_is_late) {
    switch (branch) {
    case BRANCH_DIRECT:
    case BRANCH_CONDITIONAL:
        return pipeline->start - 1;
    case BRANCH_RETURN:
        return link_is_late ? pipeline->start : pipeline->start - 1;
    case BRANCH_COMPARE:
    case BRANCH_COMPUTED:
        return pipeline->start;
    case BRANCH_TABLE:
        return pipeline->execute_free + 1;
    default: /* a load, or no branch: then only a debugger can move the PC */
        return pipeline->execute_free;
    }
}

/* The emulator does not show an instruction whose condition fails. Each takes a cycle. */
static void pass_skipped(Model *model, uint32_t pc) {
    Pipeline *pipeline = &model->state.pipeline;
    for (; pipeline->conditionals_left && pipeline->next_pc != pc; pipeline->conditionals_left--) {
        const uint32_t at = pipeline->next_pc;
        const uint32_t halfwords = read_halfwords(code_at(&model->machine, at));
        const Instruction skipped = {.size = decode_instruction(at, halfwords).size};
        pipeline->redirect = issue_instruction(model, at, &skipped, pipeline->execute_free);
    }
}

/* Only the next instruction's address tells what became of a branch or of an IT block. */
static void follow_flow(Model *model, uint32_t pc) {
    Pipeline *pipeline = &model->state.pipeline;
    const BranchKind branch = pipeline->branch;
    if (branch == BRANCH_NONE) {
        pass_skipped(model, pc);
    }
    const bool optional =
        branch == BRANCH_NONE || branch == BRANCH_CONDITIONAL || branch == BRANCH_COMPARE;
    if (pc != pipeline->next_pc || !optional) {
        queue_redirect(model, pc, pipeline->redirect);
        pipeline->execute_free = pipeline->redirect + REFILL_CYCLES;
        pipeline->conditionals_left = 0;
        pipeline->can_fold = model->state.bus.can_overlap = false;
    } else if (branch == BRANCH_CONDITIONAL && model->rules->fetches_untaken_target) {
        queue_speculate(model, pipeline->branch_target, pipeline->redirect);
    }
    pipeline->conditionals_left -= pipeline->conditionals_left > 0;
}

/* The cycles that the new instruction did not spend waiting belong to the one before. */
static void complete_cost(Cost *cost, Cycle cycles, uint16_t data_waits) {
    const uint16_t rest = cycles - cost->code_waits - cost->fpu_stall;
    cost->data_waits = data_waits < rest ? data_waits : rest;
    cost->execution = rest - cost->data_waits;
}

Cycle pipeline_step(Model *model, uint32_t pc, const Instruction *instruction, Operands operands) {
    Pipeline *pipeline = &model->state.pipeline;
    const uint16_t data_waits = model->state.bus.flash_waits;
    model->state.bus.flash_waits = 0;
    model->cost = (Cost){0};

    follow_flow(model, pc);
    const bool link_is_late = code_bit(pipeline->results, REGISTER_LR);
    if (is_access(instruction)) {
        data_bus_access(model, pc, instruction, operands);
    } else if (instruction->kind == KIND_IF_THEN) {
        if_then(model, pc, instruction);
    } else {
        compute(model, pc, instruction, operands);
    }
    pipeline->pc = pc;
    pipeline->branch = instruction->branch;
    pipeline->branch_target = instruction->branch == BRANCH_CONDITIONAL ? instruction->offset : 0;
    pipeline->redirect = redirect_cycle(pipeline, instruction->branch, link_is_late);
    pipeline->may_have_unmasked = instruction->kind == KIND_CONTROL;

    const Cycle cycles = pipeline->start;
    complete_cost(&model->cost, cycles, data_waits);
    queue_catch_up(model, cycles - 1); /* no branch can cancel these any more */
    state_move_origin(&model->state, cycles);
    return cycles;
}

void pipeline_resume_elsewhere(Model *model, Cycle cycle) {
    Pipeline *pipeline = &model->state.pipeline;
    pipeline->branch = BRANCH_COMPUTED;
    pipeline->redirect = cycle - REFILL_CYCLES;
    pipeline->execute_free = cycle;
}

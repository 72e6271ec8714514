/* When an instruction begins to execute: once it has been fetched and decoded, the one before it
 * has made room, and its operands are ready. */
#include "model.h"

enum {
    STRADDLERS_ON_TIME = 2,
    STALL_LEAD_CYCLES = 5,
};

static Cycle fpu_start(const Pipeline *pipeline, const Instruction *instruction) {
    return pipeline->fpu_free + ((instruction->fpu_operands & pipeline->fpu_results) != 0);
}

static bool straddles(uint32_t pc, const Instruction *instruction) {
    return (pc & 2) && instruction->size == 4;
}

/* When the queue has room again for the word that the instruction finishes. Decode keeps the first
 * half of one that straddles two words, which frees that word a cycle sooner. It does not for the
 * FPU's own instructions or for a run of stores: two of those take three cycles. */
static Cycle word_released(const Pipeline *pipeline, uint32_t pc, const Instruction *instruction,
                           Cycle start, Cycle decoded) {
    const bool is_late = instruction->kind == KIND_STORE
                             ? pipeline->is_straddling_store
                             : instruction->uses_fpu && instruction->kind != KIND_LOAD;
    return straddles(pc, instruction) && !is_late ? later(decoded, start - 1) : start;
}

/* Without decode_holds_queue, the fetch falls a cycle behind at the third 32-bit instruction in a
 * row that straddles two words, unless a recent stall has let it get ahead, or it is `behind`
 * already. That happens once in a run of integer instructions, and at every third of the FPU's. */
static bool fetch_falls_behind(Pipeline *pipeline, uint32_t pc, const Instruction *instruction,
                               Cycle start, bool behind) {
    if (!straddles(pc, instruction)) {
        pipeline->straddlers = 0;
        pipeline->straddle_paid = false;
        return false;
    }
    const bool falls = !behind && !pipeline->straddle_paid &&
                       pipeline->straddlers == STRADDLERS_ON_TIME &&
                       start >= pipeline->last_stall + STALL_LEAD_CYCLES;
    if (falls || behind) {
        pipeline->straddlers = behind;
        pipeline->straddle_paid = !instruction->uses_fpu;
    } else if (pipeline->straddlers < STRADDLERS_ON_TIME) {
        pipeline->straddlers++;
    }
    return falls;
}

Cycle issue_instruction(Model *model, uint32_t pc, const Instruction *instruction, Cycle ready) {
    Pipeline *pipeline = &model->state.pipeline;
    const uint32_t end = pc + instruction->size;
    const Cycle arrival = queue_arrival(model, end - 2);
    const Cycle decoded = later(arrival, pipeline->start);
    const Cycle able =
        instruction->uses_fpu ? later(ready, fpu_start(pipeline, instruction)) : ready;
    Cycle start = later(able, arrival + 1);

    model->cost.fpu_stall += able - ready;
    if (model->state.queue.last_flash_wait + QUEUE_WORDS >= arrival) {
        model->cost.code_waits += start - able;
    }
    if (model->rules->decode_holds_queue) {
        queue_release(model, end, word_released(pipeline, pc, instruction, start, decoded));
        pipeline->is_straddling_store =
            instruction->kind == KIND_STORE && straddles(pc, instruction);
    } else {
        const bool stalls = start > decoded + 1;
        pipeline->last_stall = stalls ? start : pipeline->last_stall;
        start += fetch_falls_behind(pipeline, pc, instruction, start,
                                    !stalls && arrival > pipeline->start);
        queue_release(model, end, decoded);
    }

    pipeline->start = start;
    pipeline->next_pc = end;
    pipeline->can_fold = instruction->size == 2;
    pipeline->execute_free = start + 1;
    pipeline->results = instruction->results;
    pipeline->results_ready = start + 2;
    model->state.bus.can_overlap = false;
    return start;
}

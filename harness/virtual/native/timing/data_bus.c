/* Loads and stores: an address phase in the instruction's first cycle, then data phases. */
#include "model.h"

#define APB_CLOCKS 2 /* the setup and access phases of a transfer */

static bool is_sram(Region memory) {
    return memory == MEMORY_SRAM1 || memory == MEMORY_SRAM2;
}

static Cycle earliest_start(const Model *model, const Instruction *instruction, Region memory) {
    const ModelState *state = &model->state;
    const DataBus *bus = &state->bus;
    const bool is_alike = memory == bus->memory || (model->rules->sram_blocks_share_bus &&
                                                    is_sram(memory) && is_sram(bus->memory));
    const bool overlaps =
        bus->can_overlap && is_alike && !is_multiple(instruction) && !instruction->branch;
    const Cycle start = later(overlaps ? bus->overlap : state->pipeline.execute_free,
                              is_load(instruction) ? bus->load_free : bus->store_free);
    const bool address_is_late = instruction->address_registers & state->pipeline.results;
    return address_is_late ? later(start, state->pipeline.results_ready) : start;
}

/* An unaligned access is split into aligned ones: three for a word at an odd address. */
static uint32_t count_transfers(const Instruction *instruction, uint32_t line_offset) {
    if (is_multiple(instruction)) {
        return instruction->count;
    }
    if (!is_unaligned(line_offset, instruction->width)) {
        return 1;
    }
    return instruction->width == 4 && (line_offset & 1) ? 3 : 2;
}

static Cycle read_flash(Model *model, const Instruction *instruction, uint32_t line_offset,
                        Cycle start) {
    const uint32_t transfers = count_transfers(instruction, line_offset);
    const uint32_t last_byte = instruction->width - 1;
    Cycle end = start;
    for (uint32_t done = 0; done < transfers; done++) {
        const uint32_t part = done + 1 == transfers ? last_byte : done;
        const uint32_t offset = line_offset + (is_multiple(instruction) ? 4 * done : part);
        queue_catch_up(model, end); /* data wins over a fetch of the same cycle */
        end = accelerator_read_data(model, offset, end + 1);
    }
    model->state.bus.flash_waits = end - start - transfers;
    if (model->rules->flash_data_blocks_fetch &&
        model->state.pipeline.next_pc < TIMING_SRAM_START) {
        queue_hold(model, end + accelerator_has_wait_states(model)); /* to turn back to code */
    }
    return end;
}

/* Code in SRAM shares the system bus with data, which goes first. */
static void delay_fetches(Model *model, Region memory, Cycle start, Cycle end) {
    queue_catch_up(model, start);
    queue_hold(model, start + (memory == MEMORY_SRAM2 && model->rules->sram2_delays_fetch));
    model->state.queue.bus_free += end - start;
}

/* The bus matrix takes a cycle to connect SRAM2 once the bus has been idle. */
static Cycle use_sram(Model *model, const Instruction *instruction, Region memory, Cycle start,
                      Cycle end) {
    const Rules *rules = model->rules;
    DataBus *bus = &model->state.bus;
    const bool is_store = instruction->kind == KIND_STORE;
    if (memory == MEMORY_SRAM2) {
        end += start >= bus->sram2_released + (is_store ? rules->sram2_store_allowance : 0);
        bus->sram2_released =
            end + (is_store ? rules->sram2_idle_after_store : rules->sram2_idle_after_load);
    } else if (rules->sram_blocks_share_bus) {
        bus->sram2_released = end + 1;
    }
    return end;
}

/* The last cycle of the data phases of an access that begins in `start`. */
static Cycle transfer(Model *model, const Instruction *instruction, Operands operands,
                      Cycle start) {
    DataBus *bus = &model->state.bus;
    const Region memory = operands.memory;
    if (memory == MEMORY_FLASH && is_load(instruction)) {
        return read_flash(model, instruction, operands.line_offset, start);
    }
    const uint32_t transfers = count_transfers(instruction, operands.line_offset);
    Cycle end = start + transfers;
    if (is_sram(memory)) {
        end = use_sram(model, instruction, memory, start, end);
    } else if (memory == MEMORY_APB1 || memory == MEMORY_APB2) {
        end += transfers * APB_CLOCKS * bus->apb_divider[memory - MEMORY_APB1];
    }
    if (model->state.pipeline.next_pc >= TIMING_SRAM_START && is_on_system_bus(memory)) {
        delay_fetches(model, memory, start, end);
    }
    return end;
}

/* A single store goes to the write buffer, which only the next access has to wait for. */
static void buffer_store(ModelState *state, const Instruction *instruction, Cycle end,
                         bool unaligned) {
    DataBus *bus = &state->bus;
    bus->store_free = end;
    bus->load_free = end + 1;
    if (unaligned) {
        state->pipeline.execute_free = end;
    }
    if (instruction->index != NO_REGISTER) { /* its data is read in a second cycle */
        bus->can_overlap = true;
        bus->overlap = state->pipeline.execute_free++;
        bus->store_free = end + 1;
    }
}

void data_bus_access(Model *model, uint32_t pc, const Instruction *instruction, Operands operands) {
    ModelState *state = &model->state;
    const Cycle ready = earliest_start(model, instruction, operands.memory);
    const Cycle start = issue_instruction(model, pc, instruction, ready);
    const Cycle end = transfer(model, instruction, operands, start);
    state->bus.memory = operands.memory;
    if (instruction->kind == KIND_STORE) {
        buffer_store(state, instruction, end,
                     is_unaligned(operands.line_offset, instruction->width));
    } else {
        state->pipeline.execute_free = state->pipeline.results_ready = end + 1;
        state->bus.can_overlap = instruction->kind == KIND_LOAD;
        state->bus.overlap = end;
    }
}

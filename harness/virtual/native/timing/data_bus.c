/* Loads and stores: an address phase in the instruction's first cycle, then data phases. */
#include "model.h"

enum {
    APB_CLOCKS = 2,        /* the setup and access phases of a transfer */
    SRAM2_IDLE_CYCLES = 3, /* after which the bus matrix takes a cycle to connect SRAM2 again */
};

static Cycle earliest_start(const ModelState *state, const Instruction *instruction,
                            Region memory) {
    const DataBus *bus = &state->bus;
    const bool overlaps = bus->can_overlap && memory == bus->memory && !is_multiple(instruction) &&
                          !instruction->branch;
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
        end = accelerator_read_data(model, offset / FLASH_LINE_BYTES, end + 1);
    }
    model->state.bus.flash_waits = end - start - transfers;
    return end;
}

/* Code in SRAM shares the system bus with data, which goes first. */
static void delay_fetches(Model *model, Cycle start, Cycle end) {
    FetchQueue *queue = &model->state.queue;
    queue_catch_up(model, start);
    queue->bus_free = later(queue->bus_free, start) + (end - start);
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
    if (memory == MEMORY_SRAM2) {
        end += start >= bus->sram2_released;
        bus->sram2_released = end + SRAM2_IDLE_CYCLES;
    } else if (memory == MEMORY_APB1 || memory == MEMORY_APB2) {
        end += transfers * APB_CLOCKS * bus->apb_divider[memory - MEMORY_APB1];
    }
    if (model->state.pipeline.next_pc >= TIMING_SRAM_START && is_on_system_bus(memory)) {
        delay_fetches(model, start, end);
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
    const Cycle ready = earliest_start(state, instruction, operands.memory);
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

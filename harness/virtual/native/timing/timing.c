/* Everything that reaches the cycle model but instructions, which keeper.c takes. */
#include "keeper.h"

#include <string.h>

size_t timing_size(void) {
    return sizeof(Keeper);
}

Timing *timing_create(void *memory, const TimingMachine *machine) {
    Keeper *keeper = memory;
    keeper->model.machine = *machine;
    keeper->shared.reads_in_place = machine->registers && machine->flags;
    timing_use_version(&keeper->shared, 0);
    return &keeper->shared;
}

void timing_use_version(Timing *timing, unsigned version) {
    ((Keeper *)timing)->model.rules = rules_of(version);
    timing_reset(timing);
}

void timing_reset(Timing *timing) {
    Keeper *keeper = (Keeper *)timing;
    Model *model = &keeper->model;
    memset(&model->state, 0, sizeof model->state);
    model->state.bus.apb_divider[0] = model->state.bus.apb_divider[1] = 1;
    accelerator_reset(model);
    pipeline_resume_elsewhere(model, REFILL_CYCLES);
    keeper->counts = false;
    keeper_store(keeper, true);
    if (!keeper->tally.outlasts_reset) {
        tally_clear(&keeper->tally);
    }
}

void timing_write_flash_acr(Timing *timing, uint32_t value) {
    Keeper *keeper = (Keeper *)timing;
    Node *const from = &keeper->memo.nodes[keeper->node];
    if (from->after_acr != 0 && from->flash_acr == value) {
        accelerator_configure(&keeper->model, value); /* for the caches' sake */
        keeper->node = from->after_acr;
        return;
    }
    Model *model = keeper_load(keeper);
    caches_make_room(&model->caches);
    queue_catch_up(model, 1); /* fetches up to this cycle see the old value */
    accelerator_configure(model, value);
    const bool is_repeatable = model->lookup_count == 0 && memo_has_room(&keeper->memo, 1, 0);
    keeper_store(keeper, false);
    if (is_repeatable) {
        from->flash_acr = value;
        from->after_acr = keeper->node;
    }
}

static uint8_t apb_divider(uint32_t prescaler) {
    return prescaler < 4 ? 1 : 1u << (prescaler - 3);
}

void timing_write_rcc_cfgr(Timing *timing, uint32_t value) {
    Keeper *keeper = (Keeper *)timing;
    DataBus *bus = &keeper_load(keeper)->state.bus;
    const uint8_t dividers[] = {apb_divider(code_bits(value, 12, 10)),
                                apb_divider(code_bits(value, 15, 13))};
    if (memcmp(bus->apb_divider, dividers, sizeof dividers) != 0) { /* an event changes nothing */
        memcpy(bus->apb_divider, dividers, sizeof dividers);
        keeper_store(keeper, false);
    }
}

static void change_context(Timing *timing, Cycle cycles) {
    Keeper *keeper = (Keeper *)timing;
    Model *model = keeper_load(keeper);
    pipeline_resume_elsewhere(model, model->state.pipeline.execute_free + cycles);
    keeper_store(keeper, false);
}

void timing_enter_exception(Timing *timing, bool fpu_context) {
    change_context(timing, EXCEPTION_ENTRY_CYCLES + fpu_context * FPU_CONTEXT_CYCLES);
}

void timing_leave_exception(Timing *timing, bool fpu_context) {
    change_context(timing, EXCEPTION_EXIT_CYCLES + fpu_context * FPU_CONTEXT_CYCLES);
}

void timing_chain_exception(Timing *timing) {
    change_context(timing, TAIL_CHAIN_CYCLES);
}

void timing_sleep(Timing *timing, uint64_t cycles) {
    timing->cycles += cycles;
}

uint32_t timing_profile(Timing *timing, TimingCauses *table) {
    Keeper *keeper = (Keeper *)timing;
    keeper_forget(keeper);
    const uint32_t rows = keeper->profile_rows;
    keeper->profile = table;
    keeper->profile_rows = keeper->counts = 0;
    return rows;
}

void timing_count(Timing *timing, bool counts) {
    Keeper *keeper = (Keeper *)timing;
    keeper->is_told = true;
    keeper->counts = counts && keeper->profile;
}

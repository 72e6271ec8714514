/* The flash and its ART accelerator (RM0090, section 3.5): one array that reads a line at a time,
 * a buffer for the line in use, another for the prefetched one, and two caches. */
#include "model.h"

enum {
    CODE_CACHE_LINES = 64,
    DATA_CACHE_LINES = 8,
};

enum {
    ACR_LATENCY = 7,
    ACR_PRFTEN = 1 << 8,
    ACR_ICEN = 1 << 9,
    ACR_DCEN = 1 << 10,
    ACR_ICRST = 1 << 11,
    ACR_DCRST = 1 << 12,
};

void accelerator_reset(Model *model) {
    model->state.accelerator = (Accelerator){.current_line = NO_LINE, .prefetched_line = NO_LINE};
    line_cache_reset(&model->caches.data_buffer, 1);
    accelerator_configure(model, ACR_ICRST | ACR_DCRST);
}

/* A cache can be reset only while it is off. */
void accelerator_configure(Model *model, uint32_t flash_acr) {
    model->state.accelerator.flash_acr = flash_acr;
    if ((flash_acr & (ACR_ICRST | ACR_ICEN)) == ACR_ICRST) {
        line_cache_reset(&model->caches.code, CODE_CACHE_LINES);
    }
    if ((flash_acr & (ACR_DCRST | ACR_DCEN)) == ACR_DCRST) {
        line_cache_reset(&model->caches.data_cache, DATA_CACHE_LINES);
    }
    Caches *const caches = &model->caches;
    caches->data = flash_acr & ACR_DCEN ? &caches->data_cache : &caches->data_buffer;
}

bool accelerator_has_wait_states(const Model *model) {
    return model->state.accelerator.flash_acr & ACR_LATENCY;
}

static uint8_t look_up(Model *model, uint32_t line, bool is_data) {
    Lookup *const lookup = &model->lookups[model->lookup_count++];
    *lookup = (Lookup){.line = line, .is_data = is_data};
    return lookup->answer = caches_look_up(&model->caches, *lookup);
}

static Cycle read_array(Accelerator *accelerator, Cycle cycle) {
    const Cycle end =
        later(cycle, accelerator->array_free) + (accelerator->flash_acr & ACR_LATENCY);
    accelerator->array_free = end + 1;
    return end;
}

static void start_prefetch(Accelerator *accelerator, uint32_t line, Cycle cycle) {
    accelerator->prefetched_line = line;
    accelerator->prefetch_start = later(cycle, accelerator->array_free);
    accelerator->prefetch_end = read_array(accelerator, cycle);
}

/* A read that the core waits for goes before a prefetch, unless that has begun. */
static bool withdraw_prefetch(Accelerator *accelerator, Cycle cycle) {
    if (accelerator->prefetched_line == NO_LINE || accelerator->prefetch_start < cycle ||
        accelerator->prefetch_end + 1 != accelerator->array_free) {
        return false;
    }
    accelerator->array_free = accelerator->prefetch_start;
    accelerator->prefetched_line = NO_LINE;
    return true;
}

Cycle accelerator_read_code(Model *model, uint32_t line, Cycle cycle) {
    Accelerator *accelerator = &model->state.accelerator;
    if (line == accelerator->current_line) {
        return cycle;
    }
    accelerator->current_line = line;
    const uint8_t cached = accelerator->flash_acr & ACR_ICEN ? look_up(model, line, false) : 0;
    Cycle end = cycle;
    if (!(cached & LINE_IS_CACHED) && line == accelerator->prefetched_line) {
        end = later(cycle, accelerator->prefetch_end);
    } else if (!(cached & LINE_IS_CACHED)) {
        withdraw_prefetch(accelerator, cycle);
        end = read_array(accelerator, cycle);
    }
    const bool prefetches =
        (accelerator->flash_acr & ACR_PRFTEN) && accelerator_has_wait_states(model);
    if (prefetches && line + 1 != accelerator->prefetched_line && !(cached & NEXT_LINE_IS_CACHED)) {
        withdraw_prefetch(accelerator, end);
        start_prefetch(accelerator, line + 1, end);
    }
    return end;
}

static bool has_data(Model *model, uint32_t offset) {
    Accelerator *accelerator = &model->state.accelerator;
    const uint32_t line = offset / FLASH_LINE_BYTES;
    if (accelerator->flash_acr & ACR_DCEN) {
        return look_up(model, line, true);
    }
    if (!model->rules->flash_keeps_doubleword) {
        return false;
    }
    const bool held_upper_half = accelerator->holds_upper_half;
    accelerator->holds_upper_half = offset & FLASH_LINE_BYTES / 2;
    return look_up(model, line, true) && held_upper_half == accelerator->holds_upper_half;
}

Cycle accelerator_read_data(Model *model, uint32_t offset, Cycle cycle) {
    Accelerator *accelerator = &model->state.accelerator;
    if (has_data(model, offset)) {
        return cycle;
    }
    const uint32_t wanted = accelerator->prefetched_line;
    const bool postponed = withdraw_prefetch(accelerator, cycle);
    const Cycle end = read_array(accelerator, cycle);
    if (postponed) {
        start_prefetch(accelerator, wanted, end);
    }
    return end;
}

/* The core's prefetch unit: a queue of three words, filled over a pipelined bus. A word's address
 * goes out in one cycle and its data comes back in the next, or after wait states; it can be
 * decoded in the cycle after that, and leaves the queue when decode is done with it.
 *
 * Fetches are worked out late, when something depends on them, since a branch may cancel them. */
#include "model.h"

/* Put a word's address on the bus, in `cycle` or as soon after as the bus is free. */
static void request(Model *model, uint32_t word, Cycle cycle) {
    FetchQueue *queue = &model->state.queue;
    const Cycle prompt = later(cycle, queue->bus_free) + 1;
    if (word >= TIMING_SRAM_START / 4) { /* fetches over the system bus pass through a register */
        queue->bus_free = prompt + 1;
        return;
    }
    queue->bus_free = accelerator_read_code(model, flash_line(4 * word), prompt);
    if (queue->bus_free > prompt) {
        queue->last_flash_wait = queue->bus_free;
    }
}

static void fetch_next(Model *model) {
    FetchQueue *queue = &model->state.queue;
    const uint32_t word = queue->next_word++;
    request(model, word, queue->room[word % QUEUE_RING]);
    queue->arrival[word % QUEUE_RING] = queue->bus_free + 1;
}

Cycle queue_arrival(Model *model, uint32_t address) {
    const FetchQueue *queue = &model->state.queue;
    while (queue->next_word <= address / 4) {
        fetch_next(model);
    }
    return queue->arrival[address / 4 % QUEUE_RING];
}

void queue_release(Model *model, uint32_t address, Cycle cycle) {
    FetchQueue *queue = &model->state.queue;
    while (queue->oldest_word < address / 4) {
        queue->room[(queue->oldest_word++ + QUEUE_WORDS) % QUEUE_RING] = cycle;
    }
}

void queue_catch_up(Model *model, Cycle cycle) {
    const FetchQueue *queue = &model->state.queue;
    while (queue->next_word - queue->oldest_word < QUEUE_WORDS &&
           later(queue->room[queue->next_word % QUEUE_RING], queue->bus_free) < cycle) {
        fetch_next(model);
    }
}

void queue_hold(Model *model, Cycle cycle) {
    model->state.queue.bus_free = later(model->state.queue.bus_free, cycle);
}

void queue_redirect(Model *model, uint32_t target, Cycle cycle) {
    FetchQueue *queue = &model->state.queue;
    queue_catch_up(model, cycle);
    queue->oldest_word = queue->next_word = target / 4;
    for (unsigned slot = 0; slot < QUEUE_RING; slot++) {
        queue->room[slot] = cycle;
        queue->arrival[slot] = LONG_AGO;
    }
}

void queue_speculate(Model *model, uint32_t target, Cycle cycle) {
    queue_catch_up(model, cycle);
    if (model->state.queue.bus_free <= cycle) {
        request(model, target / 4, cycle);
    }
}

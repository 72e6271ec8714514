/* Unicorn follows each hook and each access with a call that asks whether to stop, which costs a
 * tenth of all the time. Only a hook ever wants that, and a segment's hook can ask by itself.
 *
 * Unicorn leaves those calls out while a flag says that it is translating an IT block. Between
 * setting the flag and using it, it calls a function through its record of the engine to build in
 * the hook. So one of ours stands in for that function, and sets the flag again. */
#include "board.h"

/* Marks an access within a segment, and is never built in. */
static void on_nothing(uc_engine *handle, uint64_t address, uint32_t size, void *context) {
    (void)handle;
    (void)address;
    (void)size;
    (void)context;
}

static void add_hook(uc_engine *handle, HookRecord *hook, void **arguments, int count) {
    const bool is_of_segment = hook->callback != fast_path_on_instruction;
    const Board *const board =
        is_of_segment ? ((HookedSegment *)hook->context)->board : hook->context;
    const EngineApi *const api = &board->engine.api;
    if (hook->callback != on_nothing) {
        api->inner_add_hook(handle, hook, arguments, count);
    }
    ((bool *)handle)[api->it_flag_offset] = is_of_segment;
}

void stop_checks_attach(Board *board) {
    Engine *const engine = &board->engine;
    void **const place = engine_find_pointer(engine, (void *)engine->api.inner_add_hook);
    if (place && engine->api.it_flag_offset) {
        *place = (void *)add_hook;
        engine->fast_path.access_hook = on_nothing;
    }
}

void stop_if_asked(Board *board) {
    if (board->engine.fast_path.access_hook) {
        board->engine.api.inner_stop_if_asked(board->engine.handle, false);
    }
}

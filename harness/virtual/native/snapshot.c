/* The board as it stands between two runs, to go back to. It fits only the board that it is of. */
#include "board.h"

#include <string.h>

#include "timing/tally.h"

#define ENGINE_START offsetof(Board, engine)
#define ENGINE_END (ENGINE_START + sizeof(Engine))

/* The emulator's translations are not kept, but made again. */
typedef struct {
    uint8_t before_engine[ENGINE_START];
    uint8_t after_engine[sizeof(Board) - ENGINE_END];
    _Alignas(16) uint8_t registers[0x4000];
    uint8_t timing[];
} Snapshot;

size_t snapshot_size(Board *board) {
    return sizeof(Snapshot) + timing_settle(board->timing);
}

/* Unicorn's record of them is one block, so a copy of it needs no freeing. */
static uc_err save_registers(const Engine *engine, Snapshot *snapshot) {
    const size_t bytes = engine->api.context_size(engine->handle);
    uc_context *context;
    if (bytes > sizeof snapshot->registers || engine->api.context_alloc(engine->handle, &context)) {
        return UC_ERR_NOMEM;
    }
    const uc_err error = engine->api.context_save(engine->handle, context);
    memcpy(snapshot->registers, context, bytes);
    engine->api.context_free(context);
    return error;
}

/* Returns Unicorn's error number. */
int snapshot_take(Board *board, Snapshot *snapshot) {
    const Engine *const engine = &board->engine;
    /* The board goes on from here just as it will after each restoring. */
    board->memory.stale_code = board->memory.stale_map = true;
    memory_refresh(board);
    memcpy(snapshot->before_engine, board, sizeof snapshot->before_engine);
    memcpy(snapshot->after_engine, (uint8_t *)board + ENGINE_END, sizeof snapshot->after_engine);
    memcpy(snapshot->timing, board->timing, timing_settle(board->timing));
    return (int)save_registers(engine, snapshot);
}

void snapshot_restore(Board *board, Snapshot *snapshot) {
    const uint32_t clearings = board->findings.clearings;
    memcpy(board, snapshot->before_engine, sizeof snapshot->before_engine);
    memcpy((uint8_t *)board + ENGINE_END, snapshot->after_engine, sizeof snapshot->after_engine);
    memcpy(board->timing, snapshot->timing, timing_settle(board->timing));
    board->engine.api.context_restore(board->engine.handle, (uc_context *)snapshot->registers);
    board->findings.clearings = clearings + 1;
    board->memory.stale_code = board->memory.stale_map = true;
    memory_refresh(board);
}

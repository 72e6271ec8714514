/* Starts the emulator, and acts on why it stops. */
#include "board.h"

#include "admission.h"
#include "burst.h"

/* The emulator's numbers for its traps. */
enum {
    TRAP_SVC = 2,
    TRAP_BREAKPOINT = 7,
    TRAP_EXCEPTION_RETURN = 8,
    TRAP_COPROCESSOR = 17,
};

static void on_trap(uc_engine *handle, uint32_t number, void *context) {
    Board *const board = context;
    if (!board->core.is_abandoning) {
        board->core.stop = STOP_TRAP;
        board->core.stop_detail = number;
    }
    board->engine.api.emu_stop(handle);
}

uc_err execute_attach(Board *board) {
    const Engine *const engine = &board->engine;
    uc_hook hook;
    return engine->api.hook_add(engine->handle, &hook, UC_HOOK_INTR, (void *)on_trap, board, 1, 0);
}

static void act_on_trap(Board *board, uint32_t number) {
    if (number == TRAP_EXCEPTION_RETURN) {
        const bool thumb = engine_read(board, UC_ARM_REG_EPSR) & XPSR_THUMB;
        exception_return(board, engine_read(board, UC_ARM_REG_PC) | thumb);
    } else if (number == TRAP_SVC) {
        fault_supervisor_call(board);
    } else if (number == TRAP_BREAKPOINT) {
        debug_breakpoint_instruction(board);
    } else {
        fault_instruction(board, number == TRAP_COPROCESSOR ? CFSR_NOCP : CFSR_UNDEFINSTR);
    }
}

static void act_on_own_stop(Board *board) {
    Core *const core = &board->core;
    const unsigned hint = admission_hint_at(board, core->pc);
    if (!(engine_read(board, UC_ARM_REG_EPSR) & XPSR_THUMB)) {
        fault_instruction(board, CFSR_INVSTATE);
    } else if (hint == HINT_WFI) {
        core_sleep(board, CORE_AWAITS_INTERRUPT);
    } else if (hint == HINT_WFE) {
        core_sleep(board, CORE_AWAITS_EVENT);
    } else if (hint != HINT_YIELD) {
        fault_instruction(board, CFSR_UNDEFINSTR);
    }
}

void execute(Board *board) {
    Core *const core = &board->core;
    const uint32_t epsr = engine_read(board, UC_ARM_REG_EPSR);
    const uint32_t start = core->pc | ((epsr & XPSR_THUMB) != 0);
    it_block_begin(board, core->pc, FIELD(epsr, 25, 2) | FIELD(epsr, 10, 6) << 2);
    core->stop = STOP_BY_ITSELF;
    core->has_retired = true;
    core_look_up(board);
    scb_note_control(board);
    translation_prepare(board);
    board->engine.api.emu_start(board->engine.handle, start, 0, 0, 0);
    burst_catch_up(board);
    if (core->is_abandoning) {
        it_block_restore(board);
    }
    fast_path_end_detour(board);
    switch (core->stop) {
    case STOP_BY_ITSELF:
        act_on_own_stop(board);
        break;
    case STOP_ASKED:
        break;
    case STOP_TRAP:
        act_on_trap(board, core->stop_detail);
        break;
    case STOP_NOTICE:
        fault_notice(board, core->stop_detail);
        break;
    case STOP_BAD_ACCESS:
        fault_access(board, core->stop_detail);
        break;
    case STOP_BAD_FETCH:
        fault_fetch(board);
        break;
    case STOP_LOST_RESERVATION:
        admission_refuse_exclusive_store(board);
        break;
    }
}

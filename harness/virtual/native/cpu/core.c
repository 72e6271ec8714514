#include "board.h"
#include "burst.h"

#define NOPS_THAT_CURE 3

void core_reset(Board *board) {
    Core *const core = &board->core;
    uint32_t stack;
    uint32_t entry;
    bus_read(board, 0, 4, &stack);
    bus_read(board, 4, 4, &entry);
    engine_set_mode(board, 0, 0);
    engine_write(board, UC_ARM_REG_XPSR, 0);
    engine_write(board, UC_ARM_REG_PRIMASK, 0);
    engine_write(board, UC_ARM_REG_BASEPRI, 0);
    engine_write(board, UC_ARM_REG_FAULTMASK, 0);
    engine_write(board, UC_ARM_REG_FPSCR, 0);
    engine_write(board, UC_ARM_REG_SP, stack & ~3u);
    engine_write(board, UC_ARM_REG_LR, UINT32_MAX);
    engine_write(board, UC_ARM_REG_PC, entry);
    core->state = CORE_RUNNING;
    core->pc = entry & ~1u;
    core->reset_request = 0;
    core->has_event = core->has_reservation = false;
    core->is_blank = memory_flash_is_blank(board);
    idle_reset(board);
    debug_note_reset(board);
}

void core_look_up(Board *board) {
    board->core.attention = 0;
}

void core_yield(Board *board) {
    board->core.must_yield = true;
    core_look_up(board);
}

void core_request_reset(Board *board, uint32_t cause) {
    board->core.reset_request |= cause;
    core_look_up(board);
}

static bool is_followed_by_nops(Board *board, uint32_t pc) {
    for (unsigned count = 0; count < NOPS_THAT_CURE; count++) {
        uint32_t opcode;
        pc = execute_address_after(board, pc);
        bus_read(board, pc, 2, &opcode);
        if (opcode != 0xBF00 && opcode != 0x46C0) { /* NOP, and MOV r8, r8 */
            return false;
        }
    }
    return true;
}

/* ES0182 2.1.3: the instructions behind a WFI or WFE may be fetched wrongly on waking. */
static bool meets_sleep_erratum(Board *board) {
    const uint32_t pc = board->core.pc;
    return pc % 16 == 4 && memory_is_flash(memory_unalias(board, pc)) &&
           board->signals.clocks_sleep && board->flash.wait_states > 0 &&
           !board->flash.prefetches && !peripherals_clock_dma(board) &&
           !(board->scb.system_control & SCR_SLEEPONEXIT) && !is_followed_by_nops(board, pc);
}

void core_sleep(Board *board, CoreState state) {
    if (meets_sleep_erratum(board)) {
        WARNING(board, "sleep-erratum", board->core.pc);
    }
    if (board->scb.system_control & SCR_SLEEPDEEP) {
        WARNING(board, "unmodelled-deep-sleep", 0);
    }
    board->core.state = state;
}

bool core_needs_service(Board *board) {
    const Core *const core = &board->core;
    return core->must_yield || core->reset_request != 0 || board->memory.stale_map ||
           flash_fails_at(board, core->pc) || nvic_due(board, false) != 0;
}

static bool wakes(Board *board) {
    Core *const core = &board->core;
    if (core->state == CORE_AWAITS_INTERRUPT) {
        return nvic_due(board, true) != 0;
    }
    if (core->state != CORE_AWAITS_EVENT) {
        return false;
    }
    const bool had_event = core->has_event;
    core->has_event = false;
    return had_event || nvic_due(board, false) != 0;
}

/* No instruction can run before the next event, so go straight to it. */
static void wait_for_event(Board *board) {
    Core *const core = &board->core;
    burst_serial_frames(board);
    const uint64_t cycles = board->schedule.next_due - board_cycles(board);
    observer_sleep(board, cycles);
    timing_sleep(board->timing, cycles);
    if (core->state == CORE_HALTED) {
        core->halted_cycles += cycles;
    } else if (core->state != CORE_LOCKED_UP && !board->signals.clocks_sleep) {
        core->slept_cycles += cycles;
    }
}

static void advance(Board *board) {
    board->core.pc = engine_read(board, UC_ARM_REG_PC);
    if (flash_fails_at(board, board->core.pc)) {
        VIOLATION(board, "flash-wait-states", board->flash.wait_states,
                  (uint32_t)(board->clocks.core_hz / 1000), board->flash.wait_states_needed);
        exception_lock_up(board);
        return;
    }
    const unsigned due = nvic_due(board, false);
    if (due != 0) {
        exception_enter(board, due);
    } else {
        memory_refresh(board);
        execute(board);
    }
}

void core_run(Board *board) {
    Core *const core = &board->core;
    core->must_yield = false;
    idle_disturb(board);
    for (;;) {
        schedule_run_due(board);
        if (core->reset_request != 0) {
            board_reset(board, core->reset_request);
        }
        debug_take_halt(board);
        if (core->must_yield) {
            return;
        }
        if (core->state == CORE_RUNNING) {
            advance(board);
        } else if (wakes(board)) {
            core->state = CORE_RUNNING;
        } else {
            wait_for_event(board);
        }
    }
}

#include "admission.h"

#include <string.h>

#include "board.h"
#include "burst.h"

#define OPCODE_CPS 0xB6
#define OPCODE_MSR 0xF380
#define SPECIAL_PRIMASK 16

static uint16_t halfword_at(const Board *board, uint32_t pc) {
    const Memory *const memory = &board->memory;
    const uint8_t *const code =
        pc & SRAM_START ? &memory->ram[pc % SRAM_BYTES] : &memory->flash[pc % FLASH_BYTES];
    uint16_t halfword;
    memcpy(&halfword, code, sizeof halfword);
    return halfword;
}

uint32_t execute_address_after(const Board *board, uint32_t pc) {
    return pc + (halfword_at(board, pc) >= 0xE800 ? 4 : 2);
}

unsigned admission_hint_at(const Board *board, uint32_t pc) {
    const uint16_t first = halfword_at(board, pc);
    if (first == 0xF3AF) {
        return halfword_at(board, pc + 2) & 0xFF;
    }
    return (first & 0xFF0F) == 0xBF00 ? FIELD(first, 4, 4) : 0;
}

static uint64_t earlier(uint64_t one, uint64_t other) {
    return one < other ? one : other;
}

/* Stops the emulator before the present instruction. */
static void stop_here(Board *board, Stop reason) {
    board->core.stop = reason;
    if (it_block_holds(board, board->core.pc)) {
        it_block_abandon(board);
    }
    board->engine.api.emu_stop(board->engine.handle);
}

static void trim(Board *board, int id, uint32_t kept_bits) {
    const uint32_t written = engine_read(board, id);
    if (written & ~kept_bits) {
        engine_write(board, id, written & kept_bits);
    }
}

/* The emulator keeps all eight bits of BASEPRI, and the low two of a stack pointer. */
static void trim_registers(Board *board) {
    trim(board, UC_ARM_REG_BASEPRI, NVIC_PRIORITY_BITS);
    trim(board, UC_ARM_REG_SP, ~3u);
    trim(board, UC_ARM_REG_MSP, ~3u);
    trim(board, UC_ARM_REG_PSP, ~3u);
    scb_note_control(board);
    board->core.needs_trimming = false;
}

__attribute__((noinline)) static bool attend(Board *board, uint32_t pc) {
    Core *const core = &board->core;
    if (core->is_abandoning) {
        board->engine.api.emu_stop(board->engine.handle);
        return false;
    }
    core->pc = pc;
    if (core->needs_trimming) {
        trim_registers(board);
    }
    burst_catch_up(board);
    schedule_run_due(board);
    const bool needs_service = core_needs_service(board);
    if ((needs_service && !it_block_holds(board, pc)) || debug_halts_before(board, pc)) {
        stop_here(board, STOP_ASKED);
        return false;
    }
    const uint64_t idle_due = idle_watch(board, pc);
    core->attention = earlier(idle_due, board->schedule.next_due);
    if (needs_service || debug_watches_instructions(board) || board->flash.is_too_slow) {
        core_look_up(board);
    }
    return true;
}

__attribute__((always_inline)) inline bool admission_attend(Board *board, uint32_t pc) {
    const bool may_run = board_cycles(board) < board->core.attention || attend(board, pc);
    if (board->observer.is_on && may_run) {
        observer_step(board, pc);
    }
    return may_run;
}

bool admission_attend_ahead(Board *board, uint32_t pc) {
    Core *const core = &board->core;
    const uint64_t now = board_cycles(board);
    const uint64_t idle_due = board->idle.rest_until;
    core->pc = pc;
    schedule_run_due(board);
    const bool is_done = now < idle_due && !core_needs_service(board) &&
                         !board->flash.is_too_slow && board->debug.halt_request == 0;
    core->attention = is_done ? earlier(idle_due, board->schedule.next_due) : now;
    return is_done;
}

static void note_control_instruction(Board *board, uint32_t pc) {
    const uint16_t opcode = halfword_at(board, pc);
    if (opcode >> 8 == 0xBF && (opcode & 0xF) != 0) {
        it_block_begin(board, pc + 2, opcode & 0xFF);
    } else if (admission_hint_at(board, pc) == HINT_SEV) {
        board->core.has_event = true;
    } else {
        const bool is_primask = (opcode & 0xFFF0) == OPCODE_MSR &&
                                (halfword_at(board, pc + 2) & 0xFF) == SPECIAL_PRIMASK;
        board->core.needs_trimming = opcode >> 8 != OPCODE_CPS && !is_primask;
        if (board->core.needs_trimming || nvic_has_requests(board)) { /* which it may unmask */
            core_look_up(board);
        }
    }
}

/* The emulator's own monitor knows nothing of exceptions, which clear the real one. */
static void note_exclusive_access(Board *board) {
    if (halfword_at(board, board->core.pc) & BIT(4)) { /* a load */
        board->core.has_reservation = true;
    } else if (!board->core.has_reservation) {
        stop_here(board, STOP_LOST_RESERVATION);
    }
}

void admission_refuse_exclusive_store(Board *board) {
    const uint32_t pc = board->core.pc;
    const bool is_word = !(halfword_at(board, pc) & BIT(7));
    const unsigned status = FIELD(halfword_at(board, pc + 2), is_word ? 8 : 0, 4);
    engine_write(board, engine_register(status), 1);
    engine_set_pc(board, pc + 4);
    engine_write(board, UC_ARM_REG_EPSR, XPSR_THUMB | it_block_bits_at(board, pc + 4));
}

__attribute__((noinline)) static void act_on_notices(Board *board, uint32_t notices) {
    if (notices & TIMING_CONTROLS) {
        note_control_instruction(board, board->core.pc);
        return;
    }
    if (notices == TIMING_EXCLUSIVE) {
        note_exclusive_access(board);
        return;
    }
    if ((notices & TIMING_USES_FPU) && scb_grants_fpu(board)) {
        exception_prepare_fpu(board);
        notices &= ~(uint32_t)TIMING_USES_FPU;
    }
    if (notices != 0) {
        board->core.stop_detail = notices;
        stop_here(board, STOP_NOTICE);
    }
}

void admission_admit(Board *board, uint32_t pc) {
    board->core.pc = pc;
    const uint32_t notices = timing_execute(board->timing, pc) & board->core.notices;
    if (notices != 0) {
        act_on_notices(board, notices);
    }
}

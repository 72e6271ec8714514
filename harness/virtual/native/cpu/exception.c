#include "board.h"

#define EXC_RETURN_BASE 0xFFFFFFE1u
#define EXC_RETURN_PROCESS_STACK BIT(2)
#define EXC_RETURN_THREAD BIT(3)
#define EXC_RETURN_BASIC_FRAME BIT(4)
#define LOCK_UP_PC 0xFFFFFFFEu

enum {
    FRAME_PC = 6,
    FRAME_XPSR = 7,
    BASIC_WORDS = 8,
    FPU_WORDS = 17, /* s0 to s15, and FPSCR */
    EXTENDED_WORDS = 26,
};

static const int FRAME_REGISTERS[] = {UC_ARM_REG_R0, UC_ARM_REG_R1,  UC_ARM_REG_R2,
                                      UC_ARM_REG_R3, UC_ARM_REG_R12, UC_ARM_REG_LR};

unsigned exception_count(const Board *board) {
    return EXCEPTION_FIRST_IRQ + board->chip->interrupts;
}

static int fpu_register(unsigned index) {
    return index < 16 ? UC_ARM_REG_S0 + (int)index : UC_ARM_REG_FPSCR;
}

static bool store_words(Board *board, uint32_t address, const uint32_t *words, unsigned count) {
    bool stored = true;
    for (unsigned index = 0; index < count; index++) {
        stored &= bus_write(board, address + 4 * index, 4, words[index]);
    }
    return stored;
}

static bool load_words(Board *board, uint32_t address, uint32_t *words, unsigned count) {
    bool loaded = true;
    for (unsigned index = 0; index < count; index++) {
        loaded &= bus_read(board, address + 4 * index, 4, &words[index]);
    }
    return loaded;
}

static bool store_fpu(Board *board, uint32_t address) {
    uint32_t words[FPU_WORDS];
    for (unsigned index = 0; index < FPU_WORDS; index++) {
        words[index] = engine_read(board, fpu_register(index));
    }
    return store_words(board, address, words, FPU_WORDS);
}

/* The emulator does this too, but only in a block's first FPU instruction, even if an IT skips it.
 * And the block that it goes on to is the one that suited the outcome of its first run. */
static void begin_fpu_context(Board *board) {
    const uint32_t control = engine_read(board, UC_ARM_REG_CONTROL);
    engine_set_mode(board, engine_read(board, UC_ARM_REG_IPSR), control | CONTROL_FPCA);
    engine_write(board, UC_ARM_REG_FPSCR, 0);
    scb_note_control(board);
    if (it_block_holds(board, board->core.pc)) {
        memory_remap(board); /* which makes it choose again */
    }
}

void exception_prepare_fpu(Board *board) {
    if (board->scb.fpu_control & FPCCR_LSPACT) {
        store_fpu(board, board->scb.fpu_frame);
        scb_set_lazy_stacking(board, false);
    }
    if (board->scb.lacks_fpu_context) {
        begin_fpu_context(board);
    }
}

static bool push_frame(Board *board, bool with_fpu) {
    Scb *const scb = &board->scb;
    const uint32_t lowest =
        engine_read(board, UC_ARM_REG_SP) - 4 * (with_fpu ? EXTENDED_WORDS : BASIC_WORDS);
    const bool aligns = with_fpu || (scb->configuration & CCR_STKALIGN);
    const uint32_t frame = lowest & (aligns ? ~7u : ~3u);
    uint32_t words[BASIC_WORDS];
    for (unsigned index = 0; index < COUNT(FRAME_REGISTERS); index++) {
        words[index] = engine_read(board, FRAME_REGISTERS[index]);
    }
    words[FRAME_PC] = engine_read(board, UC_ARM_REG_PC);
    words[FRAME_XPSR] = engine_read(board, UC_ARM_REG_XPSR) | (frame != lowest) * XPSR_REALIGNED;
    engine_write(board, UC_ARM_REG_SP, frame);
    bool stored = store_words(board, frame, words, BASIC_WORDS);
    if (with_fpu && (scb->fpu_control & FPCCR_LSPEN)) {
        scb->fpu_frame = frame + 4 * BASIC_WORDS;
        scb_set_lazy_stacking(board, true);
    } else if (with_fpu) {
        stored &= store_fpu(board, frame + 4 * BASIC_WORDS);
    }
    return stored;
}

void exception_lock_up(Board *board) {
    VIOLATION(board, "lock-up", 0);
    engine_set_pc(board, LOCK_UP_PC);
    board->core.state = CORE_LOCKED_UP;
    debug_end_step(board);
}

/* Without FPCCR.ASPEN, the emulator's FPCA only keeps it from resetting FPSCR: leave it alone. */
static uint32_t managed_fpca(const Board *board) {
    return board->scb.fpu_control & FPCCR_ASPEN ? CONTROL_FPCA : 0;
}

static void start_handler(Board *board, unsigned number, uint32_t exc_return) {
    uint32_t handler;
    if (!bus_read(board, board->scb.vector_table + 4 * number, 4, &handler)) {
        VIOLATION(board, "vector-table", board->scb.vector_table);
        board->scb.hard_fault_status |= HFSR_VECTTBL;
        if (number <= EXCEPTION_HARD_FAULT) {
            exception_lock_up(board);
        } else {
            start_handler(board, EXCEPTION_HARD_FAULT, exc_return);
        }
        return;
    }
    const uint32_t control = engine_read(board, UC_ARM_REG_CONTROL);
    nvic_activate(board, number);
    engine_write(board, UC_ARM_REG_EPSR, 0);
    engine_set_mode(board, number, control & ~(CONTROL_SPSEL | managed_fpca(board)));
    engine_write(board, UC_ARM_REG_LR, exc_return);
    engine_write(board, UC_ARM_REG_PC, handler);
    board->core.has_event = true;
    board->core.has_reservation = false;
    idle_disturb(board);
    debug_note_exception(board, number);
}

void exception_enter(Board *board, unsigned number) {
    observer_interrupt(board, number);
    const uint32_t control = engine_read(board, UC_ARM_REG_CONTROL);
    const bool with_fpu = control & managed_fpca(board);
    uint32_t exc_return = EXC_RETURN_BASE | (with_fpu ? 0 : EXC_RETURN_BASIC_FRAME);
    if (engine_read(board, UC_ARM_REG_IPSR) == 0) {
        exc_return |= EXC_RETURN_THREAD | (control & CONTROL_SPSEL ? EXC_RETURN_PROCESS_STACK : 0);
    }
    if (!push_frame(board, with_fpu)) {
        VIOLATION(board, "stacking-error", 0, engine_read(board, UC_ARM_REG_SP));
        const unsigned derived = fault_escalate(board, CFSR_STKERR);
        if (derived == 0) {
            return;
        }
        nvic_set_pending(board, derived, true);
        number = nvic_due(board, false);
    }
    timing_enter_exception(board->timing, with_fpu && !(board->scb.fpu_control & FPCCR_LSPEN));
    start_handler(board, number, exc_return);
}

static void fail_return(Board *board, uint32_t exc_return, uint32_t status) {
    VIOLATION(board, "exception-return", exc_return);
    const unsigned number = fault_escalate(board, status);
    if (number != 0) {
        start_handler(board, number, exc_return);
    }
}

static void pop_frame(Board *board, uint32_t exc_return) {
    const bool with_fpu = !(exc_return & EXC_RETURN_BASIC_FRAME);
    const bool restores_fpu = with_fpu && !(board->scb.fpu_control & FPCCR_LSPACT);
    const bool on_process_stack = exc_return & EXC_RETURN_PROCESS_STACK;
    const int stack = on_process_stack ? UC_ARM_REG_PSP : UC_ARM_REG_MSP;
    const uint32_t frame = engine_read(board, stack);
    uint32_t words[BASIC_WORDS + FPU_WORDS];
    if (!load_words(board, frame, words, BASIC_WORDS + (restores_fpu ? FPU_WORDS : 0))) {
        fail_return(board, exc_return, CFSR_UNSTKERR);
        return;
    }
    const uint32_t xpsr = words[FRAME_XPSR];
    if (((xpsr & XPSR_EXCEPTION) == 0) != ((exc_return & EXC_RETURN_THREAD) != 0)) {
        fail_return(board, exc_return, CFSR_INVPC);
        return;
    }
    for (unsigned index = 0; index < COUNT(FRAME_REGISTERS); index++) {
        engine_write(board, FRAME_REGISTERS[index], words[index]);
    }
    for (unsigned index = 0; restores_fpu && index < FPU_WORDS; index++) {
        engine_write(board, fpu_register(index), words[BASIC_WORDS + index]);
    }
    if (with_fpu) {
        scb_set_lazy_stacking(board, false);
    }
    const uint32_t padding = xpsr & XPSR_REALIGNED ? 4 : 0;
    engine_write(board, stack, frame + 4 * (with_fpu ? EXTENDED_WORDS : BASIC_WORDS) + padding);
    const uint32_t kept = engine_read(board, UC_ARM_REG_CONTROL) & ~managed_fpca(board);
    engine_set_mode(board, xpsr & XPSR_EXCEPTION,
                    kept | (with_fpu ? CONTROL_FPCA : 0) | (on_process_stack ? CONTROL_SPSEL : 0));
    engine_write(board, UC_ARM_REG_PC, words[FRAME_PC]);
    engine_write(board, UC_ARM_REG_XPSR, xpsr);
    timing_leave_exception(board->timing, restores_fpu);
    observer_resume(board, restores_fpu);
    board->core.has_event = true;
    board->core.has_reservation = false;
    if ((exc_return & EXC_RETURN_THREAD) && (board->scb.system_control & SCR_SLEEPONEXIT)) {
        core_sleep(board, CORE_AWAITS_INTERRUPT);
    }
}

static bool may_return(const Board *board, uint32_t exc_return) {
    if ((exc_return & EXC_RETURN_BASE) != EXC_RETURN_BASE || (exc_return & BIT(1))) {
        return false;
    }
    const bool is_nested = nvic_active_count(board) > 0;
    if (exc_return & EXC_RETURN_THREAD) {
        return !is_nested || (board->scb.configuration & CCR_NONBASETHRDENA);
    }
    return is_nested && !(exc_return & EXC_RETURN_PROCESS_STACK);
}

void exception_return(Board *board, uint32_t exc_return) {
    observer_leave_handler(board, exc_return);
    const unsigned number = engine_read(board, UC_ARM_REG_IPSR);
    const bool was_active = nvic_is_active(board, number);
    if (was_active) {
        nvic_deactivate(board, number);
    }
    if (number != EXCEPTION_NMI) {
        engine_write(board, UC_ARM_REG_FAULTMASK, 0);
    }
    if (!was_active || !may_return(board, exc_return)) {
        fail_return(board, exc_return, CFSR_INVPC);
        return;
    }
    const unsigned chained = nvic_due(board, false);
    if (chained != 0) {
        timing_chain_exception(board->timing);
        start_handler(board, chained, exc_return);
    } else {
        pop_frame(board, exc_return);
    }
}

#include "board.h"

#define PRIVATE_BUS 0xE0000000u

/* The exception that a synchronous `number` becomes at the present priority, or 0 for lock-up. */
static unsigned escalate(Board *board, unsigned number, uint32_t hard_fault_status) {
    if (number != EXCEPTION_HARD_FAULT && nvic_would_preempt(board, number)) {
        return number;
    }
    if (!nvic_would_preempt(board, EXCEPTION_HARD_FAULT)) {
        exception_lock_up(board);
        return 0;
    }
    board->scb.hard_fault_status |= hard_fault_status;
    return EXCEPTION_HARD_FAULT;
}

unsigned fault_escalate(Board *board, uint32_t status) {
    const unsigned number = status & 0xFF     ? EXCEPTION_MEM_MANAGE
                            : status & 0xFF00 ? EXCEPTION_BUS_FAULT
                                              : EXCEPTION_USAGE_FAULT;
    board->scb.fault_status |= status;
    return escalate(board, number, HFSR_FORCED);
}

static void pend(Board *board, unsigned number) {
    if (number != 0) {
        nvic_set_pending(board, number, true);
    }
}

void fault_instruction(Board *board, uint32_t status) {
    const uint32_t pc = engine_read(board, UC_ARM_REG_PC);
    if (status == CFSR_INVSTATE) {
        VIOLATION(board, "thumb-bit", pc);
    } else {
        VIOLATION(board, "undefined-instruction", pc);
    }
    pend(board, fault_escalate(board, status));
}

void fault_notice(Board *board, uint32_t notices) {
    const uint32_t pc = board->core.pc;
    if (notices & TIMING_USES_FPU) {
        VIOLATION(board, "fpu-off", 0);
        pend(board, fault_escalate(board, CFSR_NOCP));
    } else if (notices & TIMING_DIVIDES_BY_ZERO) {
        VIOLATION(board, "division-by-zero", pc);
        pend(board, fault_escalate(board, CFSR_DIVBYZERO));
    } else {
        VIOLATION(board, "alignment", pc, board->timing->data_address);
        pend(board, fault_escalate(board, CFSR_UNALIGNED));
    }
}

void fault_access(Board *board, uint32_t page) {
    /* A multiple transfer may have begun in the page before. */
    const uint32_t first = board->timing->data_address;
    const uint32_t address = first - page < PAGE_BYTES ? first : page;
    if (address >= PRIVATE_BUS && bus_answers(board, page)) {
        VIOLATION(board, "unprivileged-access", address);
    } else {
        VIOLATION(board, "bus-error", board->core.pc, address);
    }
    board->scb.fault_address = address;
    pend(board, fault_escalate(board, CFSR_PRECISERR | CFSR_BFARVALID));
}

/* A store waits in the write buffer, so its fault comes late and pends like an interrupt. */
void fault_late_store(Board *board, uint32_t address) {
    VIOLATION(board, "bus-error", board->core.pc, address);
    board->scb.fault_status |= CFSR_IMPRECISERR;
    if (nvic_is_enabled(board, EXCEPTION_BUS_FAULT)) {
        pend(board, EXCEPTION_BUS_FAULT);
    } else {
        board->scb.hard_fault_status |= HFSR_FORCED;
        pend(board, EXCEPTION_HARD_FAULT);
    }
}

void fault_fetch(Board *board) {
    const uint32_t target = engine_read(board, UC_ARM_REG_PC);
    const bool never_executes = target >> 29 == 2 || target >= 0xA0000000u;
    if (memory_is_ccm(target) && !memory_is_missing(board, target)) {
        VIOLATION(board, "code-in-ccm", target);
    } else {
        VIOLATION(board, "wild-jump", target);
    }
    pend(board, fault_escalate(board, never_executes ? CFSR_IACCVIOL : CFSR_IBUSERR));
}

void fault_supervisor_call(Board *board) {
    if (!nvic_would_preempt(board, EXCEPTION_SVC)) {
        VIOLATION(board, "svc-masked", board->core.pc);
    }
    pend(board, escalate(board, EXCEPTION_SVC, HFSR_FORCED));
}

void fault_breakpoint(Board *board) {
    VIOLATION(board, "breakpoint-without-debugger", board->core.pc);
    pend(board, escalate(board, EXCEPTION_HARD_FAULT, HFSR_DEBUGEVT));
}

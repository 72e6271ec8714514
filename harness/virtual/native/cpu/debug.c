#include "board.h"

enum {
    DHCSR = 0x0,
    DCRSR = 0x4,
    DCRDR = 0x8,
    DEMCR = 0xC,
};

enum {
    SELECT_PC = 15,
    SELECT_XPSR = 16,
    SELECT_MSP = 17,
    SELECT_PSP = 18,
    SELECT_MASKS = 20,
    SELECT_FPSCR = 33,
    SELECT_S0 = 64,
};

#define DHCSR_KEY 0xA05Fu
#define C_DEBUGEN BIT(0)
#define C_HALT BIT(1)
#define C_STEP BIT(2)
#define C_MASKINTS BIT(3)
#define S_REGRDY BIT(16)
#define S_HALT BIT(17)
#define S_SLEEP BIT(18)
#define S_LOCKUP BIT(19)
#define S_RETIRE_ST BIT(24)
#define S_RESET_ST BIT(25)
#define DCRSR_WRITE BIT(16)
#define VC_CORERESET BIT(0)
#define VC_MMERR BIT(4)
#define VC_USAGE_ERRORS (BIT(5) | BIT(6) | BIT(7))
#define VC_BUSERR BIT(8)
#define VC_HARDERR BIT(10)
#define HAS_RUN 1u

static const int MASKS[] = {UC_ARM_REG_PRIMASK, UC_ARM_REG_BASEPRI, UC_ARM_REG_FAULTMASK};

bool debug_is_enabled(const Board *board) {
    return board->debug.control & C_DEBUGEN;
}

bool debug_masks_interrupts(const Board *board) {
    return board->debug.control & C_MASKINTS;
}

bool debug_watches_instructions(const Board *board) {
    return debug_is_enabled(board) && ((board->debug.control & C_STEP) || fpb_is_armed(board));
}

void debug_request_halt(Board *board, uint32_t reason) {
    if (debug_is_enabled(board)) {
        board->debug.halt_request |= reason;
        core_look_up(board);
    }
}

void debug_take_halt(Board *board) {
    Debug *const debug = &board->debug;
    if (board->core.state == CORE_HALTED || board->core.state == CORE_IN_RESET) {
        return;
    }
    if ((debug->control & C_HALT) ||
        ((debug->control & C_STEP) && debug->resumed_at == HAS_RUN && debug->halt_request == 0)) {
        debug->halt_request |= DFSR_HALTED;
    }
    if (debug->halt_request != 0) {
        debug->halt_reasons |= debug->halt_request;
        debug->halt_request = 0;
        debug->control |= C_HALT;
        board->core.state = CORE_HALTED;
        core_yield(board);
    }
}

/* The instruction at which the core resumes passes its own breakpoint. */
bool debug_halts_before(Board *board, uint32_t pc) {
    Debug *const debug = &board->debug;
    const bool is_first = debug->resumed_at == pc;
    debug->resumed_at = HAS_RUN;
    if (!is_first && debug_watches_instructions(board)) {
        debug->halt_request |=
            (debug->control & C_STEP ? DFSR_HALTED : 0) | (fpb_matches(board, pc) ? DFSR_BKPT : 0);
    }
    return debug->halt_request != 0;
}

void debug_note_reset(Board *board) {
    board->debug.control &= ~C_HALT; /* the one debug bit that a system reset clears */
    board->debug.was_reset = true;
    board->debug.halt_request = 0;
    board->debug.resumed_at = HAS_RUN;
    if (board->debug.monitor & VC_CORERESET) {
        debug_request_halt(board, DFSR_VCATCH);
    }
}

void debug_end_step(Board *board) {
    board->debug.resumed_at = HAS_RUN;
}

void debug_note_exception(Board *board, unsigned number) {
    static const uint32_t CATCHES[] = {
        [EXCEPTION_HARD_FAULT] = VC_HARDERR,
        [EXCEPTION_MEM_MANAGE] = VC_MMERR,
        [EXCEPTION_BUS_FAULT] = VC_BUSERR,
        [EXCEPTION_USAGE_FAULT] = VC_USAGE_ERRORS,
    };
    debug_end_step(board);
    if (number < COUNT(CATCHES) && (board->debug.monitor & CATCHES[number])) {
        debug_request_halt(board, DFSR_VCATCH);
    }
}

void debug_breakpoint_instruction(Board *board) {
    if (debug_is_enabled(board)) {
        debug_request_halt(board, DFSR_BKPT);
    } else {
        board->debug.halt_reasons |= DFSR_BKPT;
        fault_breakpoint(board);
    }
}

/* Unicorn's name for the register that DCRSR selects, if it is a single one. */
static int selected_register(unsigned selector) {
    switch (selector) {
    case SELECT_XPSR:
        return UC_ARM_REG_XPSR;
    case SELECT_MSP:
        return UC_ARM_REG_MSP;
    case SELECT_PSP:
        return UC_ARM_REG_PSP;
    case SELECT_FPSCR:
        return UC_ARM_REG_FPSCR;
    }
    if (selector - SELECT_S0 < 32) {
        return UC_ARM_REG_S0 + (int)(selector - SELECT_S0);
    }
    return selector <= SELECT_PC ? engine_register(selector) : UC_ARM_REG_INVALID;
}

static uint32_t read_core_register(Board *board, unsigned selector) {
    const int id = selected_register(selector);
    if (selector == SELECT_MASKS) {
        uint32_t value = engine_read(board, UC_ARM_REG_CONTROL) << 24;
        for (unsigned lane = 0; lane < COUNT(MASKS); lane++) {
            value |= engine_read_special(board, MASKS[lane]) << 8 * lane;
        }
        return value;
    }
    if (selector == SELECT_MSP || selector == SELECT_PSP) {
        return engine_read_special(board, id);
    }
    return id != UC_ARM_REG_INVALID ? engine_read(board, id) : 0;
}

static void write_core_register(Board *board, unsigned selector, uint32_t value) {
    const int id = selected_register(selector);
    uint32_t control = engine_read(board, UC_ARM_REG_CONTROL);
    if (selector == SELECT_MASKS) {
        control = value >> 24;
        for (unsigned lane = 0; lane < COUNT(MASKS); lane++) {
            engine_write_special(board, MASKS[lane], FIELD(value, 8 * lane, 8));
        }
    } else if (selector == SELECT_MSP || selector == SELECT_PSP) {
        engine_write_special(board, id, value & ~3u);
    } else if (selector == SELECT_PC) {
        engine_set_pc(board, value);
        board->core.is_blank = false;
    } else if (id != UC_ARM_REG_INVALID) {
        engine_write(board, id, value);
    }
    engine_set_mode(board, engine_read(board, UC_ARM_REG_IPSR), control);
    memory_remap(board);
}

static uint32_t read_status(Board *board) {
    static const uint32_t STATES[] = {
        [CORE_AWAITS_INTERRUPT] = S_SLEEP, [CORE_AWAITS_EVENT] = S_SLEEP, [CORE_HALTED] = S_HALT,
        [CORE_LOCKED_UP] = S_LOCKUP,       [CORE_IN_RESET] = S_RESET_ST,
    };
    Debug *const debug = &board->debug;
    const uint32_t status = debug->control | S_REGRDY | STATES[board->core.state] |
                            (debug->was_reset ? S_RESET_ST : 0) |
                            (board->core.has_retired ? S_RETIRE_ST : 0);
    debug->was_reset = board->core.has_retired = false;
    return status;
}

static void write_control(Board *board, uint32_t value) {
    Debug *const debug = &board->debug;
    if (value >> 16 != DHCSR_KEY) {
        return;
    }
    const bool is_enabled = board->bus.by_debugger ? value & C_DEBUGEN : debug_is_enabled(board);
    debug->control = is_enabled ? C_DEBUGEN | (value & (C_HALT | C_STEP | C_MASKINTS)) : 0;
    /* A debugger that has erased the chip leaves it at the end of its flash algorithm. */
    if (!is_enabled && (debug->halt_reasons & DFSR_BKPT)) {
        board->core.is_blank = memory_flash_is_blank(board);
    }
    if (board->core.state != CORE_HALTED) {
        if (debug->control & C_HALT) {
            debug_request_halt(board, DFSR_HALTED);
        }
    } else if (!(debug->control & C_HALT)) {
        debug->resumed_at = engine_read(board, UC_ARM_REG_PC);
        board->core.state = CORE_RUNNING;
        board->core.has_event = true;
    }
}

static uint32_t on_read(Board *board, const Access *access) {
    switch (access->offset) {
    case DHCSR:
        return read_status(board);
    case DCRDR:
        return board->debug.data;
    case DEMCR:
        return board->debug.monitor;
    default:
        return 0;
    }
}

static void on_write(Board *board, const Access *access) {
    Debug *const debug = &board->debug;
    if (access->offset == DHCSR) {
        write_control(board, access->value);
    } else if (access->offset == DCRDR) {
        debug->data = merged(debug->data, access);
    } else if (access->offset == DEMCR) {
        dwt_catch_up(board);
        debug->monitor = merged(debug->monitor, access) & 0x010F07F1;
    } else if (board->core.state == CORE_HALTED && (access->value & DCRSR_WRITE)) {
        write_core_register(board, access->value & 0x7F, debug->data);
    } else if (board->core.state == CORE_HALTED) {
        debug->data = read_core_register(board, access->value & 0x7F);
    }
}

const Device debug_device = {on_read, on_write, NULL};

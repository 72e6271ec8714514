#include "board.h"

enum {
    NVIC_ISER = 0x000,
    NVIC_ICER = 0x080,
    NVIC_ISPR = 0x100,
    NVIC_ICPR = 0x180,
    NVIC_IABR = 0x200,
    NVIC_IPR = 0x300,
};

#define THREAD_PRIORITY 256
#define ONE(number) ((ExceptionSet)1 << (number))
#define ALL_IRQS (-ONE(EXCEPTION_FIRST_IRQ))
#define MASKABLE (ALL_IRQS | ONE(EXCEPTION_PEND_SV) | ONE(EXCEPTION_SYSTICK))

static unsigned lowest_of(ExceptionSet set) {
    const uint64_t low = (uint64_t)set;
    return (unsigned)(low != 0 ? __builtin_ctzll(low)
                               : 64 + __builtin_ctzll((uint64_t)(set >> 64)));
}

static int priority_of(const Nvic *nvic, unsigned number) {
    return number <= EXCEPTION_HARD_FAULT ? (int)number - 4 : nvic->priority[number];
}

static int group_of(const Nvic *nvic, int priority) {
    return priority < 0 ? priority : priority & ~((2 << nvic->grouping) - 1);
}

static unsigned most_urgent_of(const Nvic *nvic, ExceptionSet set) {
    unsigned best = 0;
    for (; set != 0; set &= set - 1) {
        const unsigned number = lowest_of(set);
        if (best == 0 || priority_of(nvic, number) < priority_of(nvic, best)) {
            best = number;
        }
    }
    return best;
}

static int lower(int one, int other) {
    return one < other ? one : other;
}

static int execution_priority(Board *board, bool ignore_primask) {
    const Nvic *const nvic = &board->nvic;
    int priority = THREAD_PRIORITY;
    if (nvic->active != 0) {
        priority = group_of(nvic, priority_of(nvic, most_urgent_of(nvic, nvic->active)));
    }
    const uint32_t base = engine_read_special(board, UC_ARM_REG_BASEPRI) & NVIC_PRIORITY_BITS;
    if (base != 0) {
        priority = lower(priority, group_of(nvic, (int)base));
    }
    if (!ignore_primask && engine_read_special(board, UC_ARM_REG_PRIMASK)) {
        priority = lower(priority, 0);
    }
    return engine_read_special(board, UC_ARM_REG_FAULTMASK) ? lower(priority, -1) : priority;
}

static bool preempts(Board *board, unsigned number, bool ignore_primask) {
    const Nvic *const nvic = &board->nvic;
    return group_of(nvic, priority_of(nvic, number)) < execution_priority(board, ignore_primask);
}

bool nvic_would_preempt(Board *board, unsigned number) {
    return nvic_is_enabled(board, number) && preempts(board, number, false);
}

unsigned nvic_most_urgent(const Board *board) {
    const Nvic *const nvic = &board->nvic;
    const ExceptionSet masked = debug_masks_interrupts(board) ? MASKABLE : 0;
    return most_urgent_of(nvic, nvic->pending & nvic->enabled & ~masked);
}

bool nvic_has_requests(const Board *board) {
    return board->nvic.pending & board->nvic.enabled;
}

unsigned nvic_due(Board *board, bool ignore_primask) {
    if (!nvic_has_requests(board)) {
        return 0;
    }
    const unsigned number = nvic_most_urgent(board);
    return number != 0 && preempts(board, number, ignore_primask) ? number : 0;
}

bool nvic_is_enabled(const Board *board, unsigned number) {
    return board->nvic.enabled & ONE(number);
}

bool nvic_is_pending(const Board *board, unsigned number) {
    return board->nvic.pending & ONE(number);
}

bool nvic_is_active(const Board *board, unsigned number) {
    return number < exception_count(board) && (board->nvic.active & ONE(number));
}

unsigned nvic_active_count(const Board *board) {
    unsigned count = 0;
    for (ExceptionSet left = board->nvic.active; left != 0; left &= left - 1) {
        count++;
    }
    return count;
}

static void pend_all(Board *board, ExceptionSet set) {
    if ((set & ~board->nvic.pending) && (board->scb.system_control & SCR_SEVONPEND)) {
        board->core.has_event = true;
    }
    board->nvic.pending |= set;
    if (set & board->nvic.enabled) {
        core_look_up(board);
    }
}

void nvic_set_pending(Board *board, unsigned number, bool pending) {
    if (pending) {
        pend_all(board, ONE(number));
    } else {
        board->nvic.pending &= ~ONE(number);
    }
}

void nvic_set_enabled(Board *board, unsigned number, bool enabled) {
    board->nvic.enabled = (board->nvic.enabled & ~ONE(number)) | (enabled ? ONE(number) : 0);
}

void nvic_set_line(Board *board, unsigned irq, bool level) {
    const ExceptionSet line = ONE(EXCEPTION_FIRST_IRQ + irq);
    if (!level) {
        board->nvic.asserted &= ~line;
    } else if (!(board->nvic.asserted & line)) {
        board->nvic.asserted |= line;
        pend_all(board, line);
    }
}

void nvic_activate(Board *board, unsigned number) {
    board->nvic.pending &= ~ONE(number);
    board->nvic.active |= ONE(number);
}

void nvic_deactivate(Board *board, unsigned number) {
    board->nvic.active &= ~ONE(number);
    pend_all(board, board->nvic.asserted & ONE(number));
}

/* Where in an ExceptionSet a word of a bit-per-interrupt register begins. */
static unsigned first_of(const Access *access) {
    return EXCEPTION_FIRST_IRQ + 8 * (access->offset % 0x80);
}

static uint32_t on_read(Board *board, const Access *access) {
    const Nvic *const nvic = &board->nvic;
    uint32_t value = 0;
    if (access->offset >= NVIC_IPR) {
        for (unsigned lane = 0; lane < 4; lane++) {
            const unsigned number = EXCEPTION_FIRST_IRQ + access->offset - NVIC_IPR + lane;
            value |= (number < exception_count(board) ? (uint32_t)nvic->priority[number] : 0)
                     << 8 * lane;
        }
    } else if (first_of(access) < exception_count(board)) {
        const ExceptionSet set = access->offset < NVIC_ISPR   ? nvic->enabled
                                 : access->offset < NVIC_IABR ? nvic->pending
                                                              : nvic->active;
        value = (uint32_t)(set >> first_of(access));
    }
    return value;
}

static void write_bits(Board *board, uint32_t bank, ExceptionSet set) {
    Nvic *const nvic = &board->nvic;
    if (bank == NVIC_ISER) {
        nvic->enabled |= set;
    } else if (bank == NVIC_ICER) {
        nvic->enabled &= ~set;
    } else if (bank == NVIC_ISPR) {
        pend_all(board, set);
    } else if (bank == NVIC_ICPR) {
        nvic->pending &= ~set | (nvic->asserted & ~nvic->active);
    }
}

static void on_write(Board *board, const Access *access) {
    if (access->offset >= NVIC_IPR) {
        for (unsigned lane = 0; lane < 4; lane++) {
            const unsigned number = EXCEPTION_FIRST_IRQ + access->offset - NVIC_IPR + lane;
            if (number < exception_count(board) && FIELD(access->lanes, 8 * lane, 8)) {
                board->nvic.priority[number] = (access->value >> 8 * lane) & NVIC_PRIORITY_BITS;
            }
        }
    } else if (first_of(access) < exception_count(board)) {
        const ExceptionSet set = (ExceptionSet)access->value << first_of(access);
        write_bits(board, access->offset & ~0x7Fu, set & (ONE(exception_count(board)) - 1));
    }
    core_look_up(board);
}

static void on_reset(Board *board, unsigned unit) {
    (void)unit;
    board->nvic = (Nvic){
        .enabled = ONE(EXCEPTION_NMI) | ONE(EXCEPTION_HARD_FAULT) | ONE(EXCEPTION_SVC) |
                   ONE(EXCEPTION_PEND_SV) | ONE(EXCEPTION_SYSTICK),
    };
}

const Device nvic_device = {on_read, on_write, on_reset};

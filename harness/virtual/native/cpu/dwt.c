#include "board.h"

enum {
    DWT_CTRL = 0x00,
    DWT_CYCCNT = 0x04,
    DWT_PCSR = 0x1C,
    DWT_COMP0 = 0x20,
};

enum {
    WATCH_LOADS = 5,
    WATCH_STORES = 6,
    WATCH_BOTH = 7,
};

#define DWT_START 0xE0001000u
#define CTRL_CYCCNTENA BIT(0)
#define CTRL_EVENT_COUNTERS 0x003E0000u
#define CTRL_NUMCOMP 0x40000000u
#define FUNCTION_MATCHED BIT(24)

static bool is_on(const Board *board) {
    return board->debug.monitor & DEMCR_TRCENA;
}

void dwt_catch_up(Board *board) {
    Dwt *const dwt = &board->dwt;
    const uint64_t now = board_cycles(board) - board->core.halted_cycles - board->core.slept_cycles;
    if (is_on(board) && (dwt->control & CTRL_CYCCNTENA)) {
        dwt->count += (uint32_t)(now - dwt->since);
    }
    dwt->since = now;
}

static bool covers(const Watchpoint *watchpoint, uint32_t address, uint32_t bytes) {
    const uint32_t ignored = (BIT(watchpoint->mask_bits) - 1) | (bytes - 1);
    return ((watchpoint->address ^ address) & ~ignored) == 0;
}

bool dwt_watches_page(const Board *board, uint32_t page) {
    for (size_t index = 0; index < COUNT(board->dwt.watchpoints); index++) {
        const Watchpoint *const watchpoint = &board->dwt.watchpoints[index];
        if ((watchpoint->function & 0xF) != 0 && covers(watchpoint, page, PAGE_BYTES)) {
            return true;
        }
    }
    return false;
}

__attribute__((noinline)) static void compare(Board *board, uint32_t address, unsigned size,
                                              bool is_store) {
    for (size_t index = 0; index < COUNT(board->dwt.watchpoints); index++) {
        Watchpoint *const watchpoint = &board->dwt.watchpoints[index];
        const uint32_t function = watchpoint->function & 0xF;
        const bool fits =
            function == WATCH_BOTH || function == (is_store ? WATCH_STORES : WATCH_LOADS);
        if (fits && is_on(board) && covers(watchpoint, address, size)) {
            watchpoint->function |= FUNCTION_MATCHED;
            debug_request_halt(board, DFSR_DWTTRAP);
        }
    }
}

void dwt_watch(Board *board, uint32_t address, unsigned size, bool is_store) {
    const Watchpoint *const all = board->dwt.watchpoints;
    if (all[0].function | all[1].function | all[2].function | all[3].function) {
        compare(board, address, size, is_store);
    }
}

static uint32_t access_watchpoint(Board *board, const Access *access, bool is_write) {
    static const uint32_t WRITABLE[] = {UINT32_MAX, 0xF, 0xF};
    Watchpoint *const watchpoint = &board->dwt.watchpoints[(access->offset - DWT_COMP0) / 16];
    uint32_t *const words[] = {&watchpoint->address, &watchpoint->mask_bits, &watchpoint->function};
    const unsigned index = access->offset % 16 / 4;
    if (index >= COUNT(words)) {
        return 0;
    }
    const uint32_t old = *words[index];
    *words[index] = (is_write ? merged(old, access) : old) & WRITABLE[index];
    return old;
}

static uint32_t read_count(Board *board) {
    if (!is_on(board)) {
        VIOLATION(board, "trace-off", 0);
    } else if (!(board->dwt.control & CTRL_CYCCNTENA)) {
        WARNING(board, "cycle-counter-off", 0);
    }
    idle_disturb(board);
    dwt_catch_up(board);
    return board->dwt.count;
}

static uint32_t on_read(Board *board, const Access *access) {
    switch (access->offset) {
    case DWT_CTRL:
        return CTRL_NUMCOMP | board->dwt.control;
    case DWT_CYCCNT:
        return read_count(board);
    case DWT_PCSR:
        return board->core.state == CORE_HALTED ? UINT32_MAX : board->core.pc;
    default:
        return access->offset >= DWT_COMP0 ? access_watchpoint(board, access, false) : 0;
    }
}

static void on_write(Board *board, const Access *access) {
    Dwt *const dwt = &board->dwt;
    if (!is_on(board)) {
        WARNING(board, "trace-off-write", 0);
        return;
    }
    dwt_catch_up(board);
    if (access->offset == DWT_CTRL) {
        dwt->control = merged(dwt->control, access) & 0x007F1FFF;
        if (dwt->control & CTRL_EVENT_COUNTERS) {
            WARNING(board, "unmodelled-feature", DWT_START + DWT_CTRL);
        }
    } else if (access->offset == DWT_CYCCNT) {
        dwt->count = merged(dwt->count, access);
    } else if (access->offset >= DWT_COMP0) {
        access_watchpoint(board, access, true);
        memory_remap(board);
    }
}

const Device dwt_device = {on_read, on_write, NULL};

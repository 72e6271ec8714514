/* The debugger's way onto the bus, called from machine.py. */
#include "board.h"

#include <string.h>

#define PRIVATE_BUS_START 0xE0000000u

/* With no DMA clock on, the bus matrix sleeps with the core. */
static bool bus_sleeps(const Board *board) {
    const CoreState state = board->core.state;
    return (state == CORE_AWAITS_INTERRUPT || state == CORE_AWAITS_EVENT) &&
           !peripherals_clock_dma(board);
}

bool access_port_is_reachable(const Board *board) {
    return peripherals_carry_swd(board) && !board->flash.is_sealed;
}

/* Moves `count` items of `size` bytes, `stride` apart. Returns how many came before a bus error. */
uint32_t access_port_transfer(Board *board, bool is_write, uint32_t address, unsigned size,
                              uint32_t stride, uint32_t *values, uint32_t count) {
    const bool uses_matrix = address < PRIVATE_BUS_START;
    if (uses_matrix && !is_write && bus_sleeps(board)) {
        memset(values, 0, count * sizeof *values);
        return count;
    }
    if (uses_matrix && board->core.state == CORE_RUNNING) {
        timing_sleep(board->timing, count); /* at the worst, each access holds the core up */
    }
    uint32_t done = 0;
    board->bus.by_debugger = true;
    for (address &= ~(size - 1); done < count; done++, address += stride) {
        const bool moved = is_write ? bus_write(board, address, size, values[done])
                                    : bus_read(board, address, size, &values[done]);
        if (!moved) {
            break;
        }
    }
    board->bus.by_debugger = false;
    if (board->core.reset_request != 0 && board->core.state != CORE_IN_RESET) {
        board_reset(board, board->core.reset_request);
    }
    debug_take_halt(board);
    return done;
}

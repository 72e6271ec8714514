#include "board.h"

#include <string.h>

#define WATCHED_ACCESSES 1500 /* more than it takes to clear a page byte by byte */
#define FRAME_BYTES 0x800u    /* above the stack pointer, where padding is often copied unwritten */
#define POPPED_BYTES 0x100u   /* below it, since a load may see the pointer already moved on */

void unwritten_forget(Board *board) {
    Unwritten *const unwritten = &board->unwritten;
    memset(unwritten->written, false, sizeof unwritten->written);
    for (size_t page = 0; page < COUNT(unwritten->accesses_left); page++) {
        unwritten->accesses_left[page] = WATCHED_ACCESSES;
    }
    /* Pages that held code are not watched, so forget that they did. */
    memory_changed(board, board->memory.ram, RAM_BYTES);
}

bool unwritten_watches(const Board *board, uint32_t ram_offset) {
    return board->unwritten.accesses_left[ram_offset / PAGE_BYTES] > 0;
}

static void count_access(Board *board, uint32_t ram_offset) {
    uint16_t *const left = &board->unwritten.accesses_left[ram_offset / PAGE_BYTES];
    if (*left > 0 && --*left == 0) {
        memory_remap(board);
    }
}

void unwritten_note_store(Board *board, uint32_t ram_offset) {
    board->unwritten.written[ram_offset / 4] = true;
    count_access(board, ram_offset);
}

void unwritten_note_load(Board *board, uint32_t address) {
    const uint32_t offset = memory_ram_offset(address);
    if (offset == NOT_RAM || !unwritten_watches(board, offset)) {
        return;
    }
    if (!board->unwritten.written[offset / 4] &&
        address + POPPED_BYTES - engine_read(board, UC_ARM_REG_SP) >= POPPED_BYTES + FRAME_BYTES) {
        WARNING(board, "unwritten-ram", 0, address);
    }
    count_access(board, offset);
}

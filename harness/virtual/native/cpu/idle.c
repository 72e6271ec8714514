#include "board.h"

#include <string.h>

#define WORTH_SKIPPING 1000 /* cycles: watching two laps costs about as much as running so many */
#define SRAM_BIT_BAND 0x22000000u
#define SHORTEST_REST 256
#define LONGEST_REST 0x80000

void idle_reset(Board *board) {
    board->idle.stage = IDLE_RESTING;
    board->idle.rest_cycles = SHORTEST_REST;
    board->idle.rest_until = board_cycles(board) + SHORTEST_REST;
}

void idle_disturb(Board *board) {
    board->idle.is_disturbed = true;
}

/* r0 to r14, xPSR, then s0 to s31. */
static uint32_t register_value(const Board *board, unsigned index) {
    const int id = index < 15    ? engine_register(index)
                   : index == 15 ? UC_ARM_REG_XPSR
                                 : UC_ARM_REG_S0 + (int)(index - 16);
    return engine_read(board, id);
}

static bool registers_are_unchanged(const Board *board) {
    for (unsigned index = 0; index < COUNT(board->idle.registers); index++) {
        if (register_value(board, index) != board->idle.registers[index]) {
            return false;
        }
    }
    return true;
}

static uint64_t cycles_to_next_event(const Board *board) {
    return board->schedule.next_due - board_cycles(board);
}

static uint32_t *known_place(Idle *idle, uint32_t pc) {
    return &idle->known[pc / 2 % COUNT(idle->known)];
}

static uint64_t give_up(Board *board) {
    Idle *const idle = &board->idle;
    idle->stage = IDLE_RESTING;
    idle->rest_cycles *= idle->rest_cycles < LONGEST_REST ? 2 : 1;
    idle->rest_until = board_cycles(board) + idle->rest_cycles;
    return idle->rest_until;
}

static uint64_t start_seeking(Board *board, uint32_t pc) {
    Idle *const idle = &board->idle;
    if (cycles_to_next_event(board) < WORTH_SKIPPING) {
        return give_up(board);
    }
    *known_place(idle, pc) = 0;
    idle->rest_until = 0; /* no event may run ahead of the instructions meanwhile */
    idle->stage = IDLE_SEEKING;
    idle->is_disturbed = false;
    idle->anchor = pc;
    idle->instructions = idle->touched_count = 0;
    for (unsigned index = 0; index < COUNT(idle->registers); index++) {
        idle->registers[index] = register_value(board, index);
    }
    return 0;
}

/* False for an access of the second lap that the first did not make. */
static bool note_access(Board *board) {
    Idle *const idle = &board->idle;
    const uint32_t address = memory_unalias(board, board->timing->data_address);
    for (unsigned index = idle->touched_count; index > 0; index--) {
        if (idle->touched[index - 1] == address) {
            return true;
        }
    }
    if (idle->stage != IDLE_SEEKING) {
        return false;
    }
    idle->touched[idle->touched_count++] = address;
    return true;
}

/* Saves the RAM from each touched address on. Says whether that is what was saved before. */
static bool save_contents(Board *board) {
    Idle *const idle = &board->idle;
    bool is_unchanged = true;
    for (unsigned index = 0; index < idle->touched_count; index++) {
        const uint32_t bit = idle->touched[index] - SRAM_BIT_BAND;
        const uint32_t offset =
            bit / 32 < SRAM_BYTES ? bit / 32 : memory_ram_offset(idle->touched[index]);
        if (offset != NOT_RAM) {
            const size_t bytes =
                RAM_BYTES - offset < WIDEST_ACCESS ? RAM_BYTES - offset : WIDEST_ACCESS;
            is_unchanged &= memcmp(idle->contents[index], &board->memory.ram[offset], bytes) == 0;
            memcpy(idle->contents[index], &board->memory.ram[offset], bytes);
        }
    }
    return is_unchanged;
}

static uint64_t end_lap(Board *board) {
    Idle *const idle = &board->idle;
    if (!registers_are_unchanged(board)) {
        return give_up(board);
    }
    const bool ram_is_unchanged = save_contents(board);
    if (idle->stage == IDLE_SEEKING) {
        idle->stage = IDLE_CONFIRMING;
        idle->instructions = 0;
        idle->lap_start = board_cycles(board);
        return 0;
    }
    const uint64_t lap = board_cycles(board) - idle->lap_start;
    if (lap == 0 || !ram_is_unchanged) {
        return give_up(board);
    }
    for (unsigned index = 0; index < idle->instructions; index++) {
        *known_place(idle, idle->pcs[index]) = idle->pcs[index];
    }
    timing_sleep(board->timing, cycles_to_next_event(board) / lap * lap);
    idle_reset(board);
    return idle->rest_until;
}

uint64_t idle_watch(Board *board, uint32_t pc) {
    Idle *const idle = &board->idle;
    if (idle->stage == IDLE_RESTING) {
        const bool is_promising =
            *known_place(idle, pc) == pc && cycles_to_next_event(board) >= WORTH_SKIPPING;
        return board_cycles(board) < idle->rest_until && !is_promising ? idle->rest_until
                                                                       : start_seeking(board, pc);
    }
    if (idle->is_disturbed || idle->instructions == LONGEST_LAP || !note_access(board)) {
        return give_up(board);
    }
    idle->pcs[idle->instructions++] = pc;
    return pc == idle->anchor ? end_lap(board) : 0;
}

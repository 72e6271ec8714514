/* Power, reset and running: the calls that machine.py makes on the board as a whole. */
#include "board.h"

#include <string.h>

#include "chip/flash.h"

size_t board_size(void) {
    return sizeof(Board);
}

void board_reset(Board *board, uint32_t cause) {
    board->signals.reset_flags |= cause | RCC_CSR_PADRSTF;
    if (board->flash.is_reflashed) {
        findings_clear(board);
        unwritten_forget(board);
    }
    timing_reset(board->timing);
    bus_reset(board);
    memory_remap(board);
    core_reset(board);
}

void board_power_cycle(Board *board) {
    board->signals.reset_flags = 0;
    peripherals_notify(board, NOTICE_POWER_ON);
    board->debug = (Debug){0};
    board->dwt = (Dwt){0};
    board->fpb = (Fpb){0};
    memory_power_on(board);
    unwritten_forget(board);
    board_reset(board, RCC_CSR_PORRSTF | RCC_CSR_BORRSTF);
}

/* Returns Unicorn's error number. `timing_memory` is timing_size() zeroed bytes, and `chip` must
 * last as long as the board. */
int board_create(Board *board, const EngineApi *api, void *timing_memory, const ChipFacts *chip,
                 const uint8_t *uid, double crystal_hz) {
    board->chip = chip;
    board->outside.last_fallen = NO_PIN;
    memset(board->pins.functions, NO_FUNCTION, sizeof board->pins.functions);
    if (!peripherals_create(board)) {
        return UC_ERR_NOMEM;
    }
    const uc_err error = engine_open(board, api);
    if (error != UC_ERR_OK) {
        return (int)error;
    }
    TimingMachine machine = {
        .engine = board->engine.handle,
        .read_register = (int (*)(void *, int, void *))api->reg_read,
        .flash = board->memory.flash,
        .sram = board->memory.ram,
        .sram2_start = SRAM_START + chip->sram_bytes - chip->sram2_bytes,
    };
    engine_find_registers(board, &machine);
    board->timing = timing_create(timing_memory, &machine);
    board->signals.crystal_hz = crystal_hz;
    memcpy(board->signals.uid, uid, sizeof board->signals.uid);
    flash_manufacture(board->peripherals.flash);
    board_power_cycle(board);
    return UC_ERR_OK;
}

/* As a programmer on the production line would. The bytes must lie in the chip's flash. */
void board_program(Board *board, uint32_t address, const uint8_t *bytes, uint32_t count) {
    uint8_t *const place = &board->memory.flash[address - FLASH_START];
    memcpy(place, bytes, count);
    memory_changed(board, place, count);
}

/* The bytes at this address of flash or RAM. */
const uint8_t *board_memory_at(const Board *board, uint32_t address) {
    return memory_is_flash(address) ? &board->memory.flash[address - FLASH_START]
                                    : &board->memory.ram[memory_ram_offset(address)];
}

void board_destroy(Board *board) {
    board->engine.api.close(board->engine.handle);
}

void board_set_crystal(Board *board, double hz) {
    board->signals.crystal_hz = hz;
}

void board_set_margin(Board *board, double share) {
    board->signals.margin = share;
}

/* The unique ID tells the version. */
void board_use_cycle_model(Board *board, unsigned version, const uint8_t *uid) {
    memcpy(board->signals.uid, uid, sizeof board->signals.uid);
    timing_use_version(board->timing, version);
    board_power_cycle(board);
}

void board_hold_reset(Board *board, bool held) {
    if (held || board->core.state == CORE_IN_RESET) {
        board_reset(board, 0);
    }
    if (held) {
        board->core.state = CORE_IN_RESET;
    }
}

/* Whether the core can get anywhere without a debugger's help. */
bool board_is_running(const Board *board) {
    return board->core.state != CORE_HALTED && board->core.state != CORE_IN_RESET;
}

/* Ends the present run early. */
void board_interrupt(Board *board) {
    core_yield(board);
}

static void end_run(Board *board, unsigned unit) {
    (void)unit;
    core_yield(board);
}

/* Runs for so long, but only until the host has `wanted_bytes` to read or the core halts. */
void board_run(Board *board, double seconds, uint32_t wanted_bytes) {
    board->wire.wanted = wanted_bytes;
    schedule_after_time(board, EVENT_END_OF_RUN, schedule_cycles(board, seconds), end_run, 0);
    core_run(board);
}

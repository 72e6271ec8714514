/* The ROM table and identification registers by which a debugger finds the core's parts. */
#include "board.h"

#include <string.h>

#define ROM_TABLE 0xE00FF000u
#define ENTRY(address) (((address) - ROM_TABLE) | 3u)
#define MODEL_WINDOW 0xF00 /* as in harness/chips/unique_id.py */
#define MEMTYPE 0xFCC

static uint32_t read_rom_table(Board *board, const Access *access) {
    static const uint32_t ENTRIES[] = {ENTRY(0xE000E000u), ENTRY(0xE0001000u), ENTRY(0xE0002000u)};
    uint32_t window[4] = {[3] = (uint32_t)(board->clocks.core_hz + 0.5)};
    if (access->offset - MODEL_WINDOW < sizeof window && board->bus.by_debugger) {
        memcpy(window, board->signals.uid, sizeof board->signals.uid);
        return window[(access->offset - MODEL_WINDOW) / 4];
    }
    return access->offset < sizeof ENTRIES ? ENTRIES[access->offset / 4]
                                           : access->offset == MEMTYPE;
}

/* PIDR4 to PIDR7, PIDR0 to PIDR3, CIDR0 to CIDR3. */
static uint32_t read_component_id(Board *board, const Access *access) {
    static const uint8_t IDS[][12] = {
        [COMPONENT_ROM_TABLE] = {0, 0, 0, 0, 0x11, 0x04, 0x0A, 0, 0x0D, 0x10, 0x05, 0xB1},
        [COMPONENT_SCS] = {4, 0, 0, 0, 0x0C, 0xB0, 0x0B, 0, 0x0D, 0xE0, 0x05, 0xB1},
        [COMPONENT_DWT] = {4, 0, 0, 0, 0x02, 0xB0, 0x3B, 0, 0x0D, 0xE0, 0x05, 0xB1},
        [COMPONENT_FPB] = {4, 0, 0, 0, 0x03, 0xB0, 0x2B, 0, 0x0D, 0xE0, 0x05, 0xB1},
    };
    (void)board;
    return IDS[access->unit][access->offset / 4];
}

/* ITM's stimulus ports are always ready, and what they are given goes nowhere. */
static uint32_t read_stimulus(Board *board, const Access *access) {
    (void)board;
    (void)access;
    return 1;
}

const Device rom_table_device = {read_rom_table, NULL, NULL};
const Device component_id_device = {read_component_id, NULL, NULL};
const Device stimulus_device = {read_stimulus, NULL, NULL};

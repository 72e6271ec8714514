/* Flash and RAM, and the address map as the emulator sees it.
 *
 * A memory hook would slow every access. So each page goes through the emulator's TLB instead:
 * straight to host memory where nothing needs watching, and otherwise to the bus. */
#ifndef VIRTUAL_MEMORY_H
#define VIRTUAL_MEMORY_H

#include <unicorn/unicorn.h>

#include "system.h"

/* The most that any chip has. */
#define FLASH_BYTES 0x100000u
#define SRAM_BYTES 0x20000u
#define CCM_BYTES 0x10000u
#define RAM_BYTES (SRAM_BYTES + CCM_BYTES)
#define PAGE_BYTES 0x400u /* the emulator's */
#define NOT_RAM UINT32_MAX

typedef struct {
    uint8_t flash[FLASH_BYTES];
    uint8_t ram[RAM_BYTES];                                  /* SRAM, then CCM */
    bool translated[(FLASH_BYTES + RAM_BYTES) / PAGE_BYTES]; /* code has run from this page */
    bool stale_code;
    bool stale_map;
    uint32_t hole; /* the page of the last store to nowhere */
} Memory;

uc_err memory_attach(Board *board);
void memory_power_on(Board *board);

/* The address that `address` stands for: the lowest megabyte mirrors whatever the chip boots from.
 */
uint32_t memory_unalias(const Board *board, uint32_t address);

static inline bool memory_is_flash(uint32_t address) {
    return address - FLASH_START < FLASH_BYTES;
}

static inline bool memory_is_ccm(uint32_t address) {
    return address - CCM_START < CCM_BYTES;
}

/* Whether only a larger chip of the family has flash or RAM here. */
bool memory_is_missing(const Board *board, uint32_t address);

/* The place of `address` in Memory.ram, or NOT_RAM. */
static inline uint32_t memory_ram_offset(uint32_t address) {
    if (address - SRAM_START < SRAM_BYTES) {
        return address - SRAM_START;
    }
    return memory_is_ccm(address) ? address - CCM_START + SRAM_BYTES : NOT_RAM;
}

bool memory_flash_is_blank(const Board *board); /* it has no reset vector */

/* Whether fetching from `pc` would give garbage, for want of wait states. */
bool flash_fails_at(const Board *board, uint32_t pc);

/* Something other than the core's own store changed these bytes of flash or RAM. */
void memory_changed(Board *board, const uint8_t *bytes, uint32_t count);

/* Some page is to be routed differently from now on. */
void memory_remap(Board *board);

/* Brings the emulator up to date with both. It must not be running. */
void memory_refresh(Board *board);

#endif

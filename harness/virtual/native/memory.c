#include "board.h"

#include <string.h>

/* One MMIO window serves the bus. Addresses below the peripherals appear in it at an offset, where
 * the chip has only its unmodelled external memory. */
#define WINDOW_START 0x40000000u
#define WINDOW_END 0xE0100000u
#define LOW_OFFSET 0x60000000u
#define HOLE_PAGE 0xD0000000u
#define EXTERNAL_PAGE 0xA0000C00u /* the stand-in for all of that memory */
#define ITM_END 0xE0001000u

uint32_t memory_unalias(const Board *board, uint32_t address) {
    return address < FLASH_BYTES ? address + board->signals.boot_address : address;
}

bool memory_is_missing(const Board *board, uint32_t address) {
    const ChipFacts *const chip = board->chip;
    return address - FLASH_START - chip->flash_bytes < FLASH_BYTES - chip->flash_bytes ||
           address - SRAM_START - chip->sram_bytes < SRAM_BYTES - chip->sram_bytes ||
           address - CCM_START - chip->ccm_bytes < CCM_BYTES - chip->ccm_bytes;
}

bool memory_flash_is_blank(const Board *board) {
    uint32_t entry;
    memcpy(&entry, &board->memory.flash[4], sizeof entry);
    return entry == UINT32_MAX;
}

bool flash_fails_at(const Board *board, uint32_t pc) {
    return board->flash.is_too_slow && memory_is_flash(memory_unalias(board, pc));
}

static uint32_t from_window(uint64_t offset) {
    const uint32_t address = (uint32_t)offset + WINDOW_START;
    return address - LOW_OFFSET < WINDOW_START ? address - LOW_OFFSET : address;
}

static uint32_t to_window(uint32_t address) {
    return address < WINDOW_START ? address + LOW_OFFSET : address;
}

static uint64_t on_load(uc_engine *handle, uint64_t offset, unsigned size, void *context) {
    (void)handle;
    Board *const board = context;
    const uint32_t address = from_window(offset);
    uint32_t value = 0;
    dwt_watch(board, address, size, false);
    unwritten_note_load(board, address);
    bus_read(board, address, size, &value);
    return value;
}

static void on_store(uc_engine *handle, uint64_t offset, unsigned size, uint64_t value,
                     void *context) {
    (void)handle;
    Board *const board = context;
    const uint32_t address = from_window(offset);
    if (address - HOLE_PAGE < PAGE_BYTES) {
        fault_late_store(board, board->memory.hole + address % PAGE_BYTES);
        memory_remap(board);
        return;
    }
    dwt_watch(board, address, size, true);
    bus_write(board, address, size, (uint32_t)value);
}

static bool *translated(Board *board, const uint8_t *byte) {
    return &board->memory.translated[(size_t)(byte - (const uint8_t *)&board->memory) / PAGE_BYTES];
}

static bool route_fetch(Board *board, uint32_t page, uc_tlb_entry *entry) {
    const bool in_flash = memory_is_flash(page);
    if ((!in_flash && page - SRAM_START >= SRAM_BYTES) || memory_is_missing(board, page)) {
        return false;
    }
    const uint8_t *const code =
        in_flash ? &board->memory.flash[page - FLASH_START] : &board->memory.ram[page - SRAM_START];
    *translated(board, code) = true;
    const uc_prot data = in_flash ? UC_PROT_READ : UC_PROT_READ | UC_PROT_WRITE;
    *entry = (uc_tlb_entry){page, UC_PROT_EXEC | (dwt_watches_page(board, page) ? 0 : data)};
    return true;
}

/* Stores to a page that cannot hold code are several times faster, so RAM starts out that way. */
static uc_tlb_entry route_ram(Board *board, uint32_t page, uint32_t offset) {
    const bool holds_code = *translated(board, &board->memory.ram[offset]);
    if (dwt_watches_page(board, page) || (!holds_code && unwritten_watches(board, offset))) {
        return (uc_tlb_entry){to_window(page), UC_PROT_READ | UC_PROT_WRITE};
    }
    return (uc_tlb_entry){page, holds_code ? UC_PROT_ALL : UC_PROT_READ | UC_PROT_WRITE};
}

static bool is_on_external_bus(const Board *board, uint32_t page) {
    return page - LOW_OFFSET < WINDOW_START && bus_answers(board, EXTERNAL_PAGE) &&
           peripherals_gate_is_open(board, GATE_AHB3);
}

static bool route_data(Board *board, uint32_t page, bool is_store, uc_tlb_entry *entry) {
    const uint32_t offset = memory_ram_offset(page);
    const bool is_fitted = !memory_is_missing(board, page);
    if (offset != NOT_RAM && is_fitted) {
        *entry = route_ram(board, page, offset);
    } else if (memory_is_flash(page) && is_fitted) {
        const bool by_bus = is_store || dwt_watches_page(board, page);
        *entry = (uc_tlb_entry){by_bus ? to_window(page) : page,
                                is_store ? UC_PROT_WRITE : UC_PROT_READ};
    } else if (bus_answers(board, page)) {
        *entry = (uc_tlb_entry){to_window(page), UC_PROT_READ | UC_PROT_WRITE};
        return page < ITM_END || engine_is_privileged(board);
    } else if (is_on_external_bus(board, page)) {
        *entry = (uc_tlb_entry){EXTERNAL_PAGE, UC_PROT_READ | UC_PROT_WRITE};
    } else if (is_store && !scb_stores_are_precise(board)) {
        board->memory.hole = page;
        *entry = (uc_tlb_entry){HOLE_PAGE, UC_PROT_WRITE};
    } else {
        return false;
    }
    return true;
}

/* A refusal stops the emulator exactly at the instruction that made the access. */
static bool on_tlb_miss(uc_engine *handle, uint64_t address, uc_mem_type type, uc_tlb_entry *entry,
                        void *context) {
    (void)handle;
    Board *const board = context;
    if (board->core.is_abandoning) {
        return false;
    }
    const uint32_t page = memory_unalias(board, (uint32_t)address);
    if (type == UC_MEM_FETCH) {
        if (!route_fetch(board, page, entry)) {
            board->core.stop = STOP_BAD_FETCH;
            return false;
        }
        return true;
    }
    if (!route_data(board, page, type == UC_MEM_WRITE, entry)) {
        board->core.stop = STOP_BAD_ACCESS;
        board->core.stop_detail = (uint32_t)address;
        return false;
    }
    /* To call this hook, Unicorn writes out the IT state, and would leave it set past the block. */
    engine_write(board, UC_ARM_REG_EPSR, XPSR_THUMB);
    return true;
}

uc_err memory_attach(Board *board) {
    const EngineApi *const api = &board->engine.api;
    uc_engine *const handle = board->engine.handle;
    Memory *const memory = &board->memory;
    const uint32_t data = UC_PROT_READ | UC_PROT_WRITE;
    uc_hook hook;
    const uc_err errors[] = {
        api->mem_map_ptr(handle, FLASH_START, FLASH_BYTES, UC_PROT_ALL, memory->flash),
        api->mem_map_ptr(handle, SRAM_START, SRAM_BYTES, UC_PROT_ALL, memory->ram),
        api->mem_map_ptr(handle, CCM_START, CCM_BYTES, data, memory->ram + SRAM_BYTES),
        api->mmio_map(handle, WINDOW_START, WINDOW_END - WINDOW_START, on_load, board, on_store,
                      board),
        api->ctl(handle, UC_CTL_WRITE(UC_CTL_TLB_TYPE, 1), UC_TLB_VIRTUAL),
        api->hook_add(handle, &hook, UC_HOOK_TLB_FILL, (void *)on_tlb_miss, board, 1, 0),
    };
    return engine_first_error(errors, COUNT(errors));
}

/* RAM wakes up holding junk: the same junk each time, so that a failure can be repeated. */
void memory_power_on(Board *board) {
    uint32_t junk = 0x9E3779B9u;
    for (uint32_t offset = 0; offset < RAM_BYTES; offset += sizeof junk) {
        junk ^= junk << 13;
        junk ^= junk >> 17;
        junk ^= junk << 5;
        memcpy(&board->memory.ram[offset], &junk, sizeof junk);
    }
    memory_changed(board, board->memory.ram, RAM_BYTES);
}

void memory_changed(Board *board, const uint8_t *bytes, uint32_t count) {
    const bool *const last = translated(board, bytes + count - 1);
    for (const bool *page = translated(board, bytes); page <= last; page++) {
        if (*page) {
            board->memory.stale_code = true;
            memory_remap(board);
        }
    }
}

void memory_remap(Board *board) {
    board->memory.stale_map = true;
    core_look_up(board);
}

void memory_refresh(Board *board) {
    Memory *const memory = &board->memory;
    if (memory->stale_code) {
        engine_flush(board, UC_CTL_TB_FLUSH);
        memset(memory->translated, false, sizeof memory->translated);
    }
    if (memory->stale_map) {
        engine_flush(board, UC_CTL_TLB_FLUSH);
    }
    memory->stale_code = memory->stale_map = false;
}

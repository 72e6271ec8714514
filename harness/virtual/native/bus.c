#include "board.h"

#include <string.h>

#include "chip/flash.h"

#define BIT_BAND_ALIAS 0x02000000u
#define POLLING_READS 50
#define POLLING_SECONDS 0.2 /* longer than a driver's pause between two tries */
#define PRIVATE_BUS_START 0xE0000000u

/* Where the chip has something, whether or not it is modelled. */
static bool is_populated(const Board *board, uint32_t address) {
    const Span *const spans = board->chip->populated;
    for (size_t index = 0; index < COUNT(board->chip->populated); index++) {
        if (address >= spans[index].start && address < spans[index].end) {
            return true;
        }
    }
    return false;
}

static bool is_bit_band(uint32_t address) {
    const uint32_t region = address & 0xFE000000u;
    return region == SRAM_START + BIT_BAND_ALIAS || region == PERIPHERAL_START + BIT_BAND_ALIAS;
}

/* Those of the peripherals and the core, which take the most accesses. */
static bool is_register(uint32_t address) {
    return address >= PERIPHERAL_START && !is_bit_band(address);
}

static uint32_t bit_band_byte(uint32_t address) {
    return (address & 0xF0000000u) + address % BIT_BAND_ALIAS / 32;
}

bool bus_answers(const Board *board, uint32_t address) {
    if (is_bit_band(address)) {
        const uint32_t target = bit_band_byte(address);
        return (memory_ram_offset(target) != NOT_RAM && !memory_is_missing(board, target)) ||
               is_populated(board, target);
    }
    return is_populated(board, address);
}

/* An unmodelled register reads back what was written to it. NULL once too many are in use. */
static uint32_t *unmodelled_word(Board *board, uint32_t address) {
    Bus *const bus = &board->bus;
    if (address < PRIVATE_BUS_START) {
        WARNING(board, "unmodelled-peripheral", address & ~(PAGE_BYTES - 1), address);
    }
    for (uint32_t index = 0; index < bus->unmodelled_count; index++) {
        if (bus->unmodelled[index].address == address) {
            return &bus->unmodelled[index].value;
        }
    }
    if (bus->unmodelled_count == UNMODELLED_WORDS || bus->by_debugger) {
        return NULL;
    }
    bus->unmodelled[bus->unmodelled_count].address = address;
    bus->unmodelled[bus->unmodelled_count].value = 0;
    return &bus->unmodelled[bus->unmodelled_count++].value;
}

void bus_note_polling(Board *board, uint32_t address) {
    Bus *const bus = &board->bus;
    if (!bus->by_debugger && address < PRIVATE_BUS_START) {
        bus->polled.reads++;
        bus->polled.address = address;
        bus->polled.cycle = board_cycles(board) - board->core.halted_cycles;
    }
}

uint32_t bus_polled_register(const Board *board) {
    const Polled *const polled = &board->bus.polled;
    const uint64_t since = board_cycles(board) - board->core.halted_cycles - polled->cycle;
    const bool goes_on =
        polled->reads >= POLLING_READS && since < schedule_cycles(board, POLLING_SECONDS);
    return goes_on ? polled->address : 0;
}

static const Mapping *mapping_at(Board *board, uint32_t address) {
    const Mapping **const recent =
        &board->bus.recent[address / PAGE_BYTES % COUNT(board->bus.recent)];
    if (*recent == NULL || address - (*recent)->start >= (*recent)->bytes) {
        const Mapping *const in_core = address_map_find(address);
        *recent = in_core != NULL ? in_core : peripherals_mapping(board, address);
    }
    return *recent;
}

static uint32_t lanes_of(uint32_t address, unsigned size) {
    return (UINT32_MAX >> (32 - 8 * size)) << (8 * (address % 4));
}

static bool read_register(Board *board, uint32_t address, unsigned size, uint32_t *value) {
    const Mapping *const mapping = mapping_at(board, address);
    const uint32_t lanes = lanes_of(address, size);
    uint32_t word = 0;
    if (mapping == NULL) {
        if (!is_populated(board, address)) {
            return false;
        }
        bus_note_polling(board, address & ~3u);
        const uint32_t *const stored = unmodelled_word(board, address & ~3u);
        word = stored != NULL ? *stored : 0;
    } else {
        const Access access = {mapping->unit, (address & ~3u) - mapping->start, 0, lanes};
        word = mapping->device->read(board, &access);
    }
    *value = (word & lanes) >> (8 * (address % 4));
    return true;
}

static bool write_register(Board *board, uint32_t address, unsigned size, uint32_t value) {
    const Mapping *const mapping = mapping_at(board, address);
    const uint32_t lanes = lanes_of(address, size);
    Access access = {.value = (value << (8 * (address % 4))) & lanes, .lanes = lanes};
    idle_disturb(board);
    if (mapping == NULL) {
        if (!is_populated(board, address)) {
            return false;
        }
        uint32_t *const stored = unmodelled_word(board, address & ~3u);
        if (stored != NULL) {
            *stored = merged(*stored, &access);
        }
    } else if (mapping->device->write != NULL) {
        access.unit = mapping->unit;
        access.offset = (address & ~3u) - mapping->start;
        mapping->device->write(board, &access);
    }
    return true;
}

/* Reads the bit that an alias address stands for; with `is_write`, sets it from `*bit` instead. */
static bool access_bit(Board *board, uint32_t alias, unsigned size, bool is_write, uint32_t *bit) {
    const uint32_t address = bit_band_byte(alias) & ~(size - 1);
    const unsigned position = alias / 4 % (8 * size);
    uint32_t value = 0;
    if (!bus_read(board, address, size, &value)) {
        return false;
    }
    if (is_write) {
        return bus_write(board, address, size, (value & ~BIT(position)) | (*bit & 1) << position);
    }
    *bit = FIELD(value, position, 1);
    return true;
}

bool bus_read(Board *board, uint32_t address, unsigned size, uint32_t *value) {
    *value = 0;
    if (is_register(address)) {
        return read_register(board, address, size, value);
    }
    address = memory_unalias(board, address);
    const uint32_t offset = memory_ram_offset(address);
    if (memory_is_missing(board, address)) {
        return false;
    }
    if (offset != NOT_RAM) {
        memcpy(value, &board->memory.ram[offset], size);
        return true;
    }
    if (memory_is_flash(address)) {
        memcpy(value, &board->memory.flash[address - FLASH_START], size);
        return !(board->bus.by_debugger && board->flash.is_read_protected);
    }
    return is_bit_band(address) ? access_bit(board, address, size, false, value)
                                : read_register(board, address, size, value);
}

bool bus_write(Board *board, uint32_t address, unsigned size, uint32_t value) {
    if (is_register(address)) {
        return write_register(board, address, size, value);
    }
    address = memory_unalias(board, address);
    const uint32_t offset = memory_ram_offset(address);
    if (memory_is_missing(board, address)) {
        return false;
    }
    if (offset != NOT_RAM) {
        memcpy(&board->memory.ram[offset], &value, size);
        memory_changed(board, &board->memory.ram[offset], size);
        unwritten_note_store(board, offset);
        return true;
    }
    if (memory_is_flash(address)) {
        flash_program(board->peripherals.flash, address, size, value);
        return true;
    }
    return is_bit_band(address) ? access_bit(board, address, size, true, &value)
                                : write_register(board, address, size, value);
}

void bus_reset(Board *board) {
    board->bus.unmodelled_count = 0;
    board->bus.polled = (Polled){0};
    peripherals_reset_all(board);
    address_map_reset_all(board);
}

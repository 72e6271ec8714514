/* Who answers at which address, for the core, the DMA controllers and the debugger alike. */
#ifndef VIRTUAL_BUS_H
#define VIRTUAL_BUS_H

#include "device.h"

#define PERIPHERAL_START 0x40000000u
#define UNMODELLED_WORDS 512

typedef struct {
    uint32_t start;
    uint32_t bytes;
    const Device *device;
    uint8_t unit;
} Mapping;

/* The firmware's reads of unmodelled registers, and the last of them. */
typedef struct {
    uint32_t reads;
    uint32_t address;
    uint64_t cycle;
} Polled;

typedef struct {
    bool by_debugger;          /* what a debugger does is no finding against the firmware */
    const Mapping *recent[64]; /* by page, to spare each byte of a stream a search */
    Polled polled;
    uint32_t unmodelled_count;
    struct {
        uint32_t address;
        uint32_t value;
    } unmodelled[UNMODELLED_WORDS];
} Bus;

/* `size` is 1, 2 or 4, and `address` a multiple of it. False means a bus error. */
bool bus_read(Board *board, uint32_t address, unsigned size, uint32_t *value);
bool bus_write(Board *board, uint32_t address, unsigned size, uint32_t value);

/* Whether anything other than flash and RAM answers in the page at `address`. */
bool bus_answers(const Board *board, uint32_t address);

/* Notes a read of an unmodelled register, and gives the one that is read on and on, or 0. */
void bus_note_polling(Board *board, uint32_t address);
uint32_t bus_polled_register(const Board *board);

void bus_reset(Board *board);

/* address_map.c: the core's own devices. */
const Mapping *address_map_find(uint32_t address);
void address_map_reset_all(Board *board);

#endif

/* The board's side of the peripherals: where they live, their gates, and their pins. */
#ifndef VIRTUAL_PERIPHERALS_H
#define VIRTUAL_PERIPHERALS_H

#include "bus.h"
#include "cpu/exception.h"
#include "system.h"

#define PERIPHERALS_LIMIT 80

typedef struct {
    Peripheral peripheral; /* first, so that the one converts to the other */
    Mapping mapping;
    unsigned first_event;
    uint32_t lines; /* a bit for each interrupt that it asserts */
} Slot;

typedef struct {
    uint32_t enabled[GATE_WORDS];
    uint32_t held[GATE_WORDS]; /* in reset */
    struct {
        unsigned word;
        uint32_t bits;
        uint32_t pc;
        uint64_t cycle;
    } just_enabled;
} Gates;

typedef struct {
    unsigned count;
    Slot slots[PERIPHERALS_LIMIT];
    Peripheral *rcc;
    Peripheral *flash;
    Peripheral *exti;
    Peripheral *dma[2];
    Gates gates;
    uint8_t asserting[EXCEPTION_LIMIT]; /* how many hold each interrupt's line high */
    _Alignas(16) uint8_t states[0x10000];
} Peripherals;

/* Gives each of the chip's peripherals its state and alarms. False if there is no room. */
bool peripherals_create(Board *board);

void peripherals_reset_all(Board *board);
void peripherals_reset_gate(Board *board, unsigned gate);
void peripherals_notify(Board *board, Notice notice);

/* The first of a kind, or the one with this number if that is not 0. NULL if there is none. */
Peripheral *peripherals_find(Board *board, const PeripheralKind *kind, unsigned number);
const Mapping *peripherals_mapping(const Board *board, uint32_t address);

bool peripherals_gate_is_open(const Board *board, unsigned gate);
bool peripherals_clock_dma(const Board *board);
bool peripherals_carry_swd(const Board *board);

#endif

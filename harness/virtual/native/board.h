/* The whole board. It lives in zeroed memory that the caller owns, and has no globals. */
#ifndef VIRTUAL_BOARD_H
#define VIRTUAL_BOARD_H

#include "bus.h"
#include "cpu/core.h"
#include "cpu/debug.h"
#include "cpu/dwt.h"
#include "cpu/engine.h"
#include "cpu/exception.h"
#include "cpu/fpb.h"
#include "cpu/idle.h"
#include "cpu/nvic.h"
#include "cpu/scb.h"
#include "cpu/systick.h"
#include "findings.h"
#include "image/observer.h"
#include "memory.h"
#include "outside/outside.h"
#include "peripherals.h"
#include "schedule.h"
#include "timing/timing.h"
#include "unwritten.h"
#include "wire.h"

struct Board {
    Memory memory; /* first, so that it is aligned as the allocation is */
    Timing *timing;
    Core core;
    Engine engine;
    Schedule schedule;
    Bus bus;
    Nvic nvic;
    Scb scb;
    SysTick systick;
    Debug debug;
    Dwt dwt;
    Fpb fpb;
    const ChipFacts *chip;
    Clocks clocks;
    Signals signals;
    FlashSignals flash;
    Peripherals peripherals;
    Pins pins;
    Outside outside;
    Wire wire;
    Findings findings;
    Unwritten unwritten;
    Idle idle;
    Observer observer;
};

/* Resets the core and the peripherals. `cause` is a set of RCC_CSR's reset flags. */
void board_reset(Board *board, uint32_t cause);

static inline uint64_t board_cycles(const Board *board) {
    return board->timing->cycles;
}

#endif

/* The core's states, and the loop that moves it between them (core.c) around the emulator's runs
 * (execute.c). */
#ifndef VIRTUAL_CORE_H
#define VIRTUAL_CORE_H

#include <unicorn/unicorn.h>

#include "device.h"
#include "it_block.h"

typedef enum {
    CORE_RUNNING,
    CORE_AWAITS_INTERRUPT,
    CORE_AWAITS_EVENT,
    CORE_HALTED,
    CORE_LOCKED_UP,
    CORE_IN_RESET,
} CoreState;

/* Why the emulator stopped. */
typedef enum {
    STOP_BY_ITSELF, /* at WFI, WFE, YIELD or an undefined instruction */
    STOP_ASKED,
    STOP_TRAP,       /* the detail is the emulator's number for it */
    STOP_NOTICE,     /* the detail is the TimingNotice that faults */
    STOP_BAD_ACCESS, /* the detail is the page */
    STOP_BAD_FETCH,
    STOP_LOST_RESERVATION, /* at a STREX that an exception has parted from its LDREX */
} Stop;

typedef struct {
    uint64_t attention; /* before this cycle, an instruction need not look at anything else */
    uint32_t pc;        /* of the instruction that runs, or last ran */
    uint32_t notices;   /* the TimingNotice that matter at present */
    ItBlock it;
    CoreState state;
    Stop stop;
    uint32_t stop_detail;
    uint32_t reset_request; /* a set of RCC_CSR's reset flags */
    bool must_yield;
    bool has_event;   /* what WFE waits for */
    bool is_blank;    /* there is no firmware to blame */
    bool has_retired; /* an instruction, since the debugger last asked */
    bool is_abandoning;
    bool has_reservation; /* no exception has begun or ended since the last LDREX */
    bool needs_trimming;  /* the last instruction may have written a special register, or SP */
    uint32_t saved_registers[16 + 32 + 3];
    uint64_t halted_cycles;
    uint64_t slept_cycles;
} Core;

void core_reset(Board *board);

/* Runs until something calls core_yield. */
void core_run(Board *board);
void core_yield(Board *board);
void core_request_reset(Board *board, uint32_t cause);
void core_sleep(Board *board, CoreState state);

/* Something changed that may interrupt the flow of instructions. */
void core_look_up(Board *board);

/* Whether the emulator must stop so that core_run can act. */
bool core_needs_service(Board *board);

uc_err execute_attach(Board *board);
uint32_t execute_address_after(const Board *board, uint32_t pc);

/* Runs the emulator until it stops, and acts on the reason. */
void execute(Board *board);

#endif

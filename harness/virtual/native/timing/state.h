/* Everything but the caches' contents that the time of the next instruction depends on. */
#ifndef TIMING_STATE_H
#define TIMING_STATE_H

#include <stdbool.h>
#include <stdint.h>

/* A cycle, counted from the one in which the last instruction began. So the same state comes back
 * whenever the same code does. */
typedef int16_t Cycle;

/* No rule looks further back than this. */
#define LONG_AGO (-5)

enum {
    QUEUE_WORDS = 3,
    QUEUE_RING = 4,
};

typedef struct {
    uint32_t current_line;
    uint32_t prefetched_line;
    uint16_t flash_acr;
    bool holds_upper_half; /* of the line of the last data, with the data cache off */
    Cycle array_free;      /* the first cycle in which the flash can begin another read */
    Cycle prefetch_start;
    Cycle prefetch_end;
} Accelerator;

/* Words are numbered by address / 4. */
typedef struct {
    uint32_t oldest_word;
    uint32_t next_word;        /* the first that is not fetched yet */
    Cycle room[QUEUE_RING];    /* from when the queue has room for a word */
    Cycle arrival[QUEUE_RING]; /* from when a word can be decoded */
    Cycle bus_free;            /* the first cycle in which the bus takes another address */
    Cycle last_flash_wait;     /* when a fetch last ended late */
} FetchQueue;

typedef struct {
    Cycle overlap;    /* when the next access can begin, if `can_overlap` */
    Cycle load_free;  /* when a load can begin, behind a store */
    Cycle store_free; /* when a store can */
    Cycle sram2_released;
    uint16_t flash_waits; /* of the last instruction's data */
    bool can_overlap;     /* the last instruction has a data phase to share */
    uint8_t memory;       /* and this is its Region */
    uint8_t apb_divider[2];
} DataBus;

typedef struct {
    uint32_t pc;            /* of the last instruction */
    uint32_t next_pc;       /* unless that one branches */
    uint32_t branch_target; /* of a conditional branch */
    uint32_t fpu_results;   /* registers that are ready a cycle after `fpu_free` */
    Cycle start;
    Cycle execute_free;
    Cycle fpu_free;
    Cycle redirect;      /* when the address of the branch's target would go out */
    Cycle last_stall;    /* when an instruction last began after waiting in decode */
    Cycle results_ready; /* from when `results` can form an address */
    uint16_t results;
    uint8_t branch; /* the last instruction's BranchKind */
    uint8_t conditionals_left;
    uint8_t straddlers;       /* 32-bit instructions in a row at odd halfwords */
    bool straddle_paid;       /* they have lost their cycle */
    bool can_fold;            /* an IT can share the last instruction's cycle */
    bool is_straddling_store; /* the last instruction */
    bool may_have_unmasked;
} Pipeline;

typedef struct {
    Pipeline pipeline;
    FetchQueue queue;
    Accelerator accelerator;
    DataBus bus;
} ModelState;

static inline Cycle later(Cycle one, Cycle other) {
    return one > other ? one : other;
}

/* Count from `origin` instead of 0, and forget what can no longer matter. */
void state_move_origin(ModelState *state, Cycle origin);

#endif

/* Where the versions of the cycle model differ. docs/internals/cycle-model.md has the evidence. */
#ifndef TIMING_RULES_H
#define TIMING_RULES_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    /* A word leaves the fetch queue as its last instruction leaves decode, not as that enters it.
     * Without this, a fitted rule has runs of 32-bit instructions at odd halfwords lose cycles. */
    bool decode_holds_queue;
    bool fetches_untaken_target;
    bool flash_data_blocks_fetch;
    bool flash_keeps_doubleword; /* of the last data, even with its data cache off */

    /* Accesses to SRAM1 and SRAM2 overlap as those to one do, and either keeps the bus awake. */
    bool sram_blocks_share_bus;
    bool sram2_delays_fetch; /* from SRAM1, which has to be connected again */

    /* The idle cycles after which an access to SRAM2 waits for the bus matrix. */
    uint8_t sram2_idle_after_load;
    uint8_t sram2_idle_after_store;
    uint8_t sram2_store_allowance; /* more, for an access that the write buffer takes */
} Rules;

/* Versions count from 1. Any other number gives the newest. */
const Rules *rules_of(unsigned version);

#endif

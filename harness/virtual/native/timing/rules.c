#include "rules.h"

/* Baselines name the version that they were taken with, so a released row never changes. */
static const Rules VERSIONS[] = {
    {
        .fetches_untaken_target = true,
        .sram2_idle_after_load = 3,
        .sram2_idle_after_store = 3,
    },
    {
        .decode_holds_queue = true,
        .flash_data_blocks_fetch = true,
        .flash_keeps_doubleword = true,
        .sram_blocks_share_bus = true,
        .sram2_delays_fetch = true,
        .sram2_idle_after_load = 2,
        .sram2_idle_after_store = 1,
        .sram2_store_allowance = 1,
    },
};

const Rules *rules_of(unsigned version) {
    const unsigned newest = sizeof VERSIONS / sizeof *VERSIONS;
    return &VERSIONS[(version >= 1 && version <= newest ? version : newest) - 1];
}

/* Calls from the emulator cost more than most instructions do. So code in flash is hooked only once
 * for each segment (timing/segment.h), and the segment is timed as a whole.
 *
 * Events that fall within a segment are run before it, each with the clock set to its own cycle.
 *
 * That will not do if the segment could tell: if an interrupt, a fault or the debugger is due
 * within it, if DMA may use the same memory, or if the board sees an access but the last. Then the
 * core takes a detour: it runs the same bytes in the flash's mirror at address 0, where every
 * instruction is hooked, and comes back behind them. The board is told only the true addresses, so
 * nothing but the speed differs from the slow path. */
#ifndef VIRTUAL_FAST_PATH_H
#define VIRTUAL_FAST_PATH_H

#include <unicorn/unicorn.h>

#include "memory.h"
#include "timing/segment.h"

#define MOST_SEGMENTS 0x10000u

/* The start of Unicorn's record of a hook, which its interface does not offer to change. The fast
 * path stays off unless a new hook's record reads back as expected. */
typedef struct {
    int numbers[5];
    bool is_deleted;
    uint64_t begin;
    uint64_t end;
    uc_cb_hookcode_t callback;
    void *context;
} HookRecord;

typedef struct {
    _Alignas(64) Board *board; /* one line of the host's cache for each */
    Timing *timing;
    Segment segment;
} HookedSegment;

typedef struct {
    bool is_translating; /* the hook is not as it must be while code runs */
    bool is_attended;    /* the detour's first instruction */
    bool is_on;
    bool has_peeked;
    uint32_t detour_start;
    uint32_t detour_end; /* 0 for no detour */
    uint32_t next_fetch;
    uint32_t segment_count;
    HookRecord *hook;                       /* NULL if it is not understood */
    uc_cb_hookcode_t access_hook;           /* NULL unless stop checks are left out */
    bool dma_pages[RAM_BYTES / PAGE_BYTES]; /* that DMA has ever been set to use */
    uint32_t retry_count;
    uint32_t retries[32]; /* the instructions of translation_cut_for_now */
    Cutter cutter;
    HookedSegment segments[MOST_SEGMENTS];
} FastPath;

/* fast_path.c: the hooks that running code calls. */
void fast_path_on_instruction(uc_engine *handle, uint64_t address, uint32_t size, void *board);
void fast_path_on_segment(uc_engine *handle, uint64_t address, uint32_t size, void *hooked);
void fast_path_on_plain_segment(uc_engine *handle, uint64_t address, uint32_t size, void *hooked);

/* The emulator has stopped. If that was on a detour, move the PC to its true address. */
void fast_path_end_detour(Board *board);

/* stop_checks.c: a segment's hook calls the second, which may not return, once it has asked the
 * emulator to stop or to jump. */
void stop_checks_attach(Board *board);
void stop_if_asked(Board *board);

/* translation.c: which instructions get those hooks. */
uc_err translation_attach(Board *board);
void translation_finish(Board *board);

/* The emulator is about to start. */
void translation_prepare(Board *board);

/* The table that the access at `pc` looks into is not all in plain RAM, though it may yet be. */
void translation_cut_for_now(Board *board, uint32_t pc, uint32_t table);

/* DMA is set to use these bytes, at times that the code cannot foresee. */
void translation_share(Board *board, uint32_t address, uint32_t bytes);

/* The emulator has forgotten its translations, or where each page goes. */
void translation_forget_code(Board *board);
void translation_forget_map(Board *board);

#endif

/* Chooses each instruction's hook while the emulator translates it.
 *
 * Unicorn builds a sole code hook into the translation, as the hook stands at that moment; several
 * would be searched at run time. It reports each halfword that it fetches from memory that is not
 * executable. So the flash is marked as such, and each report changes the one hook. Instructions in
 * an IT block consult the hook as they run, so it is put back before any code does. */
#include "board.h"

#include "timing/passage.h"

#define MOST_BLOCK_INSTRUCTIONS 512

static void set_hook(FastPath *fast, uc_cb_hookcode_t callback, void *context) {
    HookRecord *const hook = fast->hook;
    hook->begin = callback ? 0 : UINT64_MAX;
    hook->end = UINT64_MAX;
    hook->callback = callback;
    hook->context = context;
}

void translation_finish(Board *board) {
    FastPath *const fast = &board->engine.fast_path;
    if (fast->is_translating) {
        set_hook(fast, fast_path_on_instruction, board);
        fast->is_translating = false;
    }
}

static void begin_block(Board *board, uint32_t pc) {
    FastPath *const fast = &board->engine.fast_path;
    translation_finish(board);
    if (fast->segment_count > MOST_SEGMENTS - MOST_BLOCK_INSTRUCTIONS) {
        memory_changed(board, &board->memory.flash[pc - FLASH_START], 1); /* so begin afresh */
    } else if (!(engine_read(board, UC_ARM_REG_EPSR) & XPSR_IT)) {
        cutter_begin_block(&fast->cutter);
        fast->is_translating = true;
        fast->has_peeked = false;
        fast->next_fetch = pc;
    }
}

static void hook_instruction(Board *board, uint32_t pc) {
    FastPath *const fast = &board->engine.fast_path;
    HookedSegment *const fresh = &fast->segments[fast->segment_count];
    switch (cutter_place(&fast->cutter, pc, &fresh->segment)) {
    case PLACE_BEGINS_SEGMENT:
        fresh->segment.number = fast->segment_count++;
        fresh->board = board;
        fresh->timing = board->timing;
        const bool is_plain = board->timing->reads_in_place && !fresh->segment.passing;
        set_hook(fast, is_plain ? fast_path_on_plain_segment : fast_path_on_segment, fresh);
        break;
    case PLACE_ACCESS_WITHIN_SEGMENT:
        set_hook(fast, fast->access_hook, &fast->segments[fast->segment_count - 1]);
        break;
    case PLACE_WITHIN_SEGMENT:
        set_hook(fast, NULL, NULL);
        break;
    case PLACE_OF_ITS_OWN:
        set_hook(fast, fast_path_on_instruction, board);
        break;
    }
    fast->next_fetch = execute_address_after(board, pc);
}

/* `address` is the flash's own, even for the mirror. The PC is that of the block's start. */
static bool on_fetch(uc_engine *handle, uc_mem_type type, uint64_t address, int size, int64_t value,
                     void *context) {
    (void)handle;
    (void)type;
    (void)size;
    (void)value;
    Board *const board = context;
    FastPath *const fast = &board->engine.fast_path;
    const bool begins = fast->is_on && address == engine_read(board, UC_ARM_REG_PC);
    if (begins) {
        begin_block(board, (uint32_t)address);
    }
    if (!fast->is_translating || address != fast->next_fetch) {
        return true;
    }
    /* A page's last halfword is fetched once more beforehand, to see whether the block ends. */
    if (!begins && address % PAGE_BYTES == PAGE_BYTES - 2 && !fast->has_peeked) {
        fast->has_peeked = true;
    } else {
        hook_instruction(board, (uint32_t)address);
    }
    return true;
}

uc_err translation_attach(Board *board) {
    const EngineApi *const api = &board->engine.api;
    uc_engine *const handle = board->engine.handle;
    uc_hook code_hook = 0;
    uc_hook fetch_hook;
    const uc_err errors[] = {
        api->hook_add(handle, &code_hook, UC_HOOK_CODE, (void *)fast_path_on_instruction, board, 0,
                      UINT64_MAX),
        api->hook_add(handle, &fetch_hook, UC_HOOK_MEM_FETCH_PROT, (void *)on_fetch, board,
                      FLASH_START, FLASH_START + FLASH_BYTES - 1),
        api->mem_protect(handle, FLASH_START, FLASH_BYTES, UC_PROT_READ | UC_PROT_WRITE),
    };
    HookRecord *const hook = (HookRecord *)code_hook;
    if (hook && hook->begin == 0 && hook->end == UINT64_MAX &&
        hook->callback == fast_path_on_instruction && hook->context == board) {
        board->engine.fast_path.hook = hook;
        stop_checks_attach(board);
    }
    return engine_first_error(errors, COUNT(errors));
}

void translation_prepare(Board *board) {
    FastPath *const fast = &board->engine.fast_path;
    const bool has_mirror = memory_unalias(board, 0) == FLASH_START;
    const bool can_be_on = fast->hook && has_mirror && !board->timing->keeps_to_slow_path;
    translation_finish(board);
    if (fast->is_on != can_be_on) {
        fast->is_on = can_be_on;
        engine_flush(board, UC_CTL_TB_FLUSH);
    }
}

void translation_forget_code(Board *board) {
    FastPath *const fast = &board->engine.fast_path;
    passages_forget(board->timing);
    cutter_reset(&fast->cutter, board->memory.flash);
    fast->segment_count = fast->retry_count = 0;
}

void translation_cut_for_now(Board *board, uint32_t pc, uint32_t table) {
    FastPath *const fast = &board->engine.fast_path;
    cutter_begin_at(&fast->cutter, pc, true);
    engine_forget_instruction(board, pc);
    if (memory_ram_offset(table) != NOT_RAM && fast->retry_count < COUNT(fast->retries)) {
        fast->retries[fast->retry_count++] = pc;
    }
}

static void retry_cuts(Board *board) {
    FastPath *const fast = &board->engine.fast_path;
    while (fast->retry_count > 0) {
        const uint32_t pc = fast->retries[--fast->retry_count];
        cutter_begin_at(&fast->cutter, pc, false);
        engine_forget_instruction(board, pc);
    }
}

static bool is_plain(const Board *board, uint32_t page) {
    const uint32_t offset = memory_ram_offset(page);
    const bool is_direct =
        offset == NOT_RAM ? memory_is_flash(page) : !unwritten_watches(board, offset);
    return is_direct && !memory_is_missing(board, page) && !dwt_watches_page(board, page);
}

static void add_page(TimingRanges *all, uint32_t page) {
    if (all->count > 0 && all->ranges[all->count - 1].last == page - 1) {
        all->ranges[all->count - 1].last += PAGE_BYTES;
    } else if (all->count < COUNT(all->ranges)) {
        all->ranges[all->count++] = (TimingRange){page, page + PAGE_BYTES - 1};
    }
}

void translation_forget_map(Board *board) {
    static const TimingRange BLOCKS[] = {
        {SRAM_START, SRAM_START + SRAM_BYTES - 1},
        {CCM_START, CCM_START + CCM_BYTES - 1},
        {FLASH_START, FLASH_START + FLASH_BYTES - 1},
    };
    const bool *const dma_pages = board->engine.fast_path.dma_pages;
    PassageMemory memory = {0};
    for (const TimingRange *block = BLOCKS; block < BLOCKS + COUNT(BLOCKS); block++) {
        for (uint32_t page = block->first; page < block->last; page += PAGE_BYTES) {
            const uint32_t offset = memory_ram_offset(page);
            if (!is_plain(board, page)) {
                continue;
            }
            add_page(&memory.plain, page);
            if (offset == NOT_RAM || !dma_pages[offset / PAGE_BYTES]) {
                add_page(&memory.private, page);
            }
        }
    }
    if (passages_set_memory(board->timing, &memory)) {
        retry_cuts(board);
    }
}

void translation_share(Board *board, uint32_t address, uint32_t bytes) {
    bool *const dma_pages = board->engine.fast_path.dma_pages;
    const uint32_t first = address - address % PAGE_BYTES;
    for (uint32_t page = first; page - first < address - first + bytes; page += PAGE_BYTES) {
        const uint32_t offset = memory_ram_offset(page);
        if (offset != NOT_RAM && !dma_pages[offset / PAGE_BYTES]) {
            dma_pages[offset / PAGE_BYTES] = true;
            memory_remap(board);
        }
    }
}

#include "board.h"

#include "admission.h"
#include "burst.h"
#include "timing/passage.h"

static void jump(Board *board, uint32_t address) {
    engine_write(board, UC_ARM_REG_PC, address | 1);
}

static bool is_on_detour(const FastPath *fast, uint32_t address) {
    const uint32_t pc = address + FLASH_START;
    return pc >= fast->detour_start && pc <= fast->detour_end;
}

static void admit_one(Board *board, uint32_t pc) {
    burst_catch_up(board);
    if (admission_attend(board, pc)) {
        admission_admit(board, pc);
    }
}

__attribute__((noinline)) static void follow_detour(Board *board, uint32_t address) {
    FastPath *const fast = &board->engine.fast_path;
    const uint32_t pc = address + FLASH_START;
    if (fast->is_attended) {
        fast->is_attended = false;
        admission_admit(board, pc);
    } else if (board->core.is_abandoning) {
        admission_attend(board, pc);
    } else if (!is_on_detour(fast, address)) { /* it has ended with a branch, perhaps long ago */
        fast->detour_end = 0;
        admit_one(board, address);
    } else if (pc == fast->detour_end) {
        fast->detour_end = 0;
        jump(board, pc);
    } else {
        admit_one(board, pc);
    }
}

void fast_path_on_instruction(uc_engine *handle, uint64_t address, uint32_t size, void *context) {
    (void)handle;
    (void)size;
    Board *const board = context;
    if (board->engine.fast_path.detour_end != 0) {
        follow_detour(board, (uint32_t)address);
    } else {
        admit_one(board, (uint32_t)address);
    }
}

void fast_path_end_detour(Board *board) {
    FastPath *const fast = &board->engine.fast_path;
    if (fast->detour_end != 0) {
        const uint32_t address = engine_read(board, UC_ARM_REG_PC);
        engine_set_pc(board, is_on_detour(fast, address) ? address + FLASH_START : address);
        fast->detour_end = 0;
    }
}

/* Says whether the whole passage can follow. If not, attention falls where the slow path's would.
 */
__attribute__((noinline)) static bool run_events_ahead(Board *board, Passage *passage) {
    Timing *const timing = board->timing;
    const uint64_t start = timing->cycles;
    burst_catch_up(board);
    if (!(passage->notices & TIMING_SEES_DEVICES) && burst_defer(board, start + passage->lead)) {
        return true;
    }
    bool is_clear = !passage->meets_dma;
    for (unsigned number = 1; is_clear && number < passage->step_count; number++) {
        timing->cycles += passage_steps(passage)[number - 1].cycles;
        if (timing->cycles >= board->core.attention) {
            is_clear = admission_attend_ahead(board, passage_step(timing, passage, number)->pc);
        }
    }
    timing->cycles = start;
    return is_clear;
}

/* RAM is watched only for a while. Any other obstacle gets a segment or a hook of its own. */
__attribute__((noinline)) static Passage *learn(Board *board, Segment *segment) {
    const Obstacle obstacle = passage_learn(board->timing, segment);
    if (obstacle.pc == 0) {
        return passage_find(board->timing, segment, NULL);
    }
    if (obstacle.is_loose) {
        translation_cut_for_now(board, obstacle.pc, obstacle.address);
    } else if (memory_ram_offset(obstacle.address) == NOT_RAM) {
        cutter_avoid(&board->engine.fast_path.cutter, obstacle.pc, obstacle.address);
        engine_forget_instruction(board, obstacle.pc);
    }
    return NULL;
}

static inline bool take_whole(Board *board, Segment *segment, const Passage *ruled_out) {
    Core *const core = &board->core;
    Timing *const timing = board->timing;
    Passage *passage = passage_find(timing, segment, ruled_out);
    if (!passage && !(passage = learn(board, segment))) {
        return false;
    }
    if (passage->notices & TIMING_SEES_DEVICES) {
        burst_catch_up(board);
    }
    if ((passage->notices & core->notices) ||
        (timing->cycles + passage->lead >= core->attention && !run_events_ahead(board, passage))) {
        passage_leave(timing, passage);
        return false;
    }
    passage_take(timing, passage);
    core->pc = passage->last_pc;
    return true;
}

__attribute__((noinline)) static void take_singly(Board *board, const Segment *segment) {
    FastPath *const fast = &board->engine.fast_path;
    burst_catch_up(board);
    if (segment->movable_end == segment->pc) {
        admission_admit(board, segment->pc);
        return;
    }
    fast->is_attended = true;
    fast->detour_start = segment->pc;
    fast->detour_end = segment->movable_end;
    jump(board, segment->pc - FLASH_START);
}

__attribute__((noinline)) static void admit_segment(Board *board, Segment *segment,
                                                    const Passage *ruled_out) {
    translation_finish(board);
    if (admission_attend(board, segment->pc)) {
        const bool is_worth_trying =
            segment->is_foreseeable && board_cycles(board) < board->core.attention;
        if (is_worth_trying && take_whole(board, segment, ruled_out)) {
            return;
        }
        take_singly(board, segment);
    }
    stop_if_asked(board);
}

/* Nine times in ten the guess is right and nothing else is due. */
__attribute__((always_inline)) static inline void enter(HookedSegment *hooked, bool is_plain) {
    Board *const board = hooked->board;
    Timing *const timing = hooked->timing;
    Passage *const guess = passage_guess(timing, &hooked->segment, is_plain);
    if (!guess || timing->cycles + guess->lead >= board->core.attention ||
        (guess->notices & board->core.notices) || board->engine.fast_path.is_translating) {
        admit_segment(board, &hooked->segment, NULL);
    } else if (!passage_look_up(timing, guess)) {
        admit_segment(board, &hooked->segment, guess);
    } else {
        if (__builtin_expect(board->observer.is_on, false)) {
            observer_step(board, hooked->segment.pc);
        }
        board->core.pc = guess->last_pc;
        passage_take(timing, guess);
    }
}

void fast_path_on_segment(uc_engine *handle, uint64_t address, uint32_t size, void *hooked) {
    (void)handle;
    (void)address;
    (void)size;
    enter(hooked, false);
}

void fast_path_on_plain_segment(uc_engine *handle, uint64_t address, uint32_t size, void *hooked) {
    (void)handle;
    (void)address;
    (void)size;
    enter(hooked, true);
}

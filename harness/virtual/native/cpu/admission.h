/* What happens before each instruction on the slow path. */
#ifndef VIRTUAL_ADMISSION_H
#define VIRTUAL_ADMISSION_H

#include "system.h"

enum {
    HINT_YIELD = 1,
    HINT_WFE = 2,
    HINT_WFI = 3,
    HINT_SEV = 4,
};

/* Which hint is at `pc`, in either width; 0 for any other instruction. */
unsigned admission_hint_at(const Board *board, uint32_t pc);

/* Events, interrupts and the debugger, if any needs attention. Says whether the instruction at `pc`
 * may run; if not, the emulator is stopping. */
bool admission_attend(Board *board, uint32_t pc);

/* The same with the clock ahead of the core, which has yet to run up to `pc`. Only events are dealt
 * with. If there is more to do, says so, and leaves the attention on this cycle. */
bool admission_attend_ahead(Board *board, uint32_t pc);

/* Time the instruction, and act on what the cycle model notices about it. */
void admission_admit(Board *board, uint32_t pc);

/* After STOP_LOST_RESERVATION. */
void admission_refuse_exclusive_store(Board *board);

#endif

/* The cycle model of a Cortex-M4F behind the STM32F405's flash accelerator.
 *
 * The emulator executes; this only keeps time. It is shown each instruction, or each segment
 * (passage.h), just before that runs, and works out data addresses from the registers, since a
 * memory hook would slow the emulator sixfold. rules.h lists the rules and their sources.
 *
 * decode*.c find what an instruction needs and produces. pipeline.c, issue.c, data_bus.c,
 * fetch_queue.c and accelerator.c apply the rules, taking ModelState from one instruction to the
 * next. memo.c remembers those steps, and segment.c and passage*.c do so for whole stretches.
 *
 * To change the model: a rule may depend only on ModelState, the code, Operands and the caches'
 * answers, or remembered steps go wrong (tests/timing/test_memo.py checks this). A new Cycle in the
 * state belongs in state_move_origin. A change that moves any count needs a parameter, a new row in
 * rules.c and a higher MODEL_VERSION in harness/virtual/cycle_model.py.
 */
#ifndef TIMING_H
#define TIMING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TIMING_FLASH_START 0x08000000u
#define TIMING_FLASH_BYTES 0x100000u
#define TIMING_SRAM_START 0x20000000u
#define TIMING_SRAM_BYTES 0x20000u

/* The Cortex-M4's interrupt latencies. */
enum {
    EXCEPTION_ENTRY_CYCLES = 12,
    EXCEPTION_EXIT_CYCLES = 10,
    TAIL_CHAIN_CYCLES = 6,
    FPU_CONTEXT_CYCLES = 17,
};

typedef struct {
    uint32_t first;
    uint32_t last;
} TimingRange;

/* The condition flags as the emulator keeps them. */
typedef struct {
    uint32_t carry;    /* 0 or 1 */
    uint32_t overflow; /* in the top bit */
    uint32_t negative; /* in the top bit */
    uint32_t nonzero;
} TimingFlags;

static inline unsigned timing_nzcv(const TimingFlags *flags) {
    return flags->negative >> 31 << 3 | !flags->nonzero << 2 | flags->carry << 1 |
           flags->overflow >> 31;
}

/* What the model may read. Each memory must be readable for 2 bytes past its end. */
typedef struct {
    void *engine;
    int (*read_register)(void *engine, int id, void *value); /* uc_reg_read */
    const uint8_t *flash;                                    /* at 0x08000000, and at 0 */
    const uint8_t *sram;                                     /* at 0x20000000 */
    uint32_t sram2_start; /* 0 for the STM32F405's; the end of SRAM if there is only one block */
    const uint32_t *registers; /* r0 to lr where the emulator keeps them, or NULL to ask for each */
    const TimingFlags *flags;  /* likewise */
} TimingMachine;

/* What the model learns about an instruction that the emulator does not report. */
typedef enum {
    TIMING_USES_FPU = 1,
    TIMING_ALIGNMENT_FAULT = 2, /* LDRD, LDM, VLDR, LDREX or their kin at an unaligned address */
    TIMING_UNALIGNED = 4,       /* any other unaligned access: a fault only with CCR.UNALIGN_TRP */
    TIMING_DIVIDES_BY_ZERO = 8, /* a fault only with CCR.DIV_0_TRP */
    TIMING_CONTROLS = 16,       /* IT, CPS, MSR, SEV, or a new value for SP */
    TIMING_EXCLUSIVE = 32,      /* LDREX or STREX, of any width */
    TIMING_SEES_DEVICES = 64,   /* of a passage only: it reaches a peripheral, or DMA's memory */
} TimingNotice;

/* What others may read of the model's state, which follows it in the same allocation. */
typedef struct {
    uint64_t cycles;       /* core cycles since timing_create, up to the current instruction */
    uint32_t data_address; /* the lowest address of the last load or store */
    bool keeps_to_slow_path;
    bool reads_in_place;   /* the registers and the flags */
    uint64_t singly_timed; /* how many instructions timing_execute has been shown */
} Timing;

/* The cycles of one instruction address, by cause. */
typedef struct {
    uint64_t execution;
    uint64_t flash;
    uint64_t fpu_stall;
} TimingCauses;

/* The model lives in timing_size() zeroed bytes that the caller owns, aligned to 64 bytes.
 */
size_t timing_size(void);
Timing *timing_create(void *memory, const TimingMachine *machine);

/* Reset, and follow the rules of this version from now on. At first, and for 0, it is the newest.
 */
void timing_use_version(Timing *timing, unsigned version);

/* A chip reset: FLASH_ACR is 0, and caches and pipeline are empty. The cycle count goes on. */
void timing_reset(Timing *timing);

/* The instruction at `pc` is about to run. Returns a set of TimingNotice. Taken branches and the
 * instructions that an IT block skips are inferred from `pc`, and changed code is noticed. */
uint32_t timing_execute(Timing *timing, uint32_t pc);

/* The firmware wrote FLASH_ACR, or RCC_CFGR (whose prescalers set the cost of an APB access). */
void timing_write_flash_acr(Timing *timing, uint32_t value);
void timing_write_rcc_cfgr(Timing *timing, uint32_t value);

/* `fpu_context`: s0 to s15 and FPSCR are stacked or unstacked too. */
void timing_enter_exception(Timing *timing, bool fpu_context);
void timing_leave_exception(Timing *timing, bool fpu_context);

/* One handler returns straight into another. */
void timing_chain_exception(Timing *timing);

/* The core sleeps for so many cycles. */
void timing_sleep(Timing *timing, uint64_t cycles);

/* Add the cycles that the firmware times to `table`, which has an entry for each halfword of flash
 * and then of SRAM. They run from a read of DWT_CYCCNT with PRIMASK set until that is cleared. The
 * table is complete once another, or NULL, has taken its place. That call returns how many of its
 * entries are in use. */
uint32_t timing_profile(Timing *timing, TimingCauses *table);

/* From now on this says which cycles the profile counts, whatever the firmware times. */
void timing_count(Timing *timing, bool counts);

#endif

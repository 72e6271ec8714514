/* What RTOS ports and atomic operations ask of the core. */
#include "trial.h"

static volatile uint32_t shared, ticks;

static void do_nothing(void) {
}

static uint32_t read_control(void) {
    uint32_t value;
    __asm__ volatile("mrs %0, control" : "=r"(value));
    return value;
}

/* Notes whether the store is refused: undisturbed, after an exception, and after CLREX. */
TRIAL(exclusive_monitor) {
    uint32_t refused;
    handlers[11] = do_nothing;
    __asm__ volatile("ldrex %0, %1; strex %0, %2, %1" : "=&r"(refused), "+Q"(shared) : "r"(1));
    note(refused);
    __asm__ volatile("ldrex %0, %1; svc 0; strex %0, %2, %1"
                     : "=&r"(refused), "+Q"(shared)
                     : "r"(2));
    note(refused);
    __asm__ volatile("ldrex %0, %1; clrex; strex %0, %2, %1"
                     : "=&r"(refused), "+Q"(shared)
                     : "r"(3));
    note(refused);
    note(shared);
}

/* The instructions behind a refused store keep their conditions. */
TRIAL(refused_store_in_it_block) {
    uint32_t refused, sum = 0;
    handlers[11] = do_nothing;
    __asm__ volatile("ldrexb %0, %2; svc 0; cmp %1, #0\n"
                     "itet eq; strexbeq %0, %3, %2; addne %1, #1; addeq %1, #2; add %1, #4"
                     : "=&r"(refused), "+&r"(sum), "+Q"(shared)
                     : "r"(7)
                     : "cc");
    note(refused);
    note(sum);
    note(shared);
}

__attribute__((naked)) static void note_exc_return(void) {
    __asm__("mov r0, lr; b note");
}

/* A kernel drops the floating-point context of main() before it starts its first task. */
TRIAL(dropped_fpu_context) {
    enable_fpu();
    handlers[11] = note_exc_return;
    ASM("vmov s0, r0; svc 0");
    note(read_control());
    ASM("movs r0, #0; msr control, r0; isb; cpsie i; cpsie f; svc 0");
    note(read_control());
}

/* The first use of the FPU begins a context, whatever an IT block has skipped before it. */
TRIAL(fpu_context_behind_skipped_use) {
    uint32_t control;
    enable_fpu();
    __asm__ volatile("cmp r0, r0; it ne; vmovne s0, r0; vmov s0, r0; mrs %0, control"
                     : "=r"(control)::"s0", "cc");
    note(control);
}

/* The same code first skips its use of the FPU and then makes it; the comparison must last. */
TRIAL(fpu_context_on_second_pass) {
    enable_fpu();
    for (volatile uint32_t pass = 0; pass < 2; pass++) {
        uint32_t status;
        __asm__ volatile("movs %0, #0; msr control, %0; isb; cmp %1, #1; itt eq; vmoveq s0, %1\n"
                         "vcmpeq.f32 s0, #0; b 1f; 1: vmrs %0, fpscr"
                         : "=&l"(status)
                         : "l"(pass)
                         : "s0", "cc");
        note(status);
    }
}

/* BASEPRI has as many bits as a priority, and BASEPRI_MAX only ever raises it. */
TRIAL(base_priority) {
    static const uint8_t WRITTEN[] = {0x50, 0x60, 0x40, 0};
    for (unsigned index = 0; index < sizeof WRITTEN; index++) {
        uint32_t value = WRITTEN[index];
        __asm__ volatile("msr basepri_max, %0; mrs %0, basepri" : "+r"(value));
        note(value);
    }
    uint32_t value = 0xFF;
    __asm__ volatile("msr basepri, %0; mrs %0, basepri" : "+r"(value));
    note(value);
}

static void count_tick(void) {
    ticks++;
}

/* One long period, with the usual one put back as soon as the counter has started. */
TRIAL(tickless_idle) {
    start_counter();
    REG(0xE0042004) |= 1; /* CYCCNT goes on in sleep */
    handlers[15] = count_tick;
    ASM("cpsid i");
    SYST_RVR = 50000 - 1;
    SYST_CVR = 0;
    uint32_t last = DWT_CYCCNT;
    SYST_CSR = 7;
    SYST_RVR = 10000 - 1;
    for (unsigned lap = 0; lap < 2; lap++) {
        ASM("dsb; wfi; isb");
        const uint32_t now = DWT_CYCCNT;
        note((now - last + 50) / 100);
        note(ticks);
        last = now;
        ASM("cpsie i; isb; cpsid i");
        SYST_CSR = 7;
        note(SYST_CSR >> 16);
    }
    SYST_CSR = 0;
}

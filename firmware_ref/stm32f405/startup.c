/* From reset to main. */
#include "clock.h"
#include "registers.h"

/* CHIP_INTERRUPTS has this for each interrupt that the chip has, and 0 for the others. */
#define STRAY Fault_Handler

typedef void (*Handler)(void);

/* From the linker script. */
extern uint32_t _estack[], _sidata[], _sdata[], _edata[], _sbss[], _ebss[];
extern const Handler __init_array_start[], __init_array_end[];

int main(void);

/* Stays put and uses no stack, so that the host finds the crash as it happened. */
__attribute__((naked)) void Fault_Handler(void) {
    __asm__ volatile("b .");
}

/* The FPU is enabled before any C runs, since a compiler may use its registers anywhere. */
__attribute__((naked)) void Reset_Handler(void) {
    __asm__ volatile("movw r0, #0xED88\n\t" /* CPACR */
                     "movt r0, #0xE000\n\t"
                     "ldr r1, [r0]\n\t"
                     "orr r1, r1, #0xF00000\n\t"
                     "str r1, [r0]\n\t"
                     "dsb\n\t"
                     "isb\n\t"
                     "bl start_program\n\t"
                     "b .");
}

__extension__ static const struct {
    uint32_t *stack_top;
    Handler reset;
    Handler exceptions[14];
    Handler interrupts[CHIP_INTERRUPT_COUNT];
} vector_table __attribute__((section(".isr_vector"), used)) = {
    .stack_top = _estack,
    .reset = Reset_Handler,
    .exceptions = {[0 ... 13] = Fault_Handler},
    .interrupts = {CHIP_INTERRUPTS},
};

__attribute__((used)) void start_program(void) {
    SCB_VTOR = (uint32_t)&vector_table;
    clock_start();

    const uint32_t *initial = _sidata;
    for (volatile uint32_t *word = _sdata; word < _edata; word++) {
        *word = *initial++;
    }
    for (volatile uint32_t *word = _sbss; word < _ebss; word++) {
        *word = 0;
    }
    __asm__ volatile("" ::: "memory");
    for (const Handler *construct = __init_array_start; construct < __init_array_end; construct++) {
        (*construct)();
    }
    main();
}

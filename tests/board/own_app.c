/* A team's application: its own start-up, the reset clock, and the agent with no port functions.
 * BEFORE names what it does first, ALWAYS what between polls, and IDLE what if there is no work. */
#include "hil_agent.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define APART __attribute__((noinline))
#define CLOCK_HZ 16000000u

#ifndef BEFORE
#define BEFORE nothing
#endif
#ifndef ALWAYS
#define ALWAYS nothing
#endif
#ifndef IDLE
#define IDLE nothing
#endif
#ifndef STACK_TOP
#define STACK_TOP 0x20010000
#endif
#define TEXT(value) #value
#define TEXT_OF(macro) TEXT(macro)

extern uint32_t _sidata[], _sdata[], _edata[], _sbss[], _ebss[];

void nothing(void) {
}

void sleep(void) {
    __asm__ volatile("dsb\n\twfi\n\tnop\n\tnop\n\tnop");
}

APART void await_tenths(int tenths) {
    REGISTER(0xE000E014) = CLOCK_HZ / 10 - 1;
    REGISTER(0xE000E018) = 0;
    REGISTER(0xE000E010) = 5;
    for (int ticks = 0; ticks < tenths; ticks++) {
        while (!(REGISTER(0xE000E010) & 1 << 16)) {
        }
    }
}

#define calibrate() await_tenths(40)

APART void await_camera(void) {
    while (!(REGISTER(0x50050004) & 2)) {
    }
}

APART void give_up_on_camera(void) {
    if (!(REGISTER(0x50050004) & 2)) {
        for (;;) {
        }
    }
}

/* As much of a FreeRTOS task as a debugger sees. */
static uint32_t memory[128] __attribute__((aligned(8)));
static struct {
    uint32_t *saved_pointer;
    uint32_t lists_and_priority[11];
    uint32_t *stack;
    char name[16];
} task = {memory + 120, {0}, memory + 64, "attitude"};
void *volatile pxCurrentTCB;

static inline __attribute__((always_inline)) void enter_task(uint32_t *pointer, uint32_t control) {
    pxCurrentTCB = &task;
    __asm__ volatile("msr psp, %0\n\tmsr control, %1\n\tisb" ::"r"(pointer), "r"(control)
                     : "memory");
}

APART void vApplicationStackOverflowHook(void) {
    while (pxCurrentTCB) {
    }
}

void be_caught_by_the_kernel(void) {
    enter_task(memory + 100, 2);
    vApplicationStackOverflowHook();
}

void crash_below_the_stack(void) {
    enter_task(memory + 40, 2);
    __asm__ volatile("udf #0");
}

void crash_within_the_stack(void) {
    enter_task(memory + 100, 2);
    __asm__ volatile("udf #0");
}

void crash_after_an_overflow(void) {
    memory[65] = 1;
    crash_within_the_stack();
}

void crash_with_the_kernel_overwritten(void) {
    pxCurrentTCB = (void *)0x3BC73BC9;
    __asm__ volatile("udf #0");
}

void crash_between_two_tasks(void) {
    enter_task(memory + 40, 0);
    __asm__ volatile("udf #0");
}

__attribute__((used)) void start(void) {
    REGISTER(0xE000ED88) |= 0xF << 20;
    __asm__ volatile("dsb\n\tisb");
    for (volatile uint32_t *to = _sdata, *from = _sidata; to < _edata;) {
        *to++ = *from++;
    }
    for (volatile uint32_t *word = _sbss; word < _ebss;) {
        *word++ = 0;
    }
    __asm__ volatile("" ::: "memory");
    BEFORE();
    hil_agent_start(&(HilConfig){.clock_hz = CLOCK_HZ});
    for (;;) {
        ALWAYS();
        if (!hil_agent_poll()) {
            IDLE();
        }
    }
}

/* It loads SP again, as ST's start-up files do. */
__attribute__((naked)) void Reset_Handler(void) {
    __asm__("ldr sp, =" TEXT_OF(STACK_TOP) "\n\tb start\n\t.ltorg");
}

static void Fault_Handler(void) {
    for (;;) {
    }
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t stack_top;
    void (*handlers[3])(void);
} vectors = {STACK_TOP, {Reset_Handler, Fault_Handler, Fault_Handler}};

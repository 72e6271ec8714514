/* A timer, with its update and compare events: registers in timer.c, counting in timer_count.c.
 * Its channels reach no pin. */
#ifndef VIRTUAL_TIMER_H
#define VIRTUAL_TIMER_H

#include "peripheral.h"

enum {
    TIM2_CR1 = 0x00,
    TIM2_SMCR = 0x08,
    TIM2_DIER = 0x0C,
    TIM2_SR = 0x10,
    TIM2_EGR = 0x14,
    TIM2_CCER = 0x20,
    TIM2_CNT = 0x24,
    TIM2_PSC = 0x28,
    TIM2_ARR = 0x2C,
    TIM1_RCR = 0x30,
    TIM2_CCR1 = 0x34,
    TIM2_DCR = 0x48,
};

#define TIM2_CR1_CEN BIT(0)
#define TIM2_CR1_UDIS BIT(1)
#define TIM2_CR1_URS BIT(2)
#define TIM2_CR1_OPM BIT(3)
#define TIM2_CR1_DIR BIT(4)
#define TIM2_CR1_ARPE BIT(7)
#define TIM2_SMCR_ECE BIT(14)
#define TIM2_SR_UIF BIT(0)
#define TIM2_EGR_UG BIT(0)
#define CHANNEL_MODES 0x18 /* CCMR1, and behind it CCMR2 */
#define DMA_LISTS 5        /* the update's, and the channels' */
#define COMPARE_FLAGS 0x1Eu
#define REGISTER(timer, offset) ((timer)->registers[(offset) / 4])

typedef struct {
    uint32_t registers[0x54 / 4];
    uint32_t prescaler; /* these are in force, and replaced at an update */
    uint32_t reload;
    uint32_t repetitions;
    bool rings_at_wrap;
    uint64_t since; /* the cycle at which CNT was right */
} Timer;

static inline uint32_t timer_top(const Peripheral *self) {
    return UINT32_MAX >> (32 - self->place->width);
}

/* Brings CNT and the flags up to the present. */
void timer_catch_up(Peripheral *self);

/* Sets the alarm for the next change that the firmware can see without reading CNT. */
void timer_plan(Peripheral *self);

/* What EGR.UG does. */
void timer_restart(Peripheral *self);

#endif

#include "timer.h"

#define DMA_ENABLES 0x7F00u

/* TIM1 and TIM8 have a line of their own for the channels, and a repetition counter. */
static bool is_advanced(const Peripheral *self) {
    return self->place->irqs[1] != 0;
}

static void drive_lines(Peripheral *self) {
    const Timer *const timer = self->state;
    const uint32_t due = REGISTER(timer, TIM2_SR) & REGISTER(timer, TIM2_DIER);
    peripheral_set_line(self, 0, due & (TIM2_SR_UIF | (is_advanced(self) ? 0 : COMPARE_FLAGS)));
    if (is_advanced(self)) {
        peripheral_set_line(self, 1, due & COMPARE_FLAGS);
    }
}

static void on_alarm(Peripheral *self, unsigned alarm) {
    (void)alarm;
    timer_catch_up(self);
    drive_lines(self);
    timer_plan(self);
}

static void on_notice(Peripheral *self, Notice notice) {
    if (notice == NOTICE_CLOCKS_WILL_CHANGE) {
        on_alarm(self, 0);
    } else if (notice == NOTICE_CLOCKS_CHANGED) {
        timer_plan(self);
    }
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    const Timer *const timer = self->state;
    timer_catch_up(self);
    if (access->offset == TIM2_CNT) {
        peripheral_shows_time(self);
    }
    return access->offset < sizeof timer->registers ? REGISTER(timer, access->offset) : 0;
}

static uint32_t writable_bits(const Peripheral *self, uint32_t offset) {
    if (offset == TIM1_RCR) {
        return is_advanced(self) ? 0xFF : 0;
    }
    return offset == TIM2_PSC ? 0xFFFF : timer_top(self);
}

static void on_write(Peripheral *self, const Access *access) {
    Timer *const timer = self->state;
    const uint32_t offset = access->offset;
    const uint32_t value = merged(on_read(self, access), access);
    if (offset == TIM2_SR) {
        REGISTER(timer, TIM2_SR) &= value;
    } else if (offset == TIM2_EGR) {
        REGISTER(timer, TIM2_SR) |= value & COMPARE_FLAGS;
        if (value & TIM2_EGR_UG) {
            timer_restart(self);
        }
    } else if (offset < sizeof timer->registers) {
        REGISTER(timer, offset) = value & writable_bits(self, offset);
    }
    if (!(REGISTER(timer, TIM2_CR1) & TIM2_CR1_ARPE)) {
        timer->reload = REGISTER(timer, TIM2_ARR);
    }
    if ((offset == TIM2_CCER && value != 0) || (offset == TIM2_DIER && (value & DMA_ENABLES))) {
        peripheral_stands_in(self);
    } else if (offset == TIM2_SMCR && (value & (7 | TIM2_SMCR_ECE))) {
        WARNING(self->board, "unmodelled-feature", self->place->address + offset);
    }
    drive_lines(self);
    timer_plan(self);
}

static void on_reset(Peripheral *self) {
    const uint32_t top = timer_top(self);
    *(Timer *)self->state = (Timer){.registers[TIM2_ARR / 4] = top, .reload = top};
}

const PeripheralKind timer_kind = {
    .state_bytes = sizeof(Timer),
    .alarms = 1,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
    .ring = on_alarm,
    .notice = on_notice,
};

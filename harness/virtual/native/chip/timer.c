#include "timer.h"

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

static void follow_time(Peripheral *self) {
    timer_catch_up(self);
    drive_lines(self);
    timer_plan(self);
}

/* The channels' requests come once a period too, and are all made as it ends. */
static void request_dma(Peripheral *self) {
    Timer *const timer = self->state;
    const unsigned burst = FIELD(REGISTER(timer, TIM2_DCR), 8, 5) + 1;
    for (unsigned item = 0; item < burst * DMA_LISTS; item++) {
        if (FIELD(REGISTER(timer, TIM2_DIER), 8 + item / burst, 1)) {
            peripheral_request_dma(self, item / burst);
        }
    }
}

static void on_alarm(Peripheral *self, unsigned alarm) {
    (void)alarm;
    const bool has_wrapped = ((Timer *)self->state)->rings_at_wrap;
    follow_time(self);
    if (has_wrapped) {
        request_dma(self);
    }
}

static void on_notice(Peripheral *self, Notice notice) {
    if (notice == NOTICE_CLOCKS_WILL_CHANGE || notice == NOTICE_DMA_READY) {
        follow_time(self);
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
    if (offset == TIM2_CCER && value != 0) {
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

#include "timer.h"

static bool is_centred(const Timer *timer) {
    return FIELD(REGISTER(timer, TIM2_CR1), 5, 2) != 0;
}

static bool counts_down(const Timer *timer) {
    return REGISTER(timer, TIM2_CR1) & TIM2_CR1_DIR;
}

/* No encoder and no outside clock is attached. */
static bool is_counting(const Timer *timer) {
    const unsigned slave_mode = FIELD(REGISTER(timer, TIM2_SMCR), 0, 3);
    return (REGISTER(timer, TIM2_CR1) & TIM2_CR1_CEN) && timer->reload != 0 &&
           (slave_mode == 0 || (slave_mode >= 4 && slave_mode <= 6)) &&
           !(REGISTER(timer, TIM2_SMCR) & TIM2_SMCR_ECE);
}

/* A timer runs at twice its bus's clock, unless that is undivided. */
static uint64_t tick_cycles(const Peripheral *self) {
    const unsigned divider = peripheral_bus_divider(self);
    const Timer *const timer = self->state;
    return (uint64_t)(divider > 1 ? divider / 2 : 1) * (timer->prescaler + 1);
}

/* Until the counter starts again, or turns round. */
static uint64_t ticks_to_wrap(const Peripheral *self) {
    const Timer *const timer = self->state;
    const uint32_t count = REGISTER(timer, TIM2_CNT);
    const uint32_t last = count <= timer->reload ? timer->reload : timer_top(self);
    const uint64_t ticks = counts_down(timer) ? count : last - count;
    return ticks + (!is_centred(timer) || ticks == 0);
}

/* The flags of the channels that compare, rather than capture. */
static uint32_t comparing(const Timer *timer) {
    uint32_t flags = 0;
    for (unsigned channel = 0; channel < 4; channel++) {
        const uint32_t modes = REGISTER(timer, CHANNEL_MODES + channel / 2 * 4);
        flags |= FIELD(modes, channel % 2 * 8, 2) == 0 ? BIT(channel + 1) : 0;
    }
    return flags;
}

/* For the channel whose flag is this bit. 0 if there is no match by the next wrap. */
static uint64_t ticks_to_match(const Peripheral *self, unsigned bit) {
    const Timer *const timer = self->state;
    const uint32_t count = REGISTER(timer, TIM2_CNT);
    const uint32_t wanted = REGISTER(timer, TIM2_CCR1 + 4 * (bit - 1));
    const uint64_t to_wrap = ticks_to_wrap(self);
    const int64_t ahead = counts_down(timer) ? (int64_t)count - wanted : (int64_t)wanted - count;
    if (ahead > 0) {
        return (uint64_t)ahead < to_wrap ? (uint64_t)ahead : to_wrap;
    }
    const bool matches_anew = counts_down(timer) ? wanted >= timer->reload : wanted == 0;
    return matches_anew && !is_centred(timer) ? to_wrap : 0;
}

static void compare(Peripheral *self, uint64_t ticks) {
    Timer *const timer = self->state;
    for (uint32_t left = comparing(timer) & ~REGISTER(timer, TIM2_SR); left; left &= left - 1) {
        const unsigned bit = (unsigned)__builtin_ctz(left);
        REGISTER(timer, TIM2_SR) |= ticks_to_match(self, bit) - 1 < ticks ? BIT(bit) : 0;
    }
}

static void update(Timer *timer, bool raises_flag) {
    if (!(REGISTER(timer, TIM2_CR1) & TIM2_CR1_UDIS)) {
        timer->prescaler = REGISTER(timer, TIM2_PSC);
        timer->reload = REGISTER(timer, TIM2_ARR);
        timer->repetitions = REGISTER(timer, TIM1_RCR);
        REGISTER(timer, TIM2_SR) |= raises_flag ? TIM2_SR_UIF : 0;
    }
}

static void wrap(Timer *timer) {
    if (timer->repetitions > 0) {
        timer->repetitions--;
    } else {
        update(timer, true);
        REGISTER(timer, TIM2_CR1) &=
            REGISTER(timer, TIM2_CR1) & TIM2_CR1_OPM ? ~TIM2_CR1_CEN : UINT32_MAX;
    }
    REGISTER(timer, TIM2_CR1) ^= is_centred(timer) ? TIM2_CR1_DIR : 0;
    REGISTER(timer, TIM2_CNT) = counts_down(timer) ? timer->reload : 0;
}

void timer_restart(Peripheral *self) {
    Timer *const timer = self->state;
    update(timer, !(REGISTER(timer, TIM2_CR1) & TIM2_CR1_URS));
    REGISTER(timer, TIM2_CR1) &= is_centred(timer) ? ~TIM2_CR1_DIR : UINT32_MAX;
    REGISTER(timer, TIM2_CNT) = counts_down(timer) ? timer->reload : 0;
    timer->since = peripheral_cycles(self);
}

/* Once the settings are in force, every round is the same, so all but the last are skipped. */
static void skip_rounds(Peripheral *self) {
    Timer *const timer = self->state;
    const uint64_t round = 2 * ticks_to_wrap(self) * (timer->repetitions + 1) * tick_cycles(self);
    const uint64_t rounds = (peripheral_cycles(self) - timer->since) / round;
    if (rounds > 1 && timer->repetitions == REGISTER(timer, TIM1_RCR) &&
        timer->reload == REGISTER(timer, TIM2_ARR) &&
        timer->prescaler == REGISTER(timer, TIM2_PSC)) {
        timer->since += (rounds - 1) * round;
    }
}

void timer_catch_up(Peripheral *self) {
    Timer *const timer = self->state;
    while (is_counting(timer)) {
        const uint64_t tick = tick_cycles(self);
        const uint64_t ticks = (peripheral_cycles(self) - timer->since) / tick;
        const uint64_t to_wrap = ticks_to_wrap(self);
        compare(self, ticks);
        if (ticks < to_wrap) {
            REGISTER(timer, TIM2_CNT) += (uint32_t)(counts_down(timer) ? -ticks : ticks);
            timer->since += ticks * tick;
            return;
        }
        timer->since += to_wrap * tick;
        wrap(timer);
        skip_rounds(self);
    }
    timer->since = peripheral_cycles(self);
}

static bool feeds_dma(const Peripheral *self) {
    const Timer *const timer = self->state;
    for (uint32_t left = FIELD(REGISTER(timer, TIM2_DIER), 8, DMA_LISTS); left; left &= left - 1) {
        if (peripheral_dma_left(self, (unsigned)__builtin_ctz(left)) != 0) {
            return true;
        }
    }
    return false;
}

void timer_plan(Peripheral *self) {
    Timer *const timer = self->state;
    const uint32_t clear = (comparing(timer) | TIM2_SR_UIF) & ~REGISTER(timer, TIM2_SR);
    if (!is_counting(timer) ||
        (clear == 0 && !(REGISTER(timer, TIM2_CR1) & TIM2_CR1_OPM) && !feeds_dma(self))) {
        peripheral_cancel(self, 0);
        return;
    }
    uint64_t ticks = ticks_to_wrap(self);
    for (uint32_t left = clear & COMPARE_FLAGS; left != 0; left &= left - 1) {
        const uint64_t to_match = ticks_to_match(self, (unsigned)__builtin_ctz(left));
        ticks = to_match - 1 < ticks ? to_match : ticks;
    }
    timer->rings_at_wrap = ticks == ticks_to_wrap(self);
    peripheral_alarm_at(self, 0, timer->since + ticks * tick_cycles(self));
}

/* A timer as a time base: counting up, with the update event. Channels are not modelled. */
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
};

#define TIM2_CR1_CEN BIT(0)
#define TIM2_CR1_UDIS BIT(1)
#define TIM2_CR1_URS BIT(2)
#define TIM2_CR1_OPM BIT(3)
#define TIM2_DIER_UIE BIT(0)
#define TIM2_SR_UIF BIT(0)
#define TIM2_EGR_UG BIT(0)
#define REGISTER(timer, offset) ((timer)->registers[(offset) / 4])

typedef struct {
    uint32_t registers[0x54 / 4];
    uint32_t prescaler; /* the one in force, which PSC replaces at an update */
    uint64_t since;     /* the cycle at which CNT was right */
} Timer;

static uint32_t top_of(const Peripheral *self) {
    return UINT32_MAX >> (32 - self->place->width);
}

static bool is_counting(const Timer *timer) {
    return (REGISTER(timer, TIM2_CR1) & TIM2_CR1_CEN) && REGISTER(timer, TIM2_ARR) != 0;
}

/* A timer runs at twice its bus's clock, unless that is undivided. */
static uint64_t tick_cycles(const Peripheral *self) {
    const unsigned divider = peripheral_bus_divider(self);
    const Timer *const timer = self->state;
    return (uint64_t)(divider > 1 ? divider / 2 : 1) * (timer->prescaler + 1);
}

static uint64_t ticks_to_wrap(const Peripheral *self) {
    const Timer *const timer = self->state;
    const uint32_t count = REGISTER(timer, TIM2_CNT);
    const uint32_t last =
        count <= REGISTER(timer, TIM2_ARR) ? REGISTER(timer, TIM2_ARR) : top_of(self);
    return (uint64_t)last - count + 1;
}

static void drive_line(Peripheral *self) {
    const Timer *const timer = self->state;
    peripheral_set_line(self, 0,
                        (REGISTER(timer, TIM2_SR) & TIM2_SR_UIF) &&
                            (REGISTER(timer, TIM2_DIER) & TIM2_DIER_UIE));
}

static void update(Timer *timer, bool raises_flag) {
    REGISTER(timer, TIM2_CNT) = 0;
    if (!(REGISTER(timer, TIM2_CR1) & TIM2_CR1_UDIS)) {
        timer->prescaler = REGISTER(timer, TIM2_PSC);
        REGISTER(timer, TIM2_SR) |= raises_flag ? TIM2_SR_UIF : 0;
    }
}

static void catch_up(Peripheral *self) {
    Timer *const timer = self->state;
    while (is_counting(timer)) {
        const uint64_t tick = tick_cycles(self);
        const uint64_t ticks = (peripheral_cycles(self) - timer->since) / tick;
        if (ticks < ticks_to_wrap(self)) {
            REGISTER(timer, TIM2_CNT) += (uint32_t)ticks;
            timer->since += ticks * tick;
            return;
        }
        timer->since += ticks_to_wrap(self) * tick;
        update(timer, true);
        REGISTER(timer, TIM2_CR1) &=
            REGISTER(timer, TIM2_CR1) & TIM2_CR1_OPM ? ~TIM2_CR1_CEN : UINT32_MAX;
        drive_line(self);
    }
    timer->since = peripheral_cycles(self);
}

static void plan(Peripheral *self) {
    const Timer *const timer = self->state;
    if (!is_counting(timer)) {
        peripheral_cancel(self, 0);
        return;
    }
    const uint64_t due = timer->since + ticks_to_wrap(self) * tick_cycles(self);
    peripheral_alarm_at(self, 0, due);
}

static void on_wrap(Peripheral *self, unsigned alarm) {
    (void)alarm;
    catch_up(self);
    plan(self);
}

static void on_notice(Peripheral *self, Notice notice) {
    if (notice == NOTICE_CLOCKS_WILL_CHANGE) {
        catch_up(self);
    } else if (notice == NOTICE_CLOCKS_CHANGED) {
        plan(self);
    }
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    const Timer *const timer = self->state;
    catch_up(self);
    if (access->offset == TIM2_CNT) {
        peripheral_shows_time(self);
    }
    return access->offset < sizeof timer->registers ? REGISTER(timer, access->offset) : 0;
}

/* The bits that ask for more than a time base. */
static uint32_t unmodelled_bits(uint32_t offset) {
    switch (offset) {
    case TIM2_CR1:
        return 0x70; /* counting down, or from the centre */
    case TIM2_DIER:
        return ~TIM2_DIER_UIE;
    case TIM2_SMCR:
    case TIM2_CCER:
    case TIM1_RCR:
        return UINT32_MAX;
    default:
        return 0;
    }
}

static void on_write(Peripheral *self, const Access *access) {
    Timer *const timer = self->state;
    const uint32_t offset = access->offset;
    const uint32_t value = merged(on_read(self, access), access);
    if (offset == TIM2_SR) {
        REGISTER(timer, TIM2_SR) &= value;
    } else if (offset == TIM2_EGR && (value & TIM2_EGR_UG)) {
        update(timer, !(REGISTER(timer, TIM2_CR1) & TIM2_CR1_URS));
        timer->since = peripheral_cycles(self);
    } else if (offset != TIM2_EGR && offset < sizeof timer->registers) {
        REGISTER(timer, offset) = value & (offset == TIM2_PSC ? 0xFFFF : top_of(self));
    }
    if (value & unmodelled_bits(offset)) {
        WARNING(self->board, "unmodelled-feature", self->place->address + offset);
    }
    drive_line(self);
    plan(self);
}

static void on_reset(Peripheral *self) {
    *(Timer *)self->state = (Timer){.registers[TIM2_ARR / 4] = top_of(self)};
}

const PeripheralKind timer_kind = {
    .state_bytes = sizeof(Timer),
    .alarms = 1,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
    .ring = on_wrap,
    .notice = on_notice,
};

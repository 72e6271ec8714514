/* The pins that sensors drive, and the lines that faults hold. */
#include "board.h"

#define FAR_SECONDS 1e9

static double least(double one, double other) {
    return one < other ? one : other;
}

/* Sets the level, and gives the time of the next edge. */
static double follow(Board *board, Wave *wave, double now, bool is_new) {
    double start = wave->start;
    if (start <= now && wave->period < FAR_SECONDS) {
        start += (double)(uint64_t)((now - start) / wave->period) * wave->period;
    }
    const bool is_active = start <= now && now < start + wave->width;
    const bool level = wave->idle != is_active;
    if (is_new || level != wave->level) {
        wave->level = level;
        if (wave->pin != NO_PIN) {
            pins_drive(board, wave->pin, DRIVER_SENSOR, level ? DRIVE_HIGH : DRIVE_LOW);
        } else {
            i2c_bus_hold(board, &board->outside.targets[wave->target], wave->line, !level);
        }
    }
    return now < start ? start : start + (is_active ? wave->width : wave->period);
}

static void on_due(Board *board, unsigned unit);

static void follow_all(Board *board, const Wave *fresh) {
    Outside *const outside = &board->outside;
    const double now = outside_now(board);
    double next = FAR_SECONDS;
    for (Wave *wave = outside->waves; wave < outside->waves + outside->wave_count; wave++) {
        next = least(next, least(wave->until, follow(board, wave, now, wave == fresh)));
    }
    if (next < FAR_SECONDS) {
        const uint64_t cycles = next > now ? schedule_cycles(board, next - now) : 0;
        schedule_after_time(board, EVENT_WAVE, cycles + 1, on_due, 0);
    } else {
        schedule_cancel(board, EVENT_WAVE);
    }
}

static void on_due(Board *board, unsigned unit) {
    (void)unit;
    Outside *const outside = &board->outside;
    const double now = outside_now(board);
    for (Wave *wave = outside->waves; wave < outside->waves + outside->wave_count; wave++) {
        if (wave->until <= now) {
            wave->until = FAR_SECONDS;
            outside->calls.renew_waves(now);
        }
    }
    follow_all(board, NULL);
}

/* Gives its number, or -1 if there is no room. */
int32_t outside_add_wave(Board *board, uint8_t pin, uint8_t target, Line line) {
    Outside *const outside = &board->outside;
    if (outside->wave_count == WAVE_LIMIT) {
        return -1;
    }
    outside->waves[outside->wave_count] = (Wave){
        .start = FAR_SECONDS,
        .until = FAR_SECONDS,
        .pin = pin,
        .target = target,
        .line = line,
    };
    return (int32_t)outside->wave_count++;
}

void outside_set_wave(Board *board, uint32_t number, bool idle, double start, double width,
                      double period, double until) {
    Wave *const wave = &board->outside.waves[number];
    wave->idle = idle;
    wave->start = start;
    wave->width = width;
    wave->period = period;
    wave->until = until;
    follow_all(board, wave);
}

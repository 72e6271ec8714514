/* Many small programs in one image. The test names one in `trial`, and resets the chip. */
#ifndef TRIAL_H
#define TRIAL_H

#include "chip.h"

typedef void Function(void);

#define TRIAL(name) __attribute__((used, retain, noinline)) void name(void)

/* By exception number. An exception without a handler ends the trial. */
extern Function *volatile handlers[98];

/* Appends to what the test reads. */
void note(uint32_t value);
extern volatile uint32_t note_count;

static inline void start_link(void) {
    run_at_168_mhz();
    start_usart(21, 7);
}

static inline void start_counter(void) {
    DEMCR |= BIT(24);
    DWT_CTRL |= 1;
}

static inline void put(uint8_t byte) {
    while (!(USART2_SR & TXE)) {
    }
    USART2_DR = byte;
}

static inline uint8_t get(void) {
    while (!(USART2_SR & RXNE)) {
    }
    return (uint8_t)USART2_DR;
}

static inline void drain(void) {
    while (!(USART2_SR & TC)) {
    }
}

static inline void spin(uint32_t laps) {
    for (volatile uint32_t lap = 0; lap < laps; lap++) {
    }
}

#endif

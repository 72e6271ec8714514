/* The core registers some way into straight code, in terms of their values at its start. */
#ifndef TIMING_FORECAST_H
#define TIMING_FORECAST_H

#include "effects.h"

typedef struct {
    uint8_t origin; /* a register, or NO_REGISTER for 0 */
    uint32_t addend;
} Foreseen;

typedef struct {
    uint16_t unknown; /* a bit for each register that cannot be foreseen */
    Foreseen values[NO_REGISTER + 1];
} Forecast;

static inline void forecast_begin(Forecast *forecast) {
    forecast->unknown = 0;
    for (unsigned number = 0; number <= NO_REGISTER; number++) {
        forecast->values[number] = (Foreseen){.origin = number};
    }
}

static inline bool forecast_has_address(const Forecast *forecast, const Instruction *instruction) {
    return !(instruction->address_registers & forecast->unknown);
}

/* Go past an instruction, which an IT block may skip if it `is_conditional`. */
static inline void forecast_pass(Forecast *forecast, Effects effects, bool is_conditional) {
    const Foreseen source = forecast->values[effects.source];
    const bool is_small_constant = source.origin == NO_REGISTER && source.addend <= UINT16_MAX;
    const bool is_known = effects.destination != NO_REGISTER && !is_conditional &&
                          !code_bit(forecast->unknown, effects.source) &&
                          (!effects.is_top_half || is_small_constant);
    forecast->unknown |= effects.written;
    if (is_known) {
        forecast->unknown &= ~(1u << effects.destination);
        forecast->values[effects.destination] =
            (Foreseen){source.origin, source.addend + effects.addend};
    }
}

#endif

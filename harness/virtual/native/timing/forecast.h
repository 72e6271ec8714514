/* The core registers some way into straight code, in terms of their values at its start. */
#ifndef TIMING_FORECAST_H
#define TIMING_FORECAST_H

#include "effects.h"

/* origin + (index << shift) + addend, where NO_REGISTER stands for 0; plus any number that has only
 * `loose` bits set. */
typedef struct {
    bool is_known;
    uint8_t origin;
    uint8_t index;
    uint8_t shift;
    uint32_t addend;
    uint32_t loose;
} Foreseen;

typedef struct {
    Foreseen values[NO_REGISTER + 1];
} Forecast;

static inline void forecast_begin(Forecast *forecast) {
    for (unsigned number = 0; number <= NO_REGISTER; number++) {
        forecast->values[number] = (Foreseen){
            .is_known = true,
            .origin = number <= REGISTER_LR ? number : NO_REGISTER, /* an offset includes the PC */
            .index = NO_REGISTER,
        };
    }
}

static inline bool is_constant(Foreseen value) {
    return value.origin == NO_REGISTER && value.index == NO_REGISTER;
}

/* What base + (index << shift) + addend comes to, for these two registers as they stand. */
static inline Foreseen forecast_sum(const Forecast *forecast, unsigned base, unsigned index,
                                    unsigned shift, uint32_t addend) {
    Foreseen sum = forecast->values[base];
    const Foreseen term = forecast->values[index];
    sum.is_known &= term.is_known && !(sum.loose && term.loose) && term.loose <= UINT8_MAX;
    sum.loose |= term.loose << shift;
    sum.addend += (term.addend << shift) + addend;
    if (!is_constant(term)) {
        sum.is_known &= sum.index == NO_REGISTER && term.index == NO_REGISTER;
        sum.index = term.origin;
        sum.shift = shift;
    }
    return sum;
}

static inline Foreseen forecast_address(const Forecast *forecast, const Instruction *access) {
    return forecast_sum(forecast, access->base, access->index, access->shift, access->offset);
}

static inline bool forecast_has_address(const Forecast *forecast, const Instruction *instruction) {
    const Foreseen address = forecast_address(forecast, instruction);
    return !is_access(instruction) || (address.is_known && address.loose % instruction->width == 0);
}

/* Go past an instruction, which an IT block may skip if it `is_conditional`. */
static inline void forecast_pass(Forecast *forecast, Effects effects, bool is_conditional) {
    const Foreseen source = forecast->values[effects.source];
    Foreseen result =
        forecast_sum(forecast, effects.source, effects.index, effects.shift, effects.addend);
    result.loose |= effects.loose;
    for (uint32_t left = effects.written; left != 0; left &= left - 1) {
        forecast->values[__builtin_ctz(left)].is_known = false;
    }
    if (effects.destination != NO_REGISTER && !is_conditional &&
        (!effects.is_top_half ||
         (is_constant(source) && !source.loose && source.addend <= UINT16_MAX))) {
        forecast->values[effects.destination] = result;
    }
}

#endif

/* Which exceptions are enabled, pending and active, and which one is next. */
#ifndef VIRTUAL_NVIC_H
#define VIRTUAL_NVIC_H

#include "cpu/exception.h"

#define NVIC_PRIORITY_BITS 0xF0u

/* A bit for each exception number. */
typedef unsigned _BitInt(128) ExceptionSet;

typedef struct {
    ExceptionSet enabled;
    ExceptionSet pending;
    ExceptionSet active;
    ExceptionSet asserted; /* the levels of the peripherals' lines */
    uint8_t priority[EXCEPTION_LIMIT];
    unsigned grouping; /* AIRCR.PRIGROUP */
} Nvic;

extern const Device nvic_device;

void nvic_set_line(Board *board, unsigned irq, bool level);
void nvic_set_pending(Board *board, unsigned number, bool pending);
void nvic_set_enabled(Board *board, unsigned number, bool enabled);
void nvic_activate(Board *board, unsigned number);
void nvic_deactivate(Board *board, unsigned number);

bool nvic_has_requests(const Board *board); /* pending and enabled, though perhaps masked */
bool nvic_is_enabled(const Board *board, unsigned number);
bool nvic_is_pending(const Board *board, unsigned number);
bool nvic_is_active(const Board *board, unsigned number);
unsigned nvic_active_count(const Board *board);
bool nvic_would_preempt(Board *board, unsigned number);

/* The most urgent pending exception, or 0. */
unsigned nvic_most_urgent(const Board *board);

/* The same, but only if it preempts what is running. WFI wakes as if PRIMASK were clear. */
unsigned nvic_due(Board *board, bool ignore_primask);

#endif

/* EXTI: interrupts and events from the edges on pins. */
#ifndef VIRTUAL_EXTI_H
#define VIRTUAL_EXTI_H

#include "peripheral.h"

extern const PeripheralKind exti_kind;

void exti_see_edges(Peripheral *self, unsigned port, uint16_t rose, uint16_t fell);

/* The edges that a pin is armed for: 1 for the rising, plus 2 for the falling one. */
unsigned exti_edges_of(Peripheral *self, unsigned pin);

#endif

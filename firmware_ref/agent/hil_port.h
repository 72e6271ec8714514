/* The port layer: everything that the agent needs from the hardware. */
#ifndef HIL_PORT_H
#define HIL_PORT_H

#include <stddef.h>
#include <stdint.h>

#include "hil_filter.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The application supplies these two, unless samples go through the debug probe alone. */

/* Takes up to `capacity` of the bytes that have arrived and returns how many. Never waits. */
size_t hil_port_read(uint8_t *bytes, size_t capacity);

/* Sends or queues all the bytes, waiting for room if it must. */
void hil_port_write(const uint8_t *bytes, size_t count);

/* hil_port_stm32f4.c supplies the rest. */

typedef struct {
    uint32_t uid[3];
    uint32_t flash_acr;
} HilChip;

void hil_port_describe_chip(HilChip *chip);

/* With HIL_PORT_GENERIC, the application may supply this for a vendor's flash accelerator. */
void hil_port_empty_caches(void);

void hil_port_start_counter(void);

uint32_t hil_port_cycles(void);

/* The cycles of one call, with interrupts masked and the flash caches empty. The count includes
 * the cost of measuring, so it is zero only if the counter stands still. */
uint32_t hil_port_time_update(void (*update)(const HilSample *), const HilSample *sample);

#ifdef __cplusplus
}
#endif

#endif

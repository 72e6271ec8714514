/* The way in through the debug probe: two buffers in RAM, which the host and the agent use in
 * turns. The turn changes hands in the core's register DCRDR, so the host leaves the bus alone for
 * as long as a filter may be timed. docs/reference/protocol.md has the words. */
#ifndef HIL_PORT_SWD_H
#define HIL_PORT_SWD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Forgets a turn that a reset cut short. */
void hil_swd_start(void);

/* Whether the host has handed over the bytes from `*next` to `*end`. */
bool hil_swd_take_turn(const uint8_t **next, const uint8_t **end);

/* Adds a frame to the answer. Returns whether there is room for another. */
bool hil_swd_write(const uint8_t *bytes, size_t count);

/* `next` is the first byte that was not used. */
void hil_swd_end_turn(const uint8_t *next);

/* Whether a host has come and not yet left. The core must then stay awake: no interrupt tells of
 * its turn, and the probe may read zeros while it sleeps. */
bool hil_swd_awaits_host(void);

#endif

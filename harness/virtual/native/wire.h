/* The serial cable and the host's adapter at its far end. */
#ifndef VIRTUAL_WIRE_H
#define VIRTUAL_WIRE_H

#include "framing.h"
#include "peripheral.h"

#define WIRE_BYTES 0x10000u

typedef struct {
    uint32_t read; /* both count up for ever */
    uint32_t written;
    uint8_t bytes[WIRE_BYTES];
} Ring;

typedef struct {
    bool is_open;
    Framing host;
    double latency;    /* s: how long the adapter holds less than a USB packet */
    double held_for;   /* s since it began to wait, or last passed bytes on */
    unsigned fixed;    /* the number of the USART that it is plugged into; 0 to follow firmware */
    Peripheral *usart; /* the one that it reaches now, or NULL */
    bool is_matched;   /* that USART and the host understand each other */
    uint64_t frame_cycles; /* of the host's frames */
    uint32_t released;     /* what `to_host.written` was when the adapter last passed bytes on */
    uint32_t wanted;       /* the run ends when the host can read so many */
    Ring to_board;
    Ring to_host;
} Wire;

/* Finds the USART to connect to, after a change to pins, clocks or USART settings. */
void wire_reconnect(Board *board);

#endif

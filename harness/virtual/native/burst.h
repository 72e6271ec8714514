/* While DMA serves the serial line, frame follows frame. A core that sleeps cannot tell, nor can
 * one that keeps away from the peripherals and from DMA's memory. So all the frames before the next
 * event of consequence are moved at once, not by an event each. */
#ifndef VIRTUAL_BURST_H
#define VIRTUAL_BURST_H

#include "device.h"

/* The core will run no instruction before the next event. */
void burst_serial_frames(Board *board);

/* Let frames fall overdue, if nothing else needs attention up to this cycle. Says whether so. */
bool burst_defer(Board *board, uint64_t cycle);

/* Move the overdue frames. This must precede all but a passage without TIMING_SEES_DEVICES. */
void burst_catch_up(Board *board);

#endif

/* While the core sleeps and DMA serves the serial line, frame follows frame and nothing can tell.
 * So all those before the next event of consequence are moved at once, not by an event each. */
#ifndef VIRTUAL_BURST_H
#define VIRTUAL_BURST_H

#include "device.h"

/* The core will run no instruction before the next event. */
void burst_serial_frames(Board *board);

#endif

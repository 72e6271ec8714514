/* A DMA controller. A transfer takes no time, and the FIFO holds nothing back. */
#ifndef VIRTUAL_DMA_H
#define VIRTUAL_DMA_H

#include "peripheral.h"

extern const PeripheralKind dma_kind;

/* Moves one item on the stream of this DMA_REQUEST. False if that does not listen to it. */
bool dma_serve(Peripheral *self, uint32_t request);

#endif

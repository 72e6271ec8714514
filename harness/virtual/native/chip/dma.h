/* A DMA controller. A transfer takes no time, and the FIFO holds nothing back. */
#ifndef VIRTUAL_DMA_H
#define VIRTUAL_DMA_H

#include "peripheral.h"

extern const PeripheralKind dma_kind;

/* Moves one item on the stream of this DMA_REQUEST. False if that does not listen to it. */
bool dma_serve(Peripheral *self, uint32_t request);

/* How many items that stream has still to move for it. */
uint32_t dma_left(const Peripheral *self, uint32_t request);

/* Bytes in SRAM that a stream can move without setting a flag. */
typedef struct {
    Peripheral *dma; /* NULL if the stream does not listen to the request */
    unsigned stream;
    uint32_t address;
    uint32_t count;
} DmaRun;

/* Those that `request` would move to or from the register at `address`. */
DmaRun dma_quiet_run(Peripheral *self, uint32_t request, uint32_t address, bool sends);

/* The caller has moved the first `count` of them. */
void dma_skip(DmaRun run, uint32_t count);

#endif

/* The agent: answers the harness's requests by running the filters of hil_filters[]. */
#ifndef HIL_AGENT_H
#define HIL_AGENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "hil_decoder.h"
#include "hil_filter.h"
#include "hil_port.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Only clock_hz is required. */
typedef struct {
    uint32_t clock_hz;

    /* How many bytes the port can take in while interrupts are masked: the size of a DMA ring.
     * With none, as for an interrupt-driven or polled UART, the host awaits each reply. */
    uint32_t dma_receive_bytes;

    /* Bytes in flash that differ between builds, such as the GNU build ID. */
    const uint8_t *build_id;
    uint8_t build_id_size;

    /* The stack on which hil_agent_poll runs, for its high-water mark. The agent overwrites the
     * part that is not in use, so nothing else, such as a heap, may lie between these two. */
    uint32_t *stack_bottom;
    uint32_t *stack_top;

    const HilDecoder *decoder;

    /* A faster CRC-32 than the agent's own, such as by the chip's CRC unit. It must give what
     * zlib gives for the bytes of these words. */
    uint32_t (*crc32)(const uint32_t *words, size_t count);
} HilConfig;

/* Call once, when the port is ready. The configuration is copied. */
void hil_agent_start(const HilConfig *config);

/* Call in the main loop. Returns false if there is nothing to do, so that the caller may sleep. */
bool hil_agent_poll(void);

#ifdef __cplusplus
}
#endif

#endif

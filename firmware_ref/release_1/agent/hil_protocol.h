/* The numbers of the wire protocol, and the parts of the agent that answer it. */
#ifndef HIL_PROTOCOL_H
#define HIL_PROTOCOL_H

#include "hil_agent.h"
#include "hil_frame.h"

#define HIL_PROTOCOL_VERSION 1
#define HIL_BATCH_SAMPLES 8
#define HIL_PAGE_BYTES 256
#define HIL_SEQUENCE_MASK 0xFFFFFFu

/* How many replies are kept for retries, at 340 bytes each. It bounds the host's window. */
#ifndef HIL_KEPT_REPLIES
#define HIL_KEPT_REPLIES 24
#endif

typedef enum {
    HIL_HELLO = 0x01,
    HIL_START = 0x02,
    HIL_BATCH = 0x03,
    HIL_FINISH = 0x04,
    HIL_SPIN = 0x05,
    HIL_REPLY = 0x80, /* added to the request's kind */
    HIL_REFUSAL = 0xFF,
} HilKind;

typedef enum {
    HIL_ACCEPTED,
    HIL_MALFORMED,
    HIL_NO_SUCH_RUN,
    HIL_OUT_OF_ORDER,
    HIL_COUNTER_STOPPED,
} HilOutcome;

typedef enum {
    HIL_IN_AGENT,
    HIL_IN_RESET,
    HIL_IN_BATCH,
} HilPlace;

/* The host reads this over SWD when the board is silent, to tell slow from hung from unplugged. */
typedef struct {
    uint32_t polls;
    uint32_t bytes_received;
    uint32_t samples_done; /* in this run */
    uint32_t place;
    const void *signature;
} HilActivity;

extern volatile HilActivity hil_activity;

/* Writes one page of the board's description and returns its size. Only the last one is short. */
size_t hil_describe(const HilConfig *config, uint32_t page, uint8_t bytes[HIL_PAGE_BYTES]);

/* The steps of a run. Each reads a request's body of `size` bytes; some fill in a reply's. */
HilOutcome hil_run_start(const HilConfig *config, const HilMessage *request, size_t size);
HilOutcome hil_run_batch(const HilMessage *request, size_t size, HilMessage *reply,
                         size_t *reply_size);
HilOutcome hil_run_finish(const HilConfig *config, HilMessage *reply, size_t *reply_size);

/* Stays busy for a number of cycles, so that the host can hold the clock against its own. */
HilOutcome hil_spin(const HilMessage *request, size_t size, HilMessage *reply, size_t *reply_size);

#endif

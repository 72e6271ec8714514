/* Requests in, replies out: one reply to each intact request, and no batch applied twice. */
#include "hil_port_swd.h"
#include "hil_protocol.h"

#define TURNS_PER_SECOND 20 /* the least, so that a slow filter is not taken for silence */

_Static_assert(HIL_KEPT_REPLIES >= 1 && HIL_KEPT_REPLIES <= 255, "HIL_KEPT_REPLIES is 1 to 255");

typedef struct {
    uint8_t bytes[HIL_MAX_FRAME_BYTES];
    size_t size;
} Frame;

volatile HilActivity hil_activity;

/* The host searches the image for this: it finds hil_activity even in a file without symbols. */
static const struct {
    char mark[16];
    volatile HilActivity *activity;
} signature = {"imu-hil agent\xA5\x5A", &hil_activity};

static HilConfig config;
static uint8_t arrivals[HIL_MAX_FRAME_BYTES + 1];
static HilReceiver receiver;
static const HilMessage *const request = &receiver.message;
static HilMessage reply;
static Frame passing_reply;
static Frame kept_replies[HIL_KEPT_REPLIES];

static bool running;
static uint32_t run_token;
static uint32_t batches_done;

static void encode_reply(HilOutcome outcome, size_t size, Frame *frame) {
    reply.kind_and_sequence = request->kind_and_sequence | HIL_REPLY;
    reply.token = request->token;
    if (outcome != HIL_ACCEPTED) {
        reply.kind_and_sequence |= HIL_REFUSAL;
        reply.body.bytes[0] = (uint8_t)outcome;
        size = 1;
    }
    frame->size = hil_frame_encode(&reply, size, frame->bytes);
}

static const Frame *answer_with(HilOutcome outcome, size_t size) {
    encode_reply(outcome, size, &passing_reply);
    return &passing_reply;
}

static bool belongs_to_run(void) {
    return running && request->token == run_token;
}

static HilOutcome start_run(size_t size) {
    if (belongs_to_run()) { /* a retry */
        return HIL_ACCEPTED;
    }
    const HilOutcome outcome = hil_run_start(&config, request, size);
    running = outcome == HIL_ACCEPTED;
    run_token = request->token;
    batches_done = 0;
    return outcome;
}

/* The next batch is applied, a recent one gets its reply again, and any other is refused. */
static const Frame *answer_batch(uint32_t sequence, size_t size) {
    if (!belongs_to_run()) {
        return answer_with(HIL_NO_SUCH_RUN, 0);
    }
    const uint32_t age = (batches_done - sequence) & HIL_SEQUENCE_MASK;
    if (age > HIL_KEPT_REPLIES || age > batches_done) {
        return answer_with(HIL_OUT_OF_ORDER, 0);
    }
    Frame *kept = &kept_replies[(batches_done - age) % HIL_KEPT_REPLIES];
    if (age == 0) {
        size_t reply_size = 0;
        const HilOutcome outcome = hil_run_batch(request, size, &reply, &reply_size);
        encode_reply(outcome, reply_size, kept);
        batches_done++;
    }
    return kept;
}

/* The probe holds requests back until there is room, so it needs no DMA for a full window. */
static size_t describe(uint32_t page, bool by_probe) {
    const uint32_t own = config.dma_receive_bytes;
    config.dma_receive_bytes = by_probe ? UINT32_MAX : own;
    const size_t size = hil_describe(&config, page, reply.body.bytes);
    config.dma_receive_bytes = own;
    return size;
}

static const Frame *answer(size_t size, bool by_probe) {
    const uint32_t sequence = request->kind_and_sequence >> 8;
    size_t reply_size = 0;
    HilOutcome outcome = HIL_ACCEPTED;
    switch (request->kind_and_sequence & 0xFF) {
    case HIL_BATCH:
        return answer_batch(sequence, size);
    case HIL_HELLO:
        reply_size = describe(sequence, by_probe);
        break;
    case HIL_START:
        outcome = start_run(size);
        break;
    case HIL_FINISH:
        outcome = belongs_to_run() ? hil_run_finish(&config, &reply, &reply_size) : HIL_NO_SUCH_RUN;
        break;
    case HIL_SPIN:
        outcome = hil_spin(request, size, &reply, &reply_size);
        break;
    default:
        outcome = HIL_MALFORMED;
    }
    return answer_with(outcome, reply_size);
}

void hil_agent_start(const HilConfig *given) {
    static const uint8_t delimiter = 0;
    config = *given;
    hil_activity.signature = &signature; /* so that the linker keeps it */
    running = false;
    hil_frame_prepare(config.crc32);
    hil_swd_start();
    hil_port_write(&delimiter, 1); /* ends whatever the line carried during the reset */
}

/* Answers requests until the bytes end or the probe's turn should. Returns the first unused one. */
static const uint8_t *serve(const uint8_t *next, const uint8_t *end, bool by_probe) {
    uint32_t cycles_left = config.clock_hz / TURNS_PER_SECOND;
    for (int size; (size = hil_frame_decode(&receiver, &next, end)) >= 0;) {
        if (request->kind_and_sequence & HIL_REPLY) { /* it would never end on a line that echoes */
            continue;
        }
        /* Outside a run the counter may be off. */
        const bool is_timed =
            by_probe && running && (request->kind_and_sequence & 0xFF) == HIL_BATCH;
        const uint32_t start = is_timed ? hil_port_cycles() : 0;
        const Frame *frame = answer((size_t)size, by_probe);
        const uint32_t took = is_timed ? hil_port_cycles() - start : 0;
        if (!by_probe) {
            hil_port_write(frame->bytes, frame->size);
        } else if (!hil_swd_write(frame->bytes, frame->size) || took > cycles_left) {
            break;
        }
        cycles_left -= took;
        hil_activity.polls++; /* a backlog of replies on a slow line is no hang */
    }
    return next;
}

bool hil_agent_poll(void) {
    const uint8_t *first, *end;
    const bool by_probe = hil_swd_take_turn(&first, &end);
    if (!by_probe) {
        if (hil_swd_awaits_host()) {
            return true;
        }
        first = arrivals;
        end = arrivals + hil_port_read(arrivals, sizeof arrivals);
    }
    hil_activity.polls++;
    hil_activity.bytes_received += (uint32_t)(end - first);
    const uint8_t *const next = serve(first, end, by_probe);
    if (by_probe) {
        hil_swd_end_turn(next);
    }
    return by_probe || end != first;
}

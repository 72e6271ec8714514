/* Requests in, replies out: one reply to each intact request, and no batch applied twice. */
#include "hil_protocol.h"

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

static const Frame *answer(size_t size) {
    const uint32_t sequence = request->kind_and_sequence >> 8;
    size_t reply_size = 0;
    HilOutcome outcome = HIL_ACCEPTED;
    switch (request->kind_and_sequence & 0xFF) {
    case HIL_BATCH:
        return answer_batch(sequence, size);
    case HIL_HELLO:
        reply_size = hil_describe(&config, sequence, reply.body.bytes);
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
    hil_port_write(&delimiter, 1); /* ends whatever the line carried during the reset */
}

bool hil_agent_poll(void) {
    const size_t count = hil_port_read(arrivals, sizeof arrivals);
    hil_activity.polls++;
    if (count == 0) {
        return false;
    }
    hil_activity.bytes_received += (uint32_t)count;
    const uint8_t *next = arrivals;
    for (int size; (size = hil_frame_decode(&receiver, &next, arrivals + count)) >= 0;) {
        /* Answering a reply would never end on a line that echoes. */
        if (!(request->kind_and_sequence & HIL_REPLY)) {
            const Frame *frame = answer((size_t)size);
            hil_port_write(frame->bytes, frame->size);
            hil_activity.polls++; /* a backlog of replies on a slow line is no hang */
        }
    }
    return true;
}

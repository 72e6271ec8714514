/* A run: one filter, reset and then fed batch after batch. */
#include "hil_convert.h"
#include "hil_protocol.h"

#define RESULT_WORDS 5 /* a quaternion and its cycles */
#define STACK_PAINT 0xC5AC7E11u
#define STACK_MARGIN_WORDS 32 /* more than the frame of paint_stack */

_Static_assert(HIL_MAX_BODY_WORDS >= HIL_BATCH_SAMPLES * RESULT_WORDS + HIL_MAX_STATE,
               "a reply must hold a batch's results and the state");

static struct {
    const HilFilter *filter;
    const HilDecoder *decoder; /* null unless the run is in raw mode */
    uint32_t overhead_cycles;
    float parameters[HIL_MAX_PARAMETERS]; /* a filter may keep the pointer that reset is given */
    float period;                         /* zero if the host did not state it */
    HilSample sample;
    HilGetter *getter;
    float output[HIL_OUTPUT_FLOATS];
    uint64_t readout_cycles; /* of all the getter's calls */
    uint32_t longest_cycles; /* of an update and its readout */
} run;

float hil_sample_period(void) {
    return run.period;
}

static void read_output(const HilSample *sample) {
    (void)sample;
    run.getter(run.output);
}

static void do_nothing(const HilSample *sample) {
    (void)sample;
}

static uint32_t time_nothing(void) {
    return hil_port_time_update(do_nothing, &run.sample);
}

static void paint_stack(const HilConfig *config) {
    volatile uint32_t marker = 0;
    const uintptr_t end = (uintptr_t)&marker - 4 * STACK_MARGIN_WORDS;
    if (config->stack_bottom && end < (uintptr_t)config->stack_top) {
        for (volatile uint32_t *word = config->stack_bottom; (uintptr_t)word < end; word++) {
            *word = STACK_PAINT;
        }
    }
}

/* Zero if the stack is not known. */
static uint32_t stack_bytes_used(const HilConfig *config) {
    const uint32_t *word = config->stack_bottom;
    const uintptr_t here = (uintptr_t)&word;
    if (!word || here < (uintptr_t)word || here >= (uintptr_t)config->stack_top) {
        return 0;
    }
    while (word < config->stack_top && *word == STACK_PAINT) {
        word++;
    }
    return 4 * (uint32_t)(config->stack_top - word);
}

static const HilFilter *find_filter(size_t wanted) {
    size_t index = 0;
    while (index < wanted && hil_filters[index]) {
        index++;
    }
    const HilFilter *filter = hil_filters[index];
    const bool fits = filter && filter->parameter_count <= HIL_MAX_PARAMETERS &&
                      filter->state_count <= HIL_MAX_STATE;
    return fits ? filter : NULL;
}

HilOutcome hil_run_start(const HilConfig *config, const HilMessage *request, size_t size) {
    const HilFilter *filter = find_filter(request->body.bytes[0]);
    const bool raw = request->body.bytes[1] != 0;
    const bool has_period = filter && size == 8u + 4u * filter->parameter_count;
    if (!filter || size != 4u * (1u + filter->parameter_count + has_period) ||
        (raw && !config->decoder)) {
        return HIL_MALFORMED;
    }
    hil_port_start_counter();
    run.overhead_cycles = time_nothing();
    if (run.overhead_cycles == 0) {
        return HIL_COUNTER_STOPPED;
    }
    run.filter = filter;
    run.getter = hil_getter(filter);
    run.period = has_period ? request->body.floats[1 + filter->parameter_count] : 0.0f;
    run.readout_cycles = run.longest_cycles = 0;
    run.decoder = raw ? config->decoder : NULL;
    for (size_t index = 0; index < filter->parameter_count; index++) {
        run.parameters[index] = request->body.floats[1 + index];
    }
    paint_stack(config);
    hil_activity.samples_done = 0;
    hil_activity.place = HIL_IN_RESET;
    filter->reset(run.parameters);
    hil_activity.place = HIL_IN_AGENT;
    return HIL_ACCEPTED;
}

static void load_sample(const uint8_t *bytes) {
    if (run.decoder) {
        run.sample = (HilSample){0};
        hil_copy((uint8_t *)&run.sample.dt, bytes, sizeof(float));
        run.decoder->decode(bytes + sizeof(float), &run.sample);
    } else {
        run.sample = *(const HilSample *)(const void *)bytes;
    }
    hil_convert_sample(run.filter, &run.sample);
}

static uint32_t without_overhead(uint32_t cycles) {
    return cycles > run.overhead_cycles ? cycles - run.overhead_cycles : 0;
}

HilOutcome hil_run_batch(const HilMessage *request, size_t size, HilMessage *reply,
                         size_t *reply_size) {
    const HilFilter *filter = run.filter;
    const size_t stride = run.decoder ? sizeof(float) + run.decoder->size : sizeof(HilSample);
    if (size == 0 || size % stride != 0 || size / stride > HIL_BATCH_SAMPLES) {
        return HIL_MALFORMED;
    }
    bool counting = true;
    size_t words = 0;
    hil_activity.place = HIL_IN_BATCH;
    for (size_t offset = 0; offset < size; offset += stride, words += RESULT_WORDS) {
        load_sample(request->body.bytes + offset);
        const uint32_t cycles = hil_port_time_update(filter->update, &run.sample);
        counting &= cycles != 0;
        const uint32_t update = without_overhead(cycles);
        const uint32_t readout = without_overhead(hil_port_time_update(read_output, &run.sample));
        run.readout_cycles += readout;
        if (update + readout > run.longest_cycles) {
            run.longest_cycles = update + readout;
        }
        hil_convert_output(filter, run.output, reply->body.floats + words);
        reply->body.words[words + 4] = update;
        hil_activity.samples_done++;
    }
    if (filter->get_state) {
        filter->get_state(reply->body.floats + words);
        words += filter->state_count;
    }
    hil_activity.place = HIL_IN_AGENT;
    *reply_size = 4 * words;
    return counting ? HIL_ACCEPTED : HIL_COUNTER_STOPPED;
}

/* The counter is tried once more, since it may have stopped within the very last update. */
HilOutcome hil_run_finish(const HilConfig *config, HilMessage *reply, size_t *reply_size) {
    reply->body.words[0] = stack_bytes_used(config);
    *reply_size = 4;
    if (run.period != 0.0f) { /* a host that states none expects no more than this */
        reply->body.words[1] = (uint32_t)run.readout_cycles;
        reply->body.words[2] = (uint32_t)(run.readout_cycles >> 32);
        reply->body.words[3] = run.longest_cycles;
        *reply_size = 16;
        if (run.filter->get_gyr_bias) {
            run.filter->get_gyr_bias(reply->body.floats + 4);
            hil_convert_bias(run.filter, reply->body.floats + 4);
            *reply_size = 28;
        }
    }
    return time_nothing() != 0 ? HIL_ACCEPTED : HIL_COUNTER_STOPPED;
}

HilOutcome hil_spin(const HilMessage *request, size_t size, HilMessage *reply, size_t *reply_size) {
    if (size != 4) {
        return HIL_MALFORMED;
    }
    hil_port_start_counter();
    const uint32_t start = hil_port_cycles();
    uint32_t elapsed = 0;
    do {
        const uint32_t before = elapsed;
        elapsed = hil_port_cycles() - start;
        if (elapsed <= before) {
            return HIL_COUNTER_STOPPED;
        }
    } while (elapsed < request->body.words[0]);
    reply->body.words[0] = elapsed;
    *reply_size = 4;
    return HIL_ACCEPTED;
}

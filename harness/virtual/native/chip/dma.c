#include "dma.h"

#include "system.h"

enum {
    DMA1_LISR = 0x00,
    DMA1_LIFCR = 0x08,
    DMA1_S0CR = 0x10,
    DMA1_S0NDTR = 0x14,
    DMA1_S0PAR = 0x18,
    DMA1_S0M0AR = 0x1C,
    DMA1_S0M1AR = 0x20,
    DMA1_S0FCR = 0x24,
    DMA1_S1CR = 0x28,
};

enum {
    TO_MEMORY,
    TO_PERIPHERAL,
    MEMORY_TO_MEMORY,
};

#define DMA1_LISR_TEIF0 BIT(3)
#define DMA1_LISR_HTIF0 BIT(4)
#define DMA1_LISR_TCIF0 BIT(5)
#define DMA1_S0CR_EN BIT(0)
#define DMA1_S0CR_CIRC BIT(8)
#define DMA1_S0CR_PINC BIT(9)
#define DMA1_S0CR_MINC BIT(10)
#define DMA1_S0CR_DBM BIT(18)
#define DMA1_S0CR_CT BIT(19)
#define INTERRUPT_ENABLES 0x1Eu
#define FIFO_EMPTY 0x20u
#define DMA_STREAMS 8
#define STREAM_BYTES (DMA1_S1CR - DMA1_S0CR)

static const uint8_t FLAG_SHIFTS[] = {0, 6, 16, 22};

typedef struct {
    uint32_t control;
    uint32_t items_left;
    uint32_t peripheral;
    uint32_t memory[2];
    uint32_t fifo_control;
    uint32_t items; /* what NDTR was set to */
    uint32_t flags;
} DmaStream;

static DmaStream *stream_of(const Peripheral *self, unsigned index) {
    return (DmaStream *)self->state + index;
}

static bool is_in_ccm(const Peripheral *self, uint32_t address) {
    return address - CCM_START < self->chip->ccm_bytes;
}

static unsigned direction_of(const DmaStream *stream) {
    return FIELD(stream->control, 6, 2);
}

static unsigned item_bytes(const DmaStream *stream) {
    return FIELD(stream->control, 12, 1) ? 4 : BIT(FIELD(stream->control, 11, 1));
}

static void drive_line(Peripheral *self, unsigned index) {
    const DmaStream *const stream = stream_of(self, index);
    peripheral_set_line(self, index, stream->flags & (stream->control & INTERRUPT_ENABLES) << 1);
}

static bool copy(Peripheral *self, unsigned index, uint32_t to, uint32_t from, unsigned size) {
    const uint32_t name = 10 * self->place->number + index;
    uint32_t value;
    if (is_in_ccm(self, from) || is_in_ccm(self, to)) {
        VIOLATION(self->board, "dma-ccm", name, is_in_ccm(self, to) ? to : from);
        return false;
    }
    if (!system_read(self, from & ~(size - 1), size, &value)) {
        VIOLATION(self->board, "dma-bus-error", name, from);
        return false;
    }
    if (!system_write(self, to & ~(size - 1), size, value)) {
        VIOLATION(self->board, "dma-bus-error", name, to);
        return false;
    }
    return true;
}

static void count_item(DmaStream *stream) {
    if (--stream->items_left == stream->items / 2) {
        stream->flags |= DMA1_LISR_HTIF0;
    }
    if (stream->items_left != 0) {
        return;
    }
    stream->flags |= DMA1_LISR_TCIF0;
    const bool repeats = stream->control & (DMA1_S0CR_CIRC | DMA1_S0CR_DBM);
    if (repeats && direction_of(stream) != MEMORY_TO_MEMORY) {
        stream->items_left = stream->items;
        stream->control ^= stream->control & DMA1_S0CR_DBM ? DMA1_S0CR_CT : 0;
    } else {
        stream->control &= ~DMA1_S0CR_EN;
    }
}

static void move_item(Peripheral *self, unsigned index) {
    DmaStream *const stream = stream_of(self, index);
    const uint32_t control = stream->control;
    const uint32_t flags = stream->flags;
    const unsigned size = item_bytes(stream);
    const uint32_t done = (stream->items - stream->items_left) * size;
    const bool second = (control & DMA1_S0CR_DBM) && (control & DMA1_S0CR_CT);
    const uint32_t memory = stream->memory[second] + (control & DMA1_S0CR_MINC ? done : 0);
    const uint32_t peripheral = stream->peripheral + (control & DMA1_S0CR_PINC ? done : 0);
    const bool sends = direction_of(stream) == TO_PERIPHERAL;
    if (copy(self, index, sends ? peripheral : memory, sends ? memory : peripheral, size)) {
        count_item(stream);
    } else {
        stream->flags |= DMA1_LISR_TEIF0;
        stream->control &= ~DMA1_S0CR_EN;
    }
    if (stream->flags != flags) {
        drive_line(self, index);
    }
}

static bool is_busy(const DmaStream *stream) {
    return (stream->control & DMA1_S0CR_EN) && stream->items_left != 0;
}

static bool listens(const Peripheral *self, uint32_t request) {
    const DmaStream *const stream = stream_of(self, FIELD(request, 3, 3));
    return is_busy(stream) && FIELD(stream->control, 25, 3) == FIELD(request, 0, 3);
}

bool dma_serve(Peripheral *self, uint32_t request) {
    if (!listens(self, request)) {
        return false;
    }
    move_item(self, FIELD(request, 3, 3));
    return true;
}

uint32_t dma_left(const Peripheral *self, uint32_t request) {
    return listens(self, request) ? stream_of(self, FIELD(request, 3, 3))->items_left : 0;
}

DmaRun dma_quiet_run(Peripheral *self, uint32_t request, uint32_t address, bool sends) {
    if (!listens(self, request)) {
        return (DmaRun){0};
    }
    DmaRun run = {.dma = self, .stream = FIELD(request, 3, 3)};
    const DmaStream *const stream = stream_of(self, run.stream);
    const uint32_t mode = stream->control & (DMA1_S0CR_MINC | DMA1_S0CR_PINC | DMA1_S0CR_DBM);
    const uint32_t half = stream->items / 2;
    run.address = stream->memory[0] + stream->items - stream->items_left;
    if (mode == DMA1_S0CR_MINC && item_bytes(stream) == 1 && stream->peripheral == address &&
        direction_of(stream) == (sends ? TO_PERIPHERAL : TO_MEMORY) && run.address >= SRAM_START &&
        (uint64_t)run.address + stream->items_left <= SRAM_START + self->chip->sram_bytes) {
        run.count = stream->items_left - (stream->items_left > half ? half : 0) - 1;
    }
    return run;
}

void dma_skip(DmaRun run, uint32_t count) {
    stream_of(run.dma, run.stream)->items_left -= count;
}

static void share_memory(Peripheral *self, const DmaStream *stream) {
    const uint32_t bytes = stream->items * item_bytes(stream);
    system_share(self, stream->peripheral, bytes);
    system_share(self, stream->memory[0], bytes);
    system_share(self, stream->memory[1], stream->control & DMA1_S0CR_DBM ? bytes : 0);
}

static void start(Peripheral *self, unsigned index) {
    DmaStream *const stream = stream_of(self, index);
    stream->items = stream->items_left != 0 ? stream->items_left : stream->items;
    stream->items_left = stream->items;
    if (direction_of(stream) != MEMORY_TO_MEMORY) {
        share_memory(self, stream);
        const uint32_t request =
            DMA_REQUEST(self->place->number, index, FIELD(stream->control, 25, 3));
        system_offer_dma(self, request, stream->peripheral, direction_of(stream) == TO_PERIPHERAL);
    } else if (self->place->number == 1) {
        VIOLATION(self->board, "dma1-memory-to-memory", index);
    } else {
        while (is_busy(stream)) {
            move_item(self, index);
        }
    }
}

static void write_control(Peripheral *self, unsigned index, uint32_t value) {
    DmaStream *const stream = stream_of(self, index);
    if (stream->control & DMA1_S0CR_EN) {
        const uint32_t writable = DMA1_S0CR_EN | INTERRUPT_ENABLES;
        stream->control = (stream->control & ~writable) | (value & writable);
        stream->flags |= value & DMA1_S0CR_EN ? 0 : DMA1_LISR_TCIF0;
    } else {
        stream->control = value & 0x0FEFFFFF;
        if (value & DMA1_S0CR_EN) {
            start(self, index);
        }
    }
    drive_line(self, index);
}

static uint32_t *stream_register(DmaStream *stream, uint32_t offset) {
    uint32_t *const registers[] = {&stream->control,   &stream->items_left, &stream->peripheral,
                                   &stream->memory[0], &stream->memory[1],  &stream->fifo_control};
    return registers[(offset - DMA1_S0CR) % STREAM_BYTES / 4];
}

static void write_stream(Peripheral *self, const Access *access, unsigned index) {
    DmaStream *const stream = stream_of(self, index);
    const uint32_t offset = access->offset - index * STREAM_BYTES;
    uint32_t *const target = stream_register(stream, offset);
    const uint32_t value = merged(*target, access);
    const bool swaps =
        (offset == DMA1_S0M0AR || offset == DMA1_S0M1AR) && (stream->control & DMA1_S0CR_DBM);
    if (offset == DMA1_S0CR) {
        write_control(self, index, value);
    } else if (offset == DMA1_S0FCR) {
        *target = (value & 0x87) | FIFO_EMPTY;
    } else if (!(stream->control & DMA1_S0CR_EN) || swaps) {
        *target = offset == DMA1_S0NDTR ? value & 0xFFFF : value;
        stream->items = offset == DMA1_S0NDTR ? *target : stream->items;
        if (swaps) {
            share_memory(self, stream);
        }
    } else if (value != *target) {
        WARNING(self->board, "dma-while-enabled", 10 * self->place->number + index);
    }
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    DmaStream *const streams = self->state;
    const uint32_t index = (access->offset - DMA1_S0CR) / STREAM_BYTES;
    uint32_t flags = 0;
    for (unsigned place = 0; access->offset < DMA1_LIFCR && place < 4; place++) {
        flags |= streams[access->offset - DMA1_LISR + place].flags << FLAG_SHIFTS[place];
    }
    return index < DMA_STREAMS ? *stream_register(&streams[index], access->offset) : flags;
}

static void on_write(Peripheral *self, const Access *access) {
    const uint32_t index = (access->offset - DMA1_S0CR) / STREAM_BYTES;
    if (index < DMA_STREAMS) {
        write_stream(self, access, index);
    } else if (access->offset >= DMA1_LIFCR && access->offset < DMA1_S0CR) {
        for (unsigned place = 0; place < 4; place++) {
            const unsigned cleared = access->offset - DMA1_LIFCR + place;
            stream_of(self, cleared)->flags &= ~(access->value >> FLAG_SHIFTS[place]);
            drive_line(self, cleared);
        }
    }
}

static void on_reset(Peripheral *self) {
    for (unsigned index = 0; index < DMA_STREAMS; index++) {
        *stream_of(self, index) = (DmaStream){.fifo_control = FIFO_EMPTY | 1};
    }
}

const PeripheralKind dma_kind = {
    .state_bytes = DMA_STREAMS * sizeof(DmaStream),
    .survives_no_clock = true,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
};

#include "board.h"
#include "chip/usart.h"

#define USB_FRAME_SECONDS 0.001
#define USB_PACKET_BYTES 62 /* an FTDI bridge's, less its two of status */

/* Prefers a USART at the host's baud rate, then one that can both send and receive. */
static unsigned fitness(const Board *board, const UsartLine *usart) {
    const unsigned directions = (unsigned)usart->can_send + usart->can_receive;
    const bool fits = framing_rates_agree(&usart->framing, &board->wire.host);
    return directions == 0 ? 0 : directions + (fits ? 2 : 0);
}

void wire_reconnect(Board *board) {
    Wire *const wire = &board->wire;
    unsigned best = 0;
    wire->usart = NULL;
    for (unsigned index = 0; index < board->peripherals.count; index++) {
        Peripheral *const each = &board->peripherals.slots[index].peripheral;
        if (each->place->kind == &usart_kind &&
            (wire->fixed == 0 || wire->fixed == each->place->number) &&
            fitness(board, usart_line(each)) > best) {
            best = fitness(board, usart_line(each));
            wire->usart = each;
            wire->is_matched = framing_agrees(&usart_line(each)->framing, &wire->host);
        }
    }
    if (wire->is_open) {
        wire->frame_cycles = schedule_cycles(board, framing_bits(&wire->host) / wire->host.baud);
    }
}

void far_end_reconnect(Peripheral *usart) {
    wire_reconnect(usart->board);
}

/* A mismatch in what the chip sends is only a warning: that may be a console not meant for us. */
static void report_mismatch(Board *board, bool host_sends) {
    const uint32_t address = board->wire.usart->place->address;
    const Framing *const chip = &usart_line(board->wire.usart)->framing;
    const Framing *const host = &board->wire.host;
    Finding finding = {.rule = "framing-mismatch",
                       .values = {address, chip->data_bits, chip->parity}};
    if (!framing_rates_agree(chip, host)) {
        finding =
            (Finding){.rule = "baud-mismatch",
                      .values = {address, (uint32_t)(chip->baud + 0.5), (uint32_t)host->baud}};
    }
    finding.fatal = host_sends;
    findings_add(board, finding);
}

/* What the other end makes of a frame between the host and the connected USART. */
static Frame carry(Board *board, bool host_sends, uint32_t data) {
    const Framing *const host = &board->wire.host;
    const Framing *const chip = &usart_line(board->wire.usart)->framing;
    if (board->wire.is_matched) {
        return (Frame){.data = data & (BIT(host->data_bits) - 1)};
    }
    report_mismatch(board, host_sends);
    return host_sends ? framing_resample(host, chip, data) : framing_resample(chip, host, data);
}

static void pass_on(Board *board, uint32_t count) {
    Wire *const wire = &board->wire;
    wire->released += count;
    wire->held_for = 0;
    const uint32_t readable = wire->released - wire->to_host.read;
    if (readable >= wire->wanted || readable >= WIRE_BYTES / 2) {
        core_yield(board);
    }
}

static void release(Board *board, unsigned unit);

static void await_usb_frame(Board *board) {
    Wire *const wire = &board->wire;
    const double left = wire->latency - wire->held_for;
    const double seconds = left < USB_FRAME_SECONDS ? left : USB_FRAME_SECONDS;
    wire->held_for += seconds;
    schedule_after_time(board, EVENT_WIRE_RELEASE, schedule_cycles(board, seconds), release, 0);
}

/* Full packets leave in the next USB frame. The rest waits for the adapter's timer. */
static void release(Board *board, unsigned unit) {
    (void)unit;
    Wire *const wire = &board->wire;
    const uint32_t held = wire->to_host.written - wire->released;
    if (wire->held_for >= wire->latency - 1e-9) {
        pass_on(board, held);
    } else if (held >= USB_PACKET_BYTES) {
        pass_on(board, held - held % USB_PACKET_BYTES);
    }
    if (wire->released != wire->to_host.written) {
        await_usb_frame(board);
    }
}

void far_end_receive(Peripheral *usart, uint32_t data) {
    Board *const board = usart->board;
    Wire *const wire = &board->wire;
    if (!wire->is_open || usart != wire->usart) {
        return;
    }
    Ring *const ring = &wire->to_host;
    const Frame frame = carry(board, false, data);
    ring->bytes[ring->written++ % WIRE_BYTES] = (uint8_t)frame.data;
    if (ring->written - ring->read >= WIRE_BYTES / 2) {
        pass_on(board, ring->written - wire->released);
    } else if (!schedule_is_armed(board, EVENT_WIRE_RELEASE)) {
        wire->held_for = 0;
        await_usb_frame(board);
    }
}

static void explain_deafness(Board *board) {
    for (unsigned index = 0; index < board->peripherals.count; index++) {
        Peripheral *const each = &board->peripherals.slots[index].peripheral;
        if (each->place->kind == &usart_kind) {
            usart_explain_deafness(each);
        }
    }
}

static void arrive(Board *board, unsigned unit) {
    (void)unit;
    Wire *const wire = &board->wire;
    Ring *const ring = &wire->to_board;
    const uint8_t byte = ring->bytes[ring->read++ % WIRE_BYTES];
    const bool is_last = ring->read == ring->written;
    if (wire->usart != NULL && usart_line(wire->usart)->can_receive) {
        usart_receive(wire->usart, carry(board, true, byte), is_last);
    } else {
        explain_deafness(board);
    }
    if (!is_last) {
        schedule_after_time(board, EVENT_WIRE_ARRIVAL, board->wire.frame_cycles, arrive, 0);
    }
}

/* The host's side, called from machine.py. `usart` counts from 1, and 0 follows the firmware. */
void wire_open(Board *board, double baud, unsigned data_bits, Parity parity, double stop_bits,
               double latency, unsigned usart) {
    Wire *const wire = &board->wire;
    wire->is_open = true;
    wire->host = (Framing){baud, 0, data_bits, parity, stop_bits};
    wire->latency = latency;
    wire->fixed = usart;
    wire_reconnect(board);
}

void wire_discard_unsent(Board *board) {
    board->wire.to_board.read = board->wire.to_board.written;
    schedule_cancel(board, EVENT_WIRE_ARRIVAL);
}

void wire_close(Board *board) {
    Wire *const wire = &board->wire;
    wire->is_open = false;
    wire->to_host.read = wire->released = wire->to_host.written;
    wire_discard_unsent(board);
}

uint32_t wire_unsent(const Board *board) {
    return board->wire.to_board.written - board->wire.to_board.read;
}

/* Returns how many of the bytes it had room for. */
uint32_t wire_send(Board *board, const uint8_t *bytes, uint32_t count) {
    Ring *const ring = &board->wire.to_board;
    uint32_t taken = 0;
    while (taken < count && wire_unsent(board) < WIRE_BYTES) {
        ring->bytes[ring->written++ % WIRE_BYTES] = bytes[taken++];
    }
    if (taken > 0 && !schedule_is_armed(board, EVENT_WIRE_ARRIVAL)) {
        const double latency = board->wire.latency;
        const double delay = latency < USB_FRAME_SECONDS ? latency : USB_FRAME_SECONDS;
        const uint64_t cycles = schedule_cycles(board, delay) + board->wire.frame_cycles;
        schedule_after_time(board, EVENT_WIRE_ARRIVAL, cycles, arrive, 0);
    }
    return taken;
}

/* `bytes` has room for WIRE_BYTES. */
uint32_t wire_receive(Board *board, uint8_t *bytes) {
    Ring *const ring = &board->wire.to_host;
    uint32_t count = 0;
    while (ring->read != board->wire.released) {
        bytes[count++] = ring->bytes[ring->read++ % WIRE_BYTES];
    }
    return count;
}

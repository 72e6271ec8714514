#include "usart.h"

enum {
    USART1_SR = 0x00,
    USART1_DR = 0x04,
    USART1_BRR = 0x08,
    USART1_CR1 = 0x0C,
    USART1_CR3 = 0x14,
    USART1_GTPR = 0x18,
};

#define USART1_SR_PE BIT(0)
#define USART1_SR_FE BIT(1)
#define USART1_SR_ORE BIT(3)
#define USART1_SR_IDLE BIT(4)
#define USART1_SR_RXNE BIT(5)
#define USART1_SR_TC BIT(6)
#define USART1_SR_TXE BIT(7)
#define USART1_CR1_RXNEIE BIT(5)
#define USART1_CR1_PEIE BIT(8)
#define USART1_CR3_EIE BIT(0)
#define USART1_CR3_DMAR BIT(6)
#define USART1_CR3_DMAT BIT(7)
#define CLEARED_BY_READING (USART1_SR_PE | USART1_SR_FE | USART1_SR_ORE | USART1_SR_IDLE)
#define CR3_UNMODELLED 0x33Eu /* IrDA, half duplex, smart card and flow control */

static bool wants_interrupt(const Usart *usart) {
    const uint32_t control = usart->control[0];
    const uint32_t on_errors = USART1_CR3_EIE | USART1_CR3_DMAR;
    uint32_t enabled = control & 0xF0; /* these four lie in CR1 as their flags do in SR */
    enabled |= control & USART1_CR1_RXNEIE ? USART1_SR_ORE : 0;
    enabled |= control & USART1_CR1_PEIE ? USART1_SR_PE : 0;
    enabled |= (usart->control[2] & on_errors) == on_errors ? USART1_SR_ORE | USART1_SR_FE : 0;
    return usart->status & enabled;
}

static void serve_dma(Peripheral *self, uint32_t enable, uint32_t flag) {
    const Usart *const usart = self->state;
    /* The transmitter has room for two frames. */
    for (unsigned round = 0; round < 2; round++) {
        if (!(usart->control[2] & enable) || !(usart->status & flag) ||
            !peripheral_request_dma(self, flag == USART1_SR_TXE)) {
            return;
        }
    }
}

/* Acts on the flags: the interrupt line, and requests for DMA. */
static void signal_flags(Peripheral *self) {
    Usart *const usart = self->state;
    if (usart->is_serving_dma) {
        return;
    }
    usart->is_serving_dma = true;
    serve_dma(self, USART1_CR3_DMAR, USART1_SR_RXNE);
    serve_dma(self, USART1_CR3_DMAT, USART1_SR_TXE);
    usart->is_serving_dma = false;
    peripheral_set_line(self, 0, wants_interrupt(usart));
}

void usart_receive(Peripheral *self, Frame frame, bool is_last) {
    Usart *const usart = self->state;
    if (usart->status & USART1_SR_RXNE) {
        WARNING(self->board, "overrun", self->place->address, (uint32_t)usart->frame_cycles);
        usart->status |= USART1_SR_ORE;
    } else {
        usart->received = frame.data;
        usart->status |= USART1_SR_RXNE | (frame.framing_error ? USART1_SR_FE : 0) |
                         (frame.parity_error ? USART1_SR_PE : 0);
    }
    if (is_last) {
        peripheral_alarm_in_cycles(self, USART_ALARM_LINE_IDLE, usart->frame_cycles);
    } else {
        peripheral_cancel(self, USART_ALARM_LINE_IDLE);
    }
    signal_flags(self);
}

bool usart_is_streaming(const Peripheral *self, bool sends) {
    const Usart *const usart = self->state;
    if (sends) {
        return usart->line.can_send && (usart->control[2] & USART1_CR3_DMAT) &&
               !(usart->status & USART1_SR_TXE) && !(usart->seen & USART1_SR_TC) &&
               peripheral_awaits(self, USART_ALARM_SENT);
    }
    return usart->line.can_receive && (usart->control[2] & USART1_CR3_DMAR) &&
           !(usart->status & USART1_SR_RXNE) && !(usart->seen & CLEARED_BY_READING) &&
           !peripheral_awaits(self, USART_ALARM_LINE_IDLE);
}

static void start_sending(Peripheral *self) {
    Usart *const usart = self->state;
    const uint32_t needed = USART1_CR1_UE | USART1_CR1_TE;
    if (!(usart->status & USART1_SR_TXE) && (usart->control[0] & needed) == needed &&
        usart->frame_cycles != 0 && !peripheral_awaits(self, USART_ALARM_SENT)) {
        usart->shifting = usart->waiting;
        usart->status |= USART1_SR_TXE;
        peripheral_alarm_in_cycles(self, USART_ALARM_SENT, usart->frame_cycles);
    }
}

static void finish_sending(Peripheral *self) {
    Usart *const usart = self->state;
    if (usart->line.can_send) {
        far_end_receive(self, usart->shifting);
    } else {
        usart_explain_muteness(self);
    }
    usart->status |= usart->status & USART1_SR_TXE ? USART1_SR_TC : 0;
    start_sending(self);
}

static void on_alarm(Peripheral *self, unsigned alarm) {
    if (alarm == USART_ALARM_SENT) {
        finish_sending(self);
    } else {
        ((Usart *)self->state)->status |= USART1_SR_IDLE;
    }
    signal_flags(self);
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    Usart *const usart = self->state;
    switch (access->offset) {
    case USART1_SR:
        usart->seen = usart->status;
        return usart->status;
    case USART1_DR: {
        const uint32_t data = usart->received;
        usart->status &= ~(USART1_SR_RXNE | (usart->seen & CLEARED_BY_READING));
        usart->seen &= ~CLEARED_BY_READING;
        signal_flags(self);
        return data;
    }
    case USART1_BRR:
        return usart->divider;
    default:
        return access->offset <= USART1_GTPR ? usart->control[(access->offset - USART1_CR1) / 4]
                                             : 0;
    }
}

static void write_data(Peripheral *self, Usart *usart, uint32_t value) {
    if (!(usart->status & USART1_SR_TXE)) {
        WARNING(self->board, "tx-overwritten", self->place->address);
    }
    usart->waiting = value & 0x1FF;
    usart->status &= ~(USART1_SR_TXE | (usart->seen & USART1_SR_TC));
    usart->seen &= ~USART1_SR_TC;
}

static void write_setting(Peripheral *self, Usart *usart, const Access *access) {
    uint32_t *const value = access->offset == USART1_BRR
                                ? &usart->divider
                                : &usart->control[(access->offset - USART1_CR1) / 4];
    const uint32_t old = *value;
    *value = merged(old, access) & 0xFFFF;
    if (access->offset == USART1_CR3 && (*value & CR3_UNMODELLED)) {
        WARNING(self->board, "unmodelled-feature", self->place->address + USART1_CR3);
    }
    const bool only_interrupts = access->offset == USART1_CR1 && ((old ^ *value) & ~0x1F0u) == 0;
    if (!only_interrupts && access->offset != USART1_CR3) {
        usart_refresh(self);
        far_end_reconnect(self);
    }
}

static void on_write(Peripheral *self, const Access *access) {
    Usart *const usart = self->state;
    if (access->offset == USART1_SR) {
        usart->status &= ~(~access->value & access->lanes & (USART1_SR_RXNE | USART1_SR_TC));
    } else if (access->offset == USART1_DR) {
        write_data(self, usart, access->value);
    } else if (access->offset <= USART1_GTPR) {
        write_setting(self, usart, access);
    }
    start_sending(self);
    signal_flags(self);
}

static void on_reset(Peripheral *self) {
    *(Usart *)self->state = (Usart){.status = USART1_SR_TXE | USART1_SR_TC};
}

static void on_notice(Peripheral *self, Notice notice) {
    if (notice == NOTICE_DMA_READY) {
        signal_flags(self);
    } else if (notice == NOTICE_CLOCKS_CHANGED || notice == NOTICE_WIRING_CHANGED) {
        usart_refresh(self);
    }
}

const PeripheralKind usart_kind = {
    .state_bytes = sizeof(Usart),
    .alarms = USART_ALARMS,
    .data_offset = USART1_DR,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
    .ring = on_alarm,
    .notice = on_notice,
};

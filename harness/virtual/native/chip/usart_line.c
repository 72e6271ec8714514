/* The framing that a USART's settings and clock give, and whether its pins let it talk. */
#include "usart.h"

#define INTERNAL_OSCILLATOR_ERROR 0.01

enum {
    SIGNAL_RX,
    SIGNAL_TX,
};

const UsartLine *usart_line(const Peripheral *self) {
    return &((const Usart *)self->state)->line;
}

static bool is_on(const Peripheral *self, uint32_t direction) {
    const Usart *const usart = self->state;
    const uint32_t needed = USART1_CR1_UE | direction;
    return (usart->control[0] & needed) == needed && usart->frame_cycles != 0 &&
           peripheral_is_clocked(self);
}

/* From RM0090's tables of the receiver's tolerance, less what the chip's own clock may be off by.
 */
static double tolerance(const Peripheral *self, const Usart *usart) {
    const bool has_fraction = (usart->divider & 0xF) != 0;
    const double receiver = usart->control[0] & USART1_CR1_OVER8 ? (has_fraction ? 0.02 : 0.025)
                                                                 : (has_fraction ? 0.0333 : 0.0375);
    return receiver - (peripheral_clocks(self)->is_internal ? INTERNAL_OSCILLATOR_ERROR : 0);
}

void usart_refresh(Peripheral *self) {
    static const double STOP_BITS[] = {1, 0.5, 2, 1.5};
    Usart *const usart = self->state;
    const uint32_t control = usart->control[0];
    const uint32_t samples = control & USART1_CR1_OVER8 ? 8 : 16;
    const uint32_t whole = usart->divider >> 4;
    const uint32_t bit_cycles =
        whole == 0 ? 0
                   : (samples * whole + usart->divider % samples) * peripheral_bus_divider(self);
    const bool has_parity = control & USART1_CR1_PCE;
    usart->line.framing = (Framing){
        .baud = bit_cycles != 0 ? peripheral_clocks(self)->core_hz / bit_cycles : 0,
        .tolerance = tolerance(self, usart),
        .data_bits = (control & USART1_CR1_M ? 9 : 8) - has_parity,
        .parity = !has_parity               ? PARITY_NONE
                  : control & USART1_CR1_PS ? PARITY_ODD
                                            : PARITY_EVEN,
        .stop_bits = STOP_BITS[FIELD(usart->control[1], 12, 2)],
    };
    usart->frame_cycles = (uint64_t)(bit_cycles * framing_bits(&usart->line.framing));
    usart->line.can_send = is_on(self, USART1_CR1_TE) && peripheral_pin(self, SIGNAL_TX) != NO_PIN;
    usart->line.can_receive =
        is_on(self, USART1_CR1_RE) && peripheral_pin(self, SIGNAL_RX) != NO_PIN;
}

static void report_pin(Peripheral *self, unsigned signal, bool fatal) {
    const PinChoice usual = self->place->pins[signal][0];
    const Finding finding = {
        .rule = signal == SIGNAL_TX ? "tx-pin" : "rx-pin",
        .values = {self->place->address, usual.function, usual.pin},
        .fatal = fatal,
    };
    findings_add(self->board, finding);
}

/* Only a warning, since firmware may be between enabling the USART and setting its pins. */
void usart_explain_deafness(Peripheral *self) {
    if (is_on(self, USART1_CR1_RE) && peripheral_pin(self, SIGNAL_RX) == NO_PIN) {
        report_pin(self, SIGNAL_RX, false);
    }
}

void usart_explain_muteness(Peripheral *self) {
    if (peripheral_pin(self, SIGNAL_TX) == NO_PIN) {
        report_pin(self, SIGNAL_TX, true);
    }
}

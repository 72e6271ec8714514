#include "board.h"
#include "chip/dma.h"

const Clocks *peripheral_clocks(const Peripheral *self) {
    return &self->board->clocks;
}

unsigned peripheral_bus_divider(const Peripheral *self) {
    const unsigned bus = self->place->gate / 32u - GATE_APB1 / 32u;
    return bus < COUNT(self->board->clocks.divider) ? self->board->clocks.divider[bus] : 1;
}

bool peripheral_is_clocked(const Peripheral *self) {
    return peripherals_gate_is_open(self->board, self->place->gate);
}

uint64_t peripheral_cycles(const Peripheral *self) {
    return board_cycles(self->board);
}

static EventId event_of(const Peripheral *self, unsigned alarm) {
    return ((const Slot *)self)->first_event + alarm;
}

static void ring(Board *board, unsigned unit) {
    Peripheral *const self = &board->peripherals.slots[unit / EVENT_COUNT].peripheral;
    self->place->kind->ring(self, unit % EVENT_COUNT);
}

static unsigned unit_of(const Peripheral *self, unsigned alarm) {
    return ((const Slot *)self)->mapping.unit * EVENT_COUNT + alarm;
}

void peripheral_alarm_in_cycles(Peripheral *self, unsigned alarm, uint64_t cycles) {
    schedule_after(self->board, event_of(self, alarm), cycles, ring, unit_of(self, alarm));
}

void peripheral_alarm_in_seconds(Peripheral *self, unsigned alarm, double seconds) {
    schedule_after_time(self->board, event_of(self, alarm), schedule_cycles(self->board, seconds),
                        ring, unit_of(self, alarm));
}

void peripheral_alarm_at(Peripheral *self, unsigned alarm, uint64_t cycle) {
    peripheral_alarm_in_cycles(self, alarm, cycle - schedule_now(self->board));
}

void peripheral_cancel(Peripheral *self, unsigned alarm) {
    schedule_cancel(self->board, event_of(self, alarm));
}

bool peripheral_awaits(const Peripheral *self, unsigned alarm) {
    return schedule_is_armed(self->board, event_of(self, alarm));
}

void peripheral_shows_time(Peripheral *self) {
    idle_disturb(self->board);
}

void peripheral_stands_in(Peripheral *self) {
    WARNING(self->board, "stand-in", self->place->address);
}

void peripheral_may_be_polled(Peripheral *self, uint32_t offset) {
    bus_note_polling(self->board, self->place->address + offset);
}

void peripheral_set_line(Peripheral *self, unsigned line, bool level) {
    Slot *const slot = (Slot *)self;
    const unsigned irq = self->place->irqs[line];
    uint8_t *const asserting = &self->board->peripherals.asserting[irq];
    *asserting += level - FIELD(slot->lines, line, 1);
    slot->lines = (slot->lines & ~BIT(line)) | (uint32_t)level << line;
    nvic_set_line(self->board, irq, *asserting != 0);
}

bool peripheral_request_dma(Peripheral *self, unsigned list) {
    for (const uint8_t *request = self->place->requests[list]; *request != 0; request++) {
        if (dma_serve(self->board->peripherals.dma[(*request >> 6) - 1], *request)) {
            return true;
        }
    }
    return false;
}

uint32_t peripheral_dma_left(const Peripheral *self, unsigned list) {
    uint32_t left = 0;
    for (const uint8_t *request = self->place->requests[list]; *request && !left; request++) {
        left = dma_left(self->board->peripherals.dma[(*request >> 6) - 1], *request);
    }
    return left;
}

uint8_t peripheral_pin(const Peripheral *self, unsigned signal) {
    const PinChoice *choice = self->place->pins[signal];
    while (choice->pin != NO_PIN && self->board->pins.functions[choice->pin] != choice->function) {
        choice++;
    }
    return choice->pin;
}

void peripheral_pull_low(Peripheral *self, unsigned signal, bool is_low) {
    pins_drive(self->board, peripheral_pin(self, signal), DRIVER_CONTROLLER,
               is_low ? DRIVE_LOW : DRIVE_HIGH);
}

void peripheral_report_pin(Peripheral *self, unsigned signal) {
    const PinChoice usual = self->place->pins[signal][0];
    WARNING(self->board, "bus-pin", self->place->address, usual.function, usual.pin);
}

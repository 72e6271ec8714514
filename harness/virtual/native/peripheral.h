/* All that a peripheral sees of the board: its own state, its clock, alarms, interrupt lines, DMA
 * requests, pins and findings.
 *
 * A file in chip/ defines `const PeripheralKind NAME_kind`, and a row in harness/chips places it.
 */
#ifndef VIRTUAL_PERIPHERAL_H
#define VIRTUAL_PERIPHERAL_H

#include "chip_facts.h"
#include "device.h"
#include "findings.h"

/* What has happened elsewhere on the chip. */
typedef enum {
    NOTICE_POWER_ON,           /* before the reset that follows */
    NOTICE_BACKUP_RESET,       /* by RCC_BDCR */
    NOTICE_SUPPLY_CHANGED,     /* the regulator's mode */
    NOTICE_CLOCKS_WILL_CHANGE, /* the old rates still hold */
    NOTICE_CLOCKS_CHANGED,
    NOTICE_WIRING_CHANGED, /* a pin's mode, or a clock's gate */
    NOTICE_DMA_READY,      /* a stream has begun to listen; only to those that have requests */
    NOTICE_LINE_HELD,      /* a fault has seized a line of an I2C bus, or let it go */
} Notice;

typedef struct {
    void *state; /* `state_bytes` of its own, zero at first */
    const Placement *place;
    const ChipFacts *chip;
    Board *board; /* opaque: for findings, and for the functions below */
} Peripheral;

/* The bus calls `read` and `write` only while the clock is on. Any but `read` may be NULL. */
struct PeripheralKind {
    size_t state_bytes;
    unsigned alarms;
    uint32_t data_offset;   /* of the register that DMA serves; 0 if it may serve any */
    bool survives_no_clock; /* working firmware often writes it unclocked, so that only warns */
    uint32_t (*read)(Peripheral *self, const Access *access);
    void (*write)(Peripheral *self, const Access *access);
    void (*reset)(Peripheral *self); /* its alarms are cancelled and its lines low by then */
    void (*ring)(Peripheral *self, unsigned alarm);
    void (*notice)(Peripheral *self, Notice notice);
};

typedef struct {
    double core_hz;
    unsigned divider[2]; /* core cycles to one of APB1 and of APB2 */
    bool is_internal;    /* all derives from the inexact RC oscillator */
} Clocks;

const Clocks *peripheral_clocks(const Peripheral *self);
unsigned peripheral_bus_divider(const Peripheral *self); /* core cycles to one of its own bus */
bool peripheral_is_clocked(const Peripheral *self);
uint64_t peripheral_cycles(const Peripheral *self); /* of the core, since the board was made */

/* Alarms count from 0. Set from within `ring`, one counts from when that alarm was due. */
void peripheral_alarm_in_cycles(Peripheral *self, unsigned alarm, uint64_t cycles);
void peripheral_alarm_in_seconds(Peripheral *self, unsigned alarm, double seconds);
void peripheral_alarm_at(Peripheral *self, unsigned alarm, uint64_t cycle);
void peripheral_cancel(Peripheral *self, unsigned alarm);
bool peripheral_awaits(const Peripheral *self, unsigned alarm);

/* A register was read that changes with no alarm, so a loop that polls it cannot be skipped. */
void peripheral_shows_time(Peripheral *self);

/* The firmware uses it for more than is modelled. That is reported once. */
void peripheral_stands_in(Peripheral *self);

/* A register of a stand-in was read: firmware that goes on so may be waiting in vain. */
void peripheral_may_be_polled(Peripheral *self, uint32_t offset);

/* `line` is a place in its list of interrupts. Several peripherals may share one. */
void peripheral_set_line(Peripheral *self, unsigned line, bool level);

/* Has a listening stream move one item; false if none listens. `list` is a place in `requests`. */
bool peripheral_request_dma(Peripheral *self, unsigned list);

/* How many items that stream has still to move. */
uint32_t peripheral_dma_left(const Peripheral *self, unsigned list);

/* The pin that is set to carry this signal of its, or NO_PIN. */
uint8_t peripheral_pin(const Peripheral *self, unsigned signal);
void peripheral_pull_low(Peripheral *self, unsigned signal, bool is_low);

/* It is at work on a bus, but this signal has no pin. */
void peripheral_report_pin(Peripheral *self, unsigned signal);

#endif

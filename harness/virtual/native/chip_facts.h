/* One chip, as harness/chips describes it. facts.py fills these in, member by member. */
#ifndef VIRTUAL_CHIP_FACTS_H
#define VIRTUAL_CHIP_FACTS_H

#include <stdint.h>

#define PIN(port, number) (16 * ((port) - 'A') + (number))
#define NO_PIN UINT8_MAX

/* A peripheral's request line, in RM0090's numbers. Never 0. */
#define DMA_REQUEST(controller, stream, channel) ((controller) << 6 | (stream) << 3 | (channel))

/* A peripheral's bit in RCC's enable and reset registers: 32 times the register, plus the bit. */
enum {
    GATE_AHB3 = 64,
    GATE_APB1 = 128,
    GATE_APB2 = 160,
    GATE_WORDS = 6,
    GATE_NONE = 255,
};

typedef struct PeripheralKind PeripheralKind;

typedef struct {
    uint8_t pin;
    uint8_t function; /* the alternate function that connects it */
} PinChoice;

/* Where one peripheral is, and what it is wired to. */
typedef struct {
    const PeripheralKind *kind;
    uint32_t address;
    uint32_t bytes;
    uint8_t number; /* as in USART2; port A is 0 */
    uint8_t gate;
    uint8_t width; /* of a counter, in bits */
    uint8_t irqs[8];
    /* To receive, then to send; of a timer, for the update and each channel. Each ends with 0. */
    uint8_t requests[5][4];
    PinChoice pins[4][8]; /* for each of its signals: a list that ends with NO_PIN */
} Placement;

typedef struct {
    uint32_t start;
    uint32_t end;
} Span;

typedef struct {
    uint32_t idcode;
    uint32_t interrupts;
    uint32_t flash_bytes;
    uint32_t sram_bytes;
    uint32_t sram2_bytes;
    uint32_t ccm_bytes;
    uint32_t sectors;
    uint32_t sector_offsets[13]; /* of each sector, and of the end */
    uint32_t core_mhz;
    uint32_t bus_mhz[2];
    uint32_t scale_mhz[4];      /* the fastest core for each value of PWR_CR.VOS */
    uint32_t over_drive_mhz[4]; /* the same with over-drive; zeros if there is none */
    uint32_t lowest_vco_mhz;
    uint32_t reset_scale;       /* PWR_CR.VOS after a reset */
    uint32_t wait_state_mhz[8]; /* the fastest core for each number of wait states */
    Span populated[8];          /* where the chip has something, modelled or not */
    uint32_t peripheral_count;
    const Placement *peripherals;
} ChipFacts;

#endif

/* What is wired to the chip. The sensors themselves are Python, which circuit.py connects. */
#ifndef VIRTUAL_OUTSIDE_H
#define VIRTUAL_OUTSIDE_H

#include "link.h"
#include "pins.h"
#include "traffic.h"

#define TARGET_LIMIT 12
#define WAVE_LIMIT 48
#define BANGED_LIMIT 8
#define TRANSFER_BYTES 0x4000
#define NO_ANSWER (-1)

/* The calls into Python. `begin` and `more` fill the target's `reply`, and give its length. */
typedef struct {
    int32_t (*begin)(uint32_t target, uint32_t first, double now, uint32_t mode, double hz);
    int32_t (*more)(uint32_t target);
    void (*end)(uint32_t target, uint32_t count, double now);
    void (*renew_waves)(double now);
} SensorCalls;

/* A sensor, or one die of it, on a bus. */
typedef struct {
    uint8_t reply[TRANSFER_BYTES]; /* these two come first, for Python */
    uint8_t bytes[TRANSFER_BYTES]; /* of the transfer so far */
    Link link;                     /* with a controller of 0 if only its pins are given */
    uint8_t select;                /* its pin, or its I2C address */
    bool is_selected;
    double deselected;        /* when */
    const Placement *choices; /* of its I2C controller's pins, on which firmware may bang too */
    bool holds[LINE_COUNT];
    uint32_t count;
    uint32_t reply_count;
    uint32_t replied;
    struct {
        bool clock;
        uint8_t mode;
        uint8_t bits;
        uint8_t in;
        uint8_t out;
        double began;
    } banged;
} Target;

/* A pin is not `idle` for `width` from `start`, and so again in each `period`. In seconds. */
typedef struct {
    double start;
    double width;
    double period;
    double until; /* when to ask for the next */
    bool idle;
    bool level;
    uint8_t pin;    /* or NO_PIN for a line of an I2C target, which is held while low */
    uint8_t target; /* in that case */
    Line line;
} Wave;

typedef struct {
    Traffic row;
    uint16_t low[PORT_COUNT]; /* the outputs that may be its select */
} SpiTransfer;

typedef struct {
    Traffic row;
    Target *target;
} I2cTransfer;

typedef enum {
    BANGED_IDLE,
    BANGED_ADDRESS,
    BANGED_WRITING,
    BANGED_READING,
} BangedStage;

/* Two pins that carry I2C, or may. */
typedef struct {
    Link link;
    bool is_known; /* wired, or seen to be a bus */
    bool clock;
    bool data;
    BangedStage stage;
    uint8_t bits;
    uint8_t byte;
    double began;
} BangedI2c;

typedef struct {
    SensorCalls calls;
    double seconds; /* the latest time that a sensor was told */
    uint32_t target_count;
    uint32_t wave_count;
    uint32_t banged_count;
    uint32_t next_guess;
    uint8_t last_fallen; /* the pin that changed last, if it fell */
    Wave waves[WAVE_LIMIT];
    SpiTransfer spi[CONTROLLER_LIMIT + 1];
    I2cTransfer i2c[CONTROLLER_LIMIT + BANGED_LIMIT];
    BangedI2c banged[BANGED_LIMIT];
    TrafficLog traffic;
    Target targets[TARGET_LIMIT];
} Outside;

/* targets.c */
void outside_pull_up(Board *board, uint8_t pin);
double outside_now(Board *board);
bool target_is_on(const Target *target, const Link *link);
bool target_begin(Board *board, Target *target, const Link *link, uint8_t first);
uint8_t target_reply(Board *board, Target *target);
void target_note(Target *target, uint8_t byte);
void target_end(Board *board, Target *target);

/* spi_bus.c and i2c_bits.c: pins of this port have changed. */
void spi_bus_watch(Board *board, unsigned port, uint16_t rose);
void i2c_bits_watch(Board *board, unsigned port, uint16_t rose, uint16_t fell);

/* spi_bus.c: logs the transfers that no select has ended. */
void spi_bus_flush(Board *board);

/* i2c_bits.c: these pins are a bus. */
void i2c_bits_listen(Board *board, uint8_t clock, uint8_t data);

/* i2c_bus.c */
void i2c_bus_hold(Board *board, Target *target, Line line, bool is_held);

#endif

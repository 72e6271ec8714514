/* Peripherals that do just enough for start-up code to get past them, with nothing attached. Their
 * registers read back what is written, but for the bits that a table names. They never interrupt.
 */
#include "peripheral.h"

#include <string.h>

enum {
    CAN1_MCR = 0x000,
    CAN1_MSR = 0x004,
    CAN1_TSR = 0x008,
    CAN1_RF0R = 0x00C,
    CAN1_TI0R = 0x180,
    RNG_SR = 0x04,
    RNG_DR = 0x08,
    RTC_DR = 0x04,
    RTC_ISR = 0x0C,
    RTC_PRER = 0x10,
    SDIO_CMD = 0x0C,
    SDIO_STA = 0x34,
    SDIO_ICR = 0x38,
};

enum {
    GOTGINT = 0x4,
    GUSBCFG = 0xC,
    GRSTCTL = 0x10,
    GINTSTS = 0x14,
    HPRT = 0x440
};
enum {
    DSTS = 0x808,
    DIEPCTL = 0x900,
    DIEPINT = 0x908,
    DTXFSTS = 0x918,
    DOEPCTL = 0xB00
};
enum {
    DOEPINT = 0xB08,
    ENDPOINTS = 6,
    ENDPOINT_BYTES = 0x20
};

#define CAN1_MCR_INRQ BIT(0)
#define CAN1_MCR_SLEEP BIT(1)
#define CAN1_MCR_RESET BIT(15)
#define RTC_ISR_INITS BIT(4)
#define RTC_ISR_INITF BIT(6)
#define RTC_ISR_INIT BIT(7)
#define SDIO_CMD_CPSMEN BIT(10)
#define SDIO_STA_CTIMEOUT BIT(2)
#define SDIO_STA_CMDSENT BIT(7)
#define ALL UINT32_MAX
#define REGISTER(offset) registers[(offset) / 4]

typedef struct {
    uint32_t offset;
    uint32_t initial;
    uint32_t fixed; /* the bits that always read as they do initially */
    unsigned more;  /* further registers of the kind */
    unsigned stride;
} Quirk;

typedef struct {
    PeripheralKind kind;                                 /* first, so that one leads to the other */
    void (*react)(uint32_t *registers, uint32_t offset); /* after any access */
    Quirk quirks[12];
    bool is_a_part; /* of another, which is the one to be reported */
} StandIn;

static const StandIn *stand_in_of(const Peripheral *self) {
    return (const StandIn *)self->place->kind;
}

static void fix_bits(Peripheral *self, bool resets) {
    uint32_t *const registers = self->state;
    for (const Quirk *quirk = stand_in_of(self)->quirks; quirk->initial | quirk->fixed; quirk++) {
        const uint32_t fixed = resets ? ALL : quirk->fixed;
        for (unsigned index = 0; index <= quirk->more; index++) {
            uint32_t *const value = &REGISTER(quirk->offset + index * quirk->stride);
            *value = (*value & ~fixed) | (quirk->initial & fixed);
        }
    }
}

static void react(Peripheral *self, uint32_t offset) {
    if (stand_in_of(self)->react != NULL) {
        stand_in_of(self)->react(self->state, offset);
    }
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    const uint32_t *const registers = self->state;
    if (access->offset >= self->place->kind->state_bytes) {
        return 0;
    }
    if (stand_in_of(self)->react != NULL) {
        peripheral_may_be_polled(self, access->offset);
    }
    react(self, ALL);
    return REGISTER(access->offset);
}

static void on_write(Peripheral *self, const Access *access) {
    uint32_t *const registers = self->state;
    if (!stand_in_of(self)->is_a_part) {
        peripheral_stands_in(self);
    }
    if (access->offset < self->place->kind->state_bytes) {
        REGISTER(access->offset) = merged(REGISTER(access->offset), access);
        fix_bits(self, false);
        react(self, access->offset);
    }
}

static void on_reset(Peripheral *self) {
    memset(self->state, 0, self->place->kind->state_bytes);
    fix_bits(self, true);
}

static void reset_backup_domain(Peripheral *self, Notice notice) {
    if (notice == NOTICE_POWER_ON || notice == NOTICE_BACKUP_RESET) {
        on_reset(self);
    }
}

#define KIND(bytes, ...)                                                                           \
    {.state_bytes = bytes,                                                                         \
     .survives_no_clock = true,                                                                    \
     .read = on_read,                                                                              \
     .write = on_write,                                                                            \
     __VA_ARGS__}

/* It changes mode at once. Each frame is sent and acknowledged at once, and none comes in. */
static void react_as_can(uint32_t *registers, uint32_t offset) {
    (void)offset;
    const uint32_t asked = REGISTER(CAN1_MCR);
    REGISTER(CAN1_MSR) = 0xC00 | (asked & CAN1_MCR_INRQ ? CAN1_MCR_INRQ : asked & CAN1_MCR_SLEEP);
}

const StandIn can_kind = {
    KIND(0x400, .reset = on_reset),
    .react = react_as_can,
    .quirks =
        {
            {CAN1_MCR, 0x10002, .fixed = CAN1_MCR_RESET},
            {CAN1_TSR, 0x1C030303, .fixed = ALL},
            {CAN1_RF0R, 0, ALL, 1, 4},
            {CAN1_TI0R, 0, 1, 2, 0x10},
        },
};

/* Resets and flushes are over at once, and the cable is out. It is a host if forced to be. */
static void react_as_usb(uint32_t *registers, uint32_t offset) {
    (void)offset;
    REGISTER(GINTSTS) = FIELD(REGISTER(GUSBCFG), 29, 1);
}

const StandIn usb_kind = {
    KIND(0x1000, .reset = on_reset),
    .react = react_as_usb,
    .quirks =
        {
            {GOTGINT, .fixed = ALL},
            {GUSBCFG, .initial = 0xA40},
            {GRSTCTL, BIT(31), .fixed = BIT(31) | 0x3F},
            {HPRT, .fixed = 0x2F},
            {DSTS, 7, .fixed = ALL},
            {DIEPCTL, 0, 0x7C000000, ENDPOINTS, ENDPOINT_BYTES},
            {DIEPINT, 0xC2, ALL, ENDPOINTS, ENDPOINT_BYTES},
            {DTXFSTS, 0x200, ALL, ENDPOINTS, ENDPOINT_BYTES},
            {DOEPCTL, 0, 0x7C000000, ENDPOINTS, ENDPOINT_BYTES},
            {DOEPINT, 2, ALL, ENDPOINTS, ENDPOINT_BYTES},
        },
};

/* There is no card, so a command that wants a response times out. */
static void react_as_sdio(uint32_t *registers, uint32_t offset) {
    const uint32_t command = REGISTER(SDIO_CMD);
    if (offset == SDIO_CMD && (command & SDIO_CMD_CPSMEN)) {
        REGISTER(SDIO_STA) |= FIELD(command, 6, 1) ? SDIO_STA_CTIMEOUT : SDIO_STA_CMDSENT;
    }
    REGISTER(SDIO_STA) &= ~REGISTER(SDIO_ICR);
    REGISTER(SDIO_ICR) = 0;
}

const StandIn sdio_kind = {KIND(0x100, .reset = on_reset), .react = react_as_sdio};

/* The calendar stands still. It and the backup registers outlast a reset. */
static void react_as_rtc(uint32_t *registers, uint32_t offset) {
    (void)offset;
    const bool initialises = REGISTER(RTC_ISR) & RTC_ISR_INIT;
    REGISTER(RTC_ISR) = 0x27 | (initialises ? RTC_ISR_INIT | RTC_ISR_INITF : 0) |
                        (FIELD(REGISTER(RTC_DR), 16, 8) != 0 ? RTC_ISR_INITS : 0);
}

const StandIn rtc_kind = {
    KIND(0xA0, .notice = reset_backup_domain),
    .react = react_as_rtc,
    .quirks = {{RTC_DR, .initial = 0x2101}, {RTC_PRER, .initial = 0x7F00FF}},
};

static void reset_at_power_on(Peripheral *self, Notice notice) {
    if (notice == NOTICE_POWER_ON) {
        on_reset(self);
    }
}

const StandIn backup_ram_kind = {.kind = KIND(0x1000, .notice = reset_at_power_on)};

/* A display or memory on the FSMC: writes are lost, and reads give zeros. */
const StandIn external_kind = {.kind = KIND(0, .reset = NULL)};

/* What the ADCs have in common: settings that change nothing here. */
const StandIn adc_common_kind = {.kind = KIND(0xC, .reset = on_reset), .is_a_part = true};

/* The same numbers each time, so that a failure can be repeated. */
static void react_as_rng(uint32_t *registers, uint32_t offset) {
    (void)offset;
    REGISTER(RNG_DR) = REGISTER(RNG_DR) * 0x2C9277B5u + 0xAC564B05u;
}

const StandIn rng_kind = {KIND(0xC, .reset = on_reset), .react = react_as_rng,
                          .quirks = {{RNG_SR, 1, .fixed = ALL}}};

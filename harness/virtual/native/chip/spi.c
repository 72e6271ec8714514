/* SPI as a master. A frame takes its time on the wire, and is exchanged as it ends. */
#include "link.h"
#include "peripheral.h"

enum {
    SPI1_CR1 = 0x00,
    SPI1_CR2 = 0x04,
    SPI1_SR = 0x08,
    SPI1_DR = 0x0C,
    SPI1_CRCPR = 0x10,
    SPI1_I2SCFGR = 0x1C,
    SPI1_I2SPR = 0x20,
};

enum {
    SIGNAL_SCK,
    SIGNAL_MISO,
    SIGNAL_MOSI,
    SIGNAL_NSS,
};

#define SPI1_CR1_MSTR BIT(2)
#define SPI1_CR1_SPE BIT(6)
#define SPI1_CR1_LSBFIRST BIT(7)
#define SPI1_CR1_SSI BIT(8)
#define SPI1_CR1_SSM BIT(9)
#define SPI1_CR1_RXONLY BIT(10)
#define SPI1_CR1_DFF BIT(11)
#define SPI1_CR1_CRCEN BIT(13)
#define SPI1_CR1_BIDIOE BIT(14)
#define SPI1_CR1_BIDIMODE BIT(15)
#define SPI1_CR2_RXDMAEN BIT(0)
#define SPI1_CR2_TXDMAEN BIT(1)
#define SPI1_CR2_SSOE BIT(2)
#define SPI1_CR2_ERRIE BIT(5)
#define SPI1_CR2_RXNEIE BIT(6)
#define SPI1_CR2_TXEIE BIT(7)
#define SPI1_SR_RXNE BIT(0)
#define SPI1_SR_TXE BIT(1)
#define SPI1_SR_MODF BIT(5)
#define SPI1_SR_OVR BIT(6)
#define SPI1_SR_BSY BIT(7)
#define SPI1_I2SCFGR_I2SE BIT(10)
#define RUNNING (SPI1_CR1_MSTR | SPI1_CR1_SPE)
#define REGISTER(spi, offset) ((spi)->registers[(offset) / 4])

typedef struct {
    uint16_t registers[SPI1_I2SPR / 4 + 1]; /* DR holds what was received */
    uint16_t waiting;
    uint16_t shifting;
    bool clears_overrun; /* DR has been read, and SR is next */
    bool is_serving_dma;
    Link link;
} Spi;

static bool only_receives(uint32_t control) {
    return control & SPI1_CR1_BIDIMODE ? !(control & SPI1_CR1_BIDIOE) : control & SPI1_CR1_RXONLY;
}

static void find_pins(Peripheral *self) {
    Spi *const spi = self->state;
    const uint32_t control = REGISTER(spi, SPI1_CR1);
    spi->link.controller = self->place->number;
    spi->link.clock = peripheral_pin(self, SIGNAL_SCK);
    spi->link.data = peripheral_pin(self, SIGNAL_MOSI);
    spi->link.input = peripheral_pin(self, control & SPI1_CR1_BIDIMODE ? SIGNAL_MOSI : SIGNAL_MISO);
    peripheral_pull_low(self, SIGNAL_NSS,
                        (control & RUNNING) == RUNNING &&
                            (REGISTER(spi, SPI1_CR2) & SPI1_CR2_SSOE));
}

static void start_frame(Peripheral *self) {
    Spi *const spi = self->state;
    const uint32_t control = REGISTER(spi, SPI1_CR1);
    uint16_t *const status = &REGISTER(spi, SPI1_SR);
    if ((control & RUNNING) != RUNNING || (*status & SPI1_SR_BSY) ||
        ((*status & SPI1_SR_TXE) && !only_receives(control))) {
        return;
    }
    const unsigned bit_cycles = peripheral_bus_divider(self) * (2u << FIELD(control, 3, 3));
    spi->link.hz = peripheral_clocks(self)->core_hz / bit_cycles;
    spi->link.mode = control & 3;
    spi->shifting = only_receives(control) ? 0xFFFF : spi->waiting;
    *status |= SPI1_SR_TXE | SPI1_SR_BSY;
    peripheral_alarm_in_cycles(self, 0, bit_cycles * (control & SPI1_CR1_DFF ? 16 : 8));
}

/* Acts on the flags: requests for DMA, the next frame, and the interrupt line. */
static void signal_flags(Peripheral *self) {
    Spi *const spi = self->state;
    const uint32_t enables = REGISTER(spi, SPI1_CR2);
    const uint16_t *const status = &REGISTER(spi, SPI1_SR);
    start_frame(self);
    if (spi->is_serving_dma) {
        return;
    }
    spi->is_serving_dma = true;
    if ((enables & SPI1_CR2_RXDMAEN) && (*status & SPI1_SR_RXNE)) {
        peripheral_request_dma(self, false);
    }
    for (unsigned room = 2; room > 0 && (enables & SPI1_CR2_TXDMAEN) && (*status & SPI1_SR_TXE);
         room--) {
        peripheral_request_dma(self, true);
    }
    spi->is_serving_dma = false;
    const uint32_t enabled =
        FIELD(enables, 6, 2) | (enables & SPI1_CR2_ERRIE ? SPI1_SR_OVR | SPI1_SR_MODF : 0);
    peripheral_set_line(self, 0, *status & enabled);
}

static uint16_t exchange(Peripheral *self, uint16_t frame) {
    const Spi *const spi = self->state;
    const uint32_t control = REGISTER(spi, SPI1_CR1);
    const unsigned bits = control & SPI1_CR1_DFF ? 16 : 8;
    const bool is_reversed = control & SPI1_CR1_LSBFIRST;
    uint16_t received = 0;
    frame = is_reversed ? __builtin_bitreverse16(frame) >> (16 - bits) : frame;
    for (unsigned left = bits; left > 0; left -= 8) {
        const uint8_t byte = (uint8_t)(frame >> (left - 8));
        received = (uint16_t)(received << 8 | spi_bus_exchange(self->board, &spi->link, byte));
    }
    return is_reversed ? __builtin_bitreverse16(received) >> (16 - bits) : received;
}

static void end_frame(Peripheral *self, unsigned alarm) {
    (void)alarm;
    Spi *const spi = self->state;
    uint16_t *const status = &REGISTER(spi, SPI1_SR);
    const uint32_t sends_only = SPI1_CR1_BIDIMODE | SPI1_CR1_BIDIOE;
    if (spi->link.clock == NO_PIN || spi->link.data == NO_PIN) {
        peripheral_report_pin(self, spi->link.clock == NO_PIN ? SIGNAL_SCK : SIGNAL_MOSI);
    }
    const uint16_t received = exchange(self, spi->shifting);
    *status &= ~SPI1_SR_BSY;
    if (*status & (SPI1_SR_RXNE | SPI1_SR_OVR)) {
        *status |= SPI1_SR_OVR;
    }
    if (!(*status & SPI1_SR_RXNE) && (REGISTER(spi, SPI1_CR1) & sends_only) != sends_only) {
        REGISTER(spi, SPI1_DR) = received;
        *status |= SPI1_SR_RXNE;
    }
    signal_flags(self);
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    Spi *const spi = self->state;
    uint16_t *const status = &REGISTER(spi, SPI1_SR);
    const uint32_t value = access->offset <= SPI1_I2SPR ? REGISTER(spi, access->offset) : 0;
    if (access->offset == SPI1_DR) {
        spi->clears_overrun = *status & SPI1_SR_OVR;
        *status &= ~SPI1_SR_RXNE;
        signal_flags(self);
    } else if (access->offset == SPI1_SR && spi->clears_overrun) {
        spi->clears_overrun = false;
        *status &= ~SPI1_SR_OVR;
        signal_flags(self);
    }
    return value;
}

static void check_mode(Peripheral *self) {
    Spi *const spi = self->state;
    const uint32_t control = REGISTER(spi, SPI1_CR1);
    REGISTER(spi, SPI1_SR) &= ~SPI1_SR_MODF;
    if ((control & (RUNNING | SPI1_CR1_SSM | SPI1_CR1_SSI)) == (RUNNING | SPI1_CR1_SSM) &&
        !(REGISTER(spi, SPI1_CR2) & SPI1_CR2_SSOE)) {
        WARNING(self->board, "spi-mode-fault", self->place->address);
        REGISTER(spi, SPI1_CR1) &= ~RUNNING;
        REGISTER(spi, SPI1_SR) |= SPI1_SR_MODF;
    } else if ((control & SPI1_CR1_CRCEN) || (control & RUNNING) == SPI1_CR1_SPE) {
        WARNING(self->board, "unmodelled-feature", self->place->address + SPI1_CR1);
    }
}

static void on_write(Peripheral *self, const Access *access) {
    Spi *const spi = self->state;
    const uint32_t offset = access->offset;
    if (offset == SPI1_DR) {
        spi->waiting = (uint16_t)access->value;
        REGISTER(spi, SPI1_SR) &= ~SPI1_SR_TXE;
    } else if (offset != SPI1_SR && offset <= SPI1_I2SPR) {
        REGISTER(spi, offset) = (uint16_t)merged(REGISTER(spi, offset), access);
        if (offset == SPI1_CR1) {
            check_mode(self);
        } else if (offset == SPI1_I2SCFGR && (access->value & SPI1_I2SCFGR_I2SE)) {
            WARNING(self->board, "unmodelled-feature", self->place->address + offset);
        }
        find_pins(self);
    }
    signal_flags(self);
}

static void on_reset(Peripheral *self) {
    *(Spi *)self->state = (Spi){.registers = {[SPI1_SR / 4] = SPI1_SR_TXE, [SPI1_CRCPR / 4] = 7}};
    find_pins(self);
}

static void on_notice(Peripheral *self, Notice notice) {
    if (notice == NOTICE_DMA_READY) {
        signal_flags(self);
    } else if (notice == NOTICE_WIRING_CHANGED) {
        find_pins(self);
    }
}

const PeripheralKind spi_kind = {
    .state_bytes = sizeof(Spi),
    .alarms = 1,
    .data_offset = SPI1_DR,
    .survives_no_clock = true,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
    .ring = end_frame,
    .notice = on_notice,
};

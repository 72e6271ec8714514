/* A stand-in for an ADC. Each pin is at half the supply of 3.3 V, and the die at 25 degrees. As the
 * values never change, a sequence that repeats by itself does so only once a millisecond. */
#include "peripheral.h"

enum {
    ADC1_SR = 0x00,
    ADC1_CR1 = 0x04,
    ADC1_CR2 = 0x08,
    ADC1_SQR1 = 0x2C,
    ADC1_SQR3 = 0x34,
    ADC1_JSQR = 0x38,
    ADC1_JDR1 = 0x3C,
    ADC1_DR = 0x4C,
};

#define ADC1_SR_EOC BIT(1)
#define ADC1_SR_JEOC BIT(2)
#define ADC1_SR_JSTRT BIT(3)
#define ADC1_SR_STRT BIT(4)
#define ADC1_CR1_EOCIE BIT(5)
#define ADC1_CR1_JEOCIE BIT(7)
#define ADC1_CR1_SCAN BIT(8)
#define ADC1_CR1_DISCEN BIT(11)
#define ADC1_CR2_ADON BIT(0)
#define ADC1_CR2_CONT BIT(1)
#define ADC1_CR2_DMA BIT(8)
#define ADC1_CR2_EOCS BIT(10)
#define ADC1_CR2_ALIGN BIT(11)
#define ADC1_CR2_JSWSTART BIT(22)
#define ADC1_CR2_SWSTART BIT(30)
#define CONVERSION_SECONDS 5e-6
#define REPETITION_SECONDS 1e-3
#define REGISTER(adc, offset) ((adc)->registers[(offset) / 4])

typedef struct {
    uint32_t registers[ADC1_DR / 4 + 1];
    unsigned rank;
} Adc;

/* Channel 16 is the thermometer, or 18 on the newer chips; 17 is the reference of 1.21 V. */
static uint32_t reading(const Adc *adc, unsigned channel) {
    const uint32_t counts = channel == 17 ? 1502 : channel >= 16 ? 943 : 2048;
    return REGISTER(adc, ADC1_CR2) & ADC1_CR2_ALIGN
               ? counts << 4
               : counts >> 2 * FIELD(REGISTER(adc, ADC1_CR1), 24, 2);
}

static void drive_line(Peripheral *self) {
    const Adc *const adc = self->state;
    const uint32_t control = REGISTER(adc, ADC1_CR1);
    const uint32_t enabled = (control & ADC1_CR1_EOCIE ? ADC1_SR_EOC : 0) |
                             (control & ADC1_CR1_JEOCIE ? ADC1_SR_JEOC : 0);
    peripheral_set_line(self, 0, REGISTER(adc, ADC1_SR) & enabled);
}

static bool repeats(const Adc *adc) {
    return (REGISTER(adc, ADC1_CR2) & ADC1_CR2_CONT) || FIELD(REGISTER(adc, ADC1_CR2), 28, 2) != 0;
}

static void convert(Peripheral *self, unsigned alarm) {
    Adc *const adc = self->state;
    const uint32_t control = REGISTER(adc, ADC1_CR1);
    const unsigned last = control & ADC1_CR1_SCAN ? FIELD(REGISTER(adc, ADC1_SQR1), 20, 4) : 0;
    const uint32_t ranks = REGISTER(adc, ADC1_SQR3 - adc->rank / 6 * 4);
    REGISTER(adc, ADC1_DR) = reading(adc, FIELD(ranks, 5 * (adc->rank % 6), 5));
    adc->rank = adc->rank < last ? adc->rank + 1 : 0;
    const bool pauses = adc->rank == 0 || (control & ADC1_CR1_DISCEN);
    REGISTER(adc, ADC1_SR) |= pauses || (REGISTER(adc, ADC1_CR2) & ADC1_CR2_EOCS) ? ADC1_SR_EOC : 0;
    if (REGISTER(adc, ADC1_CR2) & ADC1_CR2_DMA) {
        peripheral_request_dma(self, false);
    }
    if (!pauses || repeats(adc)) {
        peripheral_alarm_in_seconds(self, alarm, pauses ? REPETITION_SECONDS : CONVERSION_SECONDS);
    }
    drive_line(self);
}

/* The injected sequence ends with the fourth place in JSQR. */
static void convert_injected(Adc *adc) {
    const unsigned last = FIELD(REGISTER(adc, ADC1_JSQR), 20, 2);
    for (unsigned rank = 0; rank <= last; rank++) {
        REGISTER(adc, ADC1_JDR1 + 4 * rank) =
            reading(adc, FIELD(REGISTER(adc, ADC1_JSQR), 5 * (3 - last + rank), 5));
    }
    REGISTER(adc, ADC1_SR) |= ADC1_SR_JEOC | ADC1_SR_JSTRT;
}

static void write_control(Peripheral *self, uint32_t value) {
    Adc *const adc = self->state;
    REGISTER(adc, ADC1_CR2) = value & ~(ADC1_CR2_SWSTART | ADC1_CR2_JSWSTART);
    if (!(value & ADC1_CR2_ADON)) {
        adc->rank = 0;
        peripheral_cancel(self, 0);
        return;
    }
    peripheral_stands_in(self);
    if (value & ADC1_CR2_JSWSTART) {
        convert_injected(adc);
    }
    if ((value & ADC1_CR2_SWSTART) || (FIELD(value, 28, 2) != 0 && !peripheral_awaits(self, 0))) {
        REGISTER(adc, ADC1_SR) |= ADC1_SR_STRT;
        peripheral_alarm_in_seconds(self, 0, CONVERSION_SECONDS);
    }
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    Adc *const adc = self->state;
    if (access->offset == ADC1_DR) {
        REGISTER(adc, ADC1_SR) &= ~ADC1_SR_EOC;
        drive_line(self);
    }
    return access->offset <= ADC1_DR ? REGISTER(adc, access->offset) : 0;
}

static void on_write(Peripheral *self, const Access *access) {
    Adc *const adc = self->state;
    if (access->offset == ADC1_SR) {
        REGISTER(adc, ADC1_SR) &= merged(UINT32_MAX, access);
    } else if (access->offset == ADC1_CR2) {
        write_control(self, merged(REGISTER(adc, ADC1_CR2), access));
    } else if (access->offset < ADC1_JDR1) {
        REGISTER(adc, access->offset) = merged(REGISTER(adc, access->offset), access);
    }
    drive_line(self);
}

static void on_reset(Peripheral *self) {
    *(Adc *)self->state = (Adc){0};
}

const PeripheralKind adc_kind = {
    .state_bytes = sizeof(Adc),
    .alarms = 1,
    .data_offset = ADC1_DR,
    .survives_no_clock = true,
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
    .ring = convert,
};

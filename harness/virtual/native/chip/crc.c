/* The CRC unit: CRC-32/MPEG-2, a word at a time. */
#include "peripheral.h"

enum {
    CRC_DR = 0x0,
    CRC_CR = 0x8,
};

#define POLYNOMIAL 0x04C11DB7u

typedef struct {
    uint32_t value;
    uint32_t remainders[256];
} Crc;

/* What each value of the top byte leaves behind as it is shifted out. */
static void tabulate(Crc *crc) {
    for (uint32_t byte = 0; byte < COUNT(crc->remainders); byte++) {
        uint32_t remainder = byte << 24;
        for (unsigned bit = 0; bit < 8; bit++) {
            remainder = remainder << 1 ^ (remainder >> 31) * POLYNOMIAL;
        }
        crc->remainders[byte] = remainder;
    }
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    Crc *const crc = self->state;
    return access->offset == CRC_DR ? crc->value : 0;
}

static void on_reset(Peripheral *self) {
    Crc *const crc = self->state;
    crc->value = UINT32_MAX;
    tabulate(crc);
}

static void on_write(Peripheral *self, const Access *access) {
    Crc *const crc = self->state;
    if (access->offset == CRC_DR) {
        uint32_t value = crc->value ^ access->value;
        for (unsigned byte = 0; byte < 4; byte++) {
            value = value << 8 ^ crc->remainders[value >> 24];
        }
        crc->value = value;
    } else if (access->offset == CRC_CR && (access->value & 1)) {
        crc->value = UINT32_MAX;
    }
}

const PeripheralKind crc_kind = {
    .state_bytes = sizeof(Crc),
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
};

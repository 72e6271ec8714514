/* What the factory wrote: the unique ID, the flash's size, and the option bytes as they are now. */
#include "system.h"

#include <string.h>

#define UID_OFFSET 0x210
#define FLASH_SIZE_OFFSET 0x220
#define REFERENCE_OFFSET 0x228
#define THERMOMETER_OFFSET 0x22C

/* The one-time-programmable bytes before the signature are blank. The ADC's calibration, of the
 * reference and of the thermometer at 30 and 110 degrees, is the data sheet's typical one. */
static uint32_t read_signature(Peripheral *self, const Access *access) {
    const Signals *const signals = system_signals(self);
    uint32_t value = UINT32_MAX;
    if (access->offset < UID_OFFSET) {
        peripheral_stands_in(self);
    } else if (access->offset - UID_OFFSET < sizeof signals->uid) {
        memcpy(&value, &signals->uid[access->offset - UID_OFFSET], sizeof value);
    } else if (access->offset == FLASH_SIZE_OFFSET) {
        value = (self->chip->flash_bytes / 1024) << 16 | 0xFFFF;
    } else if (access->offset == REFERENCE_OFFSET) {
        value = 1502 << 16 | 0xFFFF;
    } else if (access->offset == THERMOMETER_OFFSET) {
        value = 1207 << 16 | 959;
    }
    return value;
}

/* Each half of the options is stored beside its complement. */
static uint32_t read_option_bytes(Peripheral *self, const Access *access) {
    const uint32_t options = system_signals(self)->options | 0xF0000013u;
    const uint32_t half = (access->offset & 8 ? options >> 16 : options) & 0xFFFF;
    return access->offset < 16 ? half | ~half << 16 : UINT32_MAX;
}

const PeripheralKind signature_kind = {.read = read_signature};
const PeripheralKind option_bytes_kind = {.read = read_option_bytes};

/* The place of a peripheral that only larger chips of the family have. */
#include "peripheral.h"

static uint32_t on_read(Peripheral *self, const Access *access) {
    (void)self;
    (void)access;
    return 0;
}

static void on_write(Peripheral *self, const Access *access) {
    VIOLATION(self->board, "absent-peripheral", self->place->address,
              self->place->address + access->offset);
}

const PeripheralKind absent_kind = {.read = on_read, .write = on_write};

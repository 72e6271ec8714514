/* The flash controller: wait states, erasing, programming and the option bytes. */
#ifndef VIRTUAL_FLASH_H
#define VIRTUAL_FLASH_H

#include "peripheral.h"

extern const PeripheralKind flash_kind;

/* Erased, and with the factory's option bytes. */
void flash_manufacture(Peripheral *self);
void flash_program(Peripheral *self, uint32_t address, unsigned size, uint32_t value);

#endif

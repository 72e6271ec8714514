/* The chip's CRC unit, which takes a quarter of the instructions of a table. */
#ifndef STM32F405_CRC_H
#define STM32F405_CRC_H

#include <stddef.h>
#include <stdint.h>

void crc_start(void);

/* CRC-32 as in zlib. */
uint32_t crc_of_words(const uint32_t *words, size_t count);

#endif

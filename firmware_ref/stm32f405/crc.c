#include "crc.h"

#include "clock.h"
#include "registers.h"

/* The unit takes the top bit first, where zlib takes the bottom one. */
static inline uint32_t reverse_bits(uint32_t word) {
    __asm__("rbit %0, %0" : "+r"(word));
    return word;
}

void crc_start(void) {
    clock_enable(&RCC_AHB1ENR, RCC_AHB1ENR_CRCEN);
}

uint32_t crc_of_words(const uint32_t *words, size_t count) {
    CRC_CR = CRC_CR_RESET;
    while (CRC_DR != UINT32_MAX) { /* so that no word is written while the reset is under way */
    }
#pragma GCC unroll 8
    while (count-- > 0) {
        CRC_DR = reverse_bits(*words++);
    }
    return ~reverse_bits(CRC_DR);
}

/* Every byte on the wire passes through these loops, so they work a word at a time. */
#include "hil_frame.h"

#include <stdbool.h>

#define CRC_POLYNOMIAL 0xEDB88320u /* CRC-32 as in Ethernet and zlib */
#define LONGEST_RUN 254

static uint32_t crc_table[256];
static uint32_t (*crc32_of_words)(const uint32_t *words, size_t count);

/* Compilers turn these two into one unaligned access. */
static inline uint32_t load_word(const uint8_t *bytes) {
    return (uint32_t)bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 |
           (uint32_t)bytes[3] << 24;
}

static inline void store_word(uint8_t *bytes, uint32_t word) {
    bytes[0] = (uint8_t)word;
    bytes[1] = (uint8_t)(word >> 8);
    bytes[2] = (uint8_t)(word >> 16);
    bytes[3] = (uint8_t)(word >> 24);
}

/* Not 0 if any of the four bytes is. */
static inline uint32_t zero_bytes(uint32_t word) {
#ifdef __ARM_FEATURE_SIMD32
    __asm__("uqsub8 %0, %1, %0" : "+r"(word) : "r"(0x01010101u)); /* 1 - byte, or else 0 */
    return word;
#else
    return (word - 0x01010101u) & ~word & 0x80808080u;
#endif
}

static inline uint32_t crc_step(uint32_t crc) {
    return crc_table[crc & 0xFF] ^ (crc >> 8);
}

static uint32_t crc32_by_table(const uint32_t *words, size_t count) {
    uint32_t crc = UINT32_MAX;
    while (count-- > 0) {
        crc = crc_step(crc_step(crc_step(crc_step(crc ^ *words++))));
    }
    return ~crc;
}

static uint32_t crc32(const HilMessage *message, size_t size) {
    uint32_t crc = ~crc32_of_words((const uint32_t *)message, size / 4);
    for (size_t index = size - size % 4; index < size; index++) {
        crc = crc_step(crc ^ ((const uint8_t *)message)[index]);
    }
    return ~crc;
}

static inline size_t smaller(size_t first, size_t second) {
    return first < second ? first : second;
}

/* Returns zero_bytes of the word. */
static inline uint32_t copy_word(uint8_t *to, const uint8_t *from) {
    const uint32_t word = load_word(from);
    store_word(to, word);
    return zero_bytes(word);
}

/* Copies up to `count` bytes, and returns how many of them come before the first zero. */
static size_t copy_until_zero(uint8_t *to, const uint8_t *from, size_t count) {
    size_t left = count;
    while (left >= 16 && !(copy_word(to, from) | copy_word(to + 4, from + 4) |
                           copy_word(to + 8, from + 8) | copy_word(to + 12, from + 12))) {
        left -= 16, to += 16, from += 16;
    }
    while (left >= 4 && !copy_word(to, from)) {
        left -= 4, to += 4, from += 4;
    }
    for (; left > 0 && *from != 0; left--) {
        *to++ = *from++;
    }
    return count - left;
}

void hil_copy(uint8_t *to, const uint8_t *from, size_t count) {
    for (; count >= 16; count -= 16, to += 16, from += 16) {
        store_word(to, load_word(from));
        store_word(to + 4, load_word(from + 4));
        store_word(to + 8, load_word(from + 8));
        store_word(to + 12, load_word(from + 12));
    }
    for (; count > 0; count--) {
        *to++ = *from++;
    }
}

void hil_frame_prepare(uint32_t (*fast_crc32)(const uint32_t *words, size_t count)) {
    crc32_of_words = fast_crc32 ? fast_crc32 : crc32_by_table;
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int bit = 0; bit < 8; bit++) {
            crc = (crc >> 1) ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
        }
        crc_table[byte] = crc;
    }
}

/* Each COBS code is the distance to the next, and takes the place of a zero. */
static inline uint8_t *replace_if_zero(uint8_t *code, uint8_t *place, uint32_t byte) {
    if (byte != 0) {
        return code;
    }
    *code = (uint8_t)(place - code);
    return place;
}

/* Copies bytes that cannot complete a longest run, and returns the place of the newest code. */
static uint8_t *stuff(uint8_t *code, uint8_t *to, const uint8_t *from, size_t count) {
    for (; count >= 4; count -= 4, to += 4, from += 4) {
        const uint32_t word = load_word(from);
        store_word(to, word);
        if (zero_bytes(word)) {
            for (unsigned index = 0; index < 4; index++) {
                code = replace_if_zero(code, to + index, word & 0xFFu << 8 * index);
            }
        }
    }
    for (; count > 0; count--, to++) {
        *to = *from++;
        code = replace_if_zero(code, to, *to);
    }
    return code;
}

size_t hil_frame_encode(HilMessage *message, size_t body_size, uint8_t frame[HIL_MAX_FRAME_BYTES]) {
    const uint8_t *from = (const uint8_t *)message;
    size_t left = HIL_HEADER_BYTES + body_size;
    store_word(message->body.bytes + body_size, crc32(message, left));
    left += HIL_CRC_BYTES;

    uint8_t *code = frame;
    uint8_t *to = frame + 1;
    while (left > 0) {
        if (to - code > LONGEST_RUN) {
            *code = LONGEST_RUN + 1;
            code = to++;
        }
        const size_t count = smaller(left, LONGEST_RUN + 1 - (size_t)(to - code));
        code = stuff(code, to, from, count);
        to += count;
        from += count;
        left -= count;
    }
    *code = (uint8_t)(to - code);
    *to++ = 0;
    return (size_t)(to - frame);
}

/* Turns each COBS code back into a zero, or takes it out if it follows a longest run. Returns the
 * size of what is left, or 0 if the codes do not lead to the end. */
static size_t unstuff(uint8_t code, uint8_t *bytes, size_t size) {
    size_t index = code - 1u;
    while (index < size) {
        const bool follows_longest_run = code > LONGEST_RUN;
        code = bytes[index];
        if (follows_longest_run) {
            hil_copy(bytes + index, bytes + index + 1, --size - index);
        } else {
            bytes[index++] = 0;
        }
        index += code - 1u;
    }
    return index == size ? size : 0;
}

/* The size of the message's body, or -1 if the frame was damaged. */
static int end_frame(HilReceiver *receiver) {
    const size_t size = unstuff(receiver->first_code, receiver->stuffed, receiver->size);
    const bool fits = size >= HIL_HEADER_BYTES + HIL_CRC_BYTES && size <= HIL_MAX_MESSAGE_BYTES &&
                      receiver->size < sizeof receiver->stuffed;
    receiver->first_code = 0;
    receiver->size = 0;

    const size_t covered = size - HIL_CRC_BYTES;
    const bool is_intact =
        fits && crc32(&receiver->message, covered) == load_word(receiver->stuffed + covered);
    return is_intact ? (int)(covered - HIL_HEADER_BYTES) : -1;
}

int hil_frame_decode(HilReceiver *receiver, const uint8_t **bytes, const uint8_t *end) {
    const uint8_t *from = *bytes;
    int body_size = -1;
    while (from < end && body_size < 0) {
        const size_t room = sizeof receiver->stuffed - receiver->size;
        if (receiver->first_code == 0) {
            receiver->first_code = *from++;
        } else if (*from == 0) {
            body_size = end_frame(receiver);
            from++;
        } else if (room == 0) { /* too long to be a frame */
            from++;
        } else {
            const size_t count = copy_until_zero(receiver->stuffed + receiver->size, from,
                                                 smaller(room, (size_t)(end - from)));
            receiver->size += count;
            from += count;
        }
    }
    *bytes = from;
    return body_size;
}

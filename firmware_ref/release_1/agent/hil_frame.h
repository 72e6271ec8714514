/* Framing: a message and its CRC-32, COBS-encoded and ended by a zero byte. */
#ifndef HIL_FRAME_H
#define HIL_FRAME_H

#include <stddef.h>
#include <stdint.h>

#define HIL_MAX_BODY_WORDS 80
#define HIL_HEADER_BYTES 8
#define HIL_CRC_BYTES 4
#define HIL_MAX_MESSAGE_BYTES (HIL_HEADER_BYTES + 4 * HIL_MAX_BODY_WORDS + HIL_CRC_BYTES)
#define HIL_MAX_FRAME_BYTES (HIL_MAX_MESSAGE_BYTES + HIL_MAX_MESSAGE_BYTES / 254 + 2)

/* Little-endian, and aligned so that floats can be used where they lie. */
typedef struct {
    uint32_t kind_and_sequence; /* the kind in the low byte */
    uint32_t token;
    union {
        uint8_t bytes[4 * HIL_MAX_BODY_WORDS + HIL_CRC_BYTES];
        uint32_t words[HIL_MAX_BODY_WORDS];
        float floats[HIL_MAX_BODY_WORDS];
    } body;
} HilMessage;

/* Gathers a frame and decodes it where it lies. All zeros is a receiver between two frames. */
typedef struct {
    union {
        HilMessage message;
        uint8_t stuffed[HIL_MAX_FRAME_BYTES - 1]; /* the frame after its first byte */
    };
    uint8_t first_code;
    size_t size; /* of `stuffed`, which no frame fills */
} HilReceiver;

/* Call once before anything else. `fast_crc32` is as in HilConfig, and may be null. */
void hil_frame_prepare(uint32_t (*fast_crc32)(const uint32_t *words, size_t count));

/* Appends the CRC to the message, writes the frame and returns its size. */
size_t hil_frame_encode(HilMessage *message, size_t body_size, uint8_t frame[HIL_MAX_FRAME_BYTES]);

/* Consumes bytes, moving `*bytes` on, until the receiver holds an intact message, and returns the
 * size of its body; or until `end`, and returns -1. Damaged frames are dropped. */
int hil_frame_decode(HilReceiver *receiver, const uint8_t **bytes, const uint8_t *end);

/* Copies upwards through memory, so `to` may overlap the bytes at a higher `from`. */
void hil_copy(uint8_t *to, const uint8_t *from, size_t count);

#endif

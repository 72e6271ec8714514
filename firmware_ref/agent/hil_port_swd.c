#include "hil_port_swd.h"

#include "hil_protocol.h"

/* The size of each buffer. 0 leaves this way in out. */
#ifndef HIL_SWD_BYTES
#define HIL_SWD_BYTES ((HIL_KEPT_REPLIES < 6 ? HIL_KEPT_REPLIES : 6) * (HIL_MAX_FRAME_BYTES + 1))
#endif

#if HIL_SWD_BYTES > 0 && defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'

_Static_assert(HIL_SWD_BYTES >= HIL_MAX_FRAME_BYTES && HIL_SWD_BYTES < 4096 &&
                   HIL_SWD_BYTES % 4 == 0,
               "HIL_SWD_BYTES is 0, or a multiple of 4 from 336 to 4092");

#define DCRDR (*(volatile uint32_t *)0xE000EDF8u)
#define WHERE 0x48494C3Fu
#define BUSY 0x48494CB7u
#define GO 0xA5u
#define DONE 0x5Au
#define OFFSET(word, shift) ((word) >> (shift) & 0xFFFu)

static _Alignas(4) uint8_t requests[HIL_SWD_BYTES], replies[HIL_SWD_BYTES];
static uint32_t reply_bytes;
static bool has_host;

static const struct {
    char mark[16];
    const uint8_t *requests;
    const uint8_t *replies;
    uint32_t bytes;
} layout = {"imu-hil probe\xA5\x5A", requests, replies, HIL_SWD_BYTES};

static void hand_over(uint32_t word) {
    __asm__ volatile("dsb" ::: "memory");
    DCRDR = word;
    has_host = true;
}

void hil_swd_start(void) {
    if (DCRDR == BUSY) {
        DCRDR = 0;
    }
}

bool hil_swd_take_turn(const uint8_t **next, const uint8_t **end) {
    const uint32_t word = DCRDR;
    if (word == WHERE) {
        hand_over((uint32_t)&layout);
    }
    if ((word & 0xFF) != GO || OFFSET(word, 8) > OFFSET(word, 20) ||
        OFFSET(word, 20) > HIL_SWD_BYTES) {
        return false;
    }
    hand_over(BUSY);
    *next = requests + OFFSET(word, 8);
    *end = requests + OFFSET(word, 20);
    reply_bytes = 0;
    return true;
}

bool hil_swd_write(const uint8_t *bytes, size_t count) {
    hil_copy(replies + reply_bytes, bytes, count);
    reply_bytes += count;
    return reply_bytes + HIL_MAX_FRAME_BYTES <= HIL_SWD_BYTES;
}

void hil_swd_end_turn(const uint8_t *next) {
    hand_over(DONE | (uint32_t)(next - requests) << 8 | reply_bytes << 20);
}

bool hil_swd_awaits_host(void) {
    has_host = has_host && DCRDR != 0;
    return has_host;
}

/* For firmware that has no UART to offer. */
__attribute__((weak)) size_t hil_port_read(uint8_t *bytes, size_t capacity) {
    (void)bytes, (void)capacity;
    return 0;
}

__attribute__((weak)) void hil_port_write(const uint8_t *bytes, size_t count) {
    (void)bytes, (void)count;
}

#else

void hil_swd_start(void) {
}

bool hil_swd_take_turn(const uint8_t **next, const uint8_t **end) {
    *next = *end = NULL;
    return false;
}

bool hil_swd_write(const uint8_t *bytes, size_t count) {
    (void)bytes, (void)count;
    return false;
}

void hil_swd_end_turn(const uint8_t *next) {
    (void)next;
}

bool hil_swd_awaits_host(void) {
    return false;
}

#endif

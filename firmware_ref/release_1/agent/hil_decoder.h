/* Raw mode: samples arrive as a sensor's registers and pass through the firmware's own decoder. */
#ifndef HIL_DECODER_H
#define HIL_DECODER_H

#include "hil_filter.h"

#ifdef __cplusplus
extern "C" {
#endif

#define HIL_MAX_REGISTER_BYTES 36

typedef struct {
    const char *name; /* the register format, such as "icm20948" */
    uint8_t size;     /* register bytes in one sample */
    /* Fills in gyr (rad/s), acc (m/s^2) and mag (uT). The sample comes zeroed but for its dt.
     * The call is not timed. */
    void (*decode)(const uint8_t *registers, HilSample *sample);
} HilDecoder;

#ifdef __cplusplus
}
#endif

#endif

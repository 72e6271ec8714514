/* What the firmware did on its buses: one row for each kind of transfer, with the first of them. */
#ifndef VIRTUAL_TRAFFIC_H
#define VIRTUAL_TRAFFIC_H

#include "link.h"

#define TRAFFIC_ROWS 1024
#define TRAFFIC_BYTES 8

/* As traffic.py declares it. */
typedef struct {
    Link link;
    double first_seconds;
    uint32_t count; /* 0 while no transfer is under way */
    uint8_t select; /* its pin, or the I2C address */
    bool reads;
    bool is_answered;
    uint8_t length;
    uint8_t sent[TRAFFIC_BYTES];
    uint8_t received[TRAFFIC_BYTES];
} Traffic;

typedef struct {
    uint32_t count;
    Traffic rows[TRAFFIC_ROWS];
    uint64_t keys[TRAFFIC_ROWS];
    uint16_t hashed[2 * TRAFFIC_ROWS]; /* a row's number plus 1 */
} TrafficLog;

void traffic_open(Board *board, Traffic *row, const Link *link);
void traffic_note(Traffic *row, uint8_t sent, uint8_t received);
void traffic_close(Board *board, Traffic *row);

#endif

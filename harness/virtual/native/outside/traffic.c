#include "board.h"

#include <string.h>

void traffic_open(Board *board, Traffic *row, const Link *link) {
    *row = (Traffic){*link, outside_now(board), .count = 1, .select = NO_PIN};
}

void traffic_note(Traffic *row, uint8_t sent, uint8_t received) {
    if (row->length < TRAFFIC_BYTES) {
        row->sent[row->length] = sent;
        row->received[row->length++] = received;
    }
}

/* A bit-banged clock varies, so it does not tell transfers apart. */
static uint64_t key_of(const Traffic *row) {
    const Link *const link = &row->link;
    const bool is_banged = link->controller >= CONTROLLER_LIMIT;
    const uint64_t bus = is_banged ? (uint64_t)link->clock << 8 | link->data
                                   : (uint64_t)(link->hz / 100) << 16 | link->controller;
    const unsigned flags =
        link->mode << 4 | link->is_i2c << 3 | is_banged << 2 | row->reads << 1 | row->is_answered;
    return bus << 24 | flags << 16 | row->select << 8 | row->sent[0];
}

void traffic_close(Board *board, Traffic *row) {
    TrafficLog *const log = &board->outside.traffic;
    if (row->count == 0) {
        return;
    }
    const uint64_t key = key_of(row);
    size_t place = (key * 0x9E3779B97F4A7C15u >> 40) % COUNT(log->hashed);
    while (log->hashed[place] != 0 && log->keys[log->hashed[place] - 1] != key) {
        place = (place + 1) % COUNT(log->hashed);
    }
    if (log->hashed[place] != 0) {
        log->rows[log->hashed[place] - 1].count++;
    } else if (log->count < TRAFFIC_ROWS) {
        log->keys[log->count] = key;
        log->rows[log->count] = *row;
        log->hashed[place] = (uint16_t)++log->count;
    }
    row->count = 0;
}

const TrafficLog *traffic_of(Board *board) {
    spi_bus_flush(board);
    return &board->outside.traffic;
}

void traffic_clear(Board *board) {
    memset(&board->outside.traffic, 0, sizeof board->outside.traffic);
}

/* The accelerator's two caches, and what is asked of them. */
#ifndef TIMING_CACHES_H
#define TIMING_CACHES_H

#include "line_cache.h"

/* For one instruction: enough for a VLDM of 255 words, and for the fetches around it. */
#define MOST_LOOKUPS 320

typedef struct {
    uint32_t first_data_line; /* that of the present instruction's lowest address */
    LineCache *data;          /* one of the two below, as FLASH_ACR has it */
    LineCache code;
    LineCache data_cache;
    LineCache data_buffer;
} Caches;

typedef struct {
    LineCacheMark code;
    LineCacheMark data;
} CachesMark;

/* A point to rewind to, within LINE_CACHE_SPARE_USES look-ups of the last caches_make_room. */
static inline CachesMark caches_mark(const Caches *caches) {
    return (CachesMark){caches->code.mark, caches->data->mark};
}

static inline void caches_rewind(Caches *caches, CachesMark mark) {
    line_cache_rewind(&caches->code, mark.code);
    line_cache_rewind(caches->data, mark.data);
}

static inline void caches_make_room(Caches *caches) {
    line_cache_make_room(&caches->code);
    line_cache_make_room(caches->data);
}

/* One of an instruction's look-ups, whose lines of data count from `first_data_line`. */
static inline uint8_t caches_look_up(Caches *caches, Lookup lookup) {
    LineCache *const cache = lookup.is_data ? caches->data : &caches->code;
    const uint32_t line = lookup.line + (lookup.is_data ? caches->first_data_line : 0);
    return line_cache_use(cache, &cache->mark, line % FLASH_LINES, !lookup.is_data);
}

/* Make an instruction's look-ups if they all get the answers that they hold, and else none. */
static inline bool caches_repeat(Caches *caches, const Lookup *lookups, uint32_t count) {
    const CachesMark mark = caches_mark(caches);
    for (const Lookup *lookup = lookups; lookup < lookups + count; lookup++) {
        if (caches_look_up(caches, *lookup) != lookup->answer) {
            caches_rewind(caches, mark);
            return false;
        }
    }
    return true;
}

#endif

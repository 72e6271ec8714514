/* A fully associative cache of flash lines that evicts the least recently used. It keeps a log of
 * its uses, so that those made on a wrong guess can be taken back. */
#ifndef TIMING_LINE_CACHE_H
#define TIMING_LINE_CACHE_H

#include "timing.h"

#define FLASH_LINE_BYTES 16u
#define FLASH_LINES (TIMING_FLASH_BYTES / FLASH_LINE_BYTES)
#define NO_LINE (FLASH_LINES + 1)
#define LINE_CACHE_MOST_LINES 64
#define LINE_CACHE_LOG 4096
#define LINE_CACHE_SPARE_USES 1024 /* that fit in the log after line_cache_make_room */

enum {
    LINE_IS_CACHED = 1,
    NEXT_LINE_IS_CACHED = 2, /* for code only */
};

typedef struct {
    uint16_t line;
    bool is_data;
    uint8_t answer;
} Lookup;

/* Places in the log. The lines that are held are those last used at `oldest` or later. */
typedef struct {
    uint32_t next;
    uint32_t oldest;
    uint64_t vacancies;
} LineCacheMark;

typedef struct {
    LineCacheMark mark;
    LineCacheMark before; /* the last line_cache_repeat */
    struct {
        uint16_t line;
        uint16_t earlier_use;
    } log[LINE_CACHE_LOG];
    uint16_t last_use[FLASH_LINES + 1]; /* 0 for never */
} LineCache;

/* Empty the cache and its log, and give it room for so many lines. */
void line_cache_reset(LineCache *cache, unsigned capacity);

/* Take back every use since the cache's mark was this. */
void line_cache_rewind(LineCache *cache, LineCacheMark mark);

/* Begin the log afresh with the lines that are held. Earlier marks become void. */
void line_cache_shorten_log(LineCache *cache);

static inline void line_cache_make_room(LineCache *cache) {
    if (__builtin_expect(cache->mark.next > LINE_CACHE_LOG - LINE_CACHE_SPARE_USES, false)) {
        line_cache_shorten_log(cache);
    }
}

static inline uint32_t flash_line(uint32_t address) {
    return address / FLASH_LINE_BYTES % FLASH_LINES;
}

static inline bool line_cache_is_last_use(const LineCache *cache, uint32_t place) {
    return cache->last_use[cache->log[place].line] == place;
}

/* Make `line` the most recently used, bringing it in if need be. Answers whether it was there, and
 * optionally whether the next is. `mark` is the cache's own, or a copy that will replace it. */
static inline uint8_t line_cache_use(LineCache *cache, LineCacheMark *mark, uint32_t line,
                                     bool asks_for_next) {
    const uint32_t place = mark->next++;
    const uint32_t earlier_use = cache->last_use[line];
    const bool held = earlier_use >= mark->oldest;
    cache->log[place].line = line;
    cache->log[place].earlier_use = earlier_use;
    cache->last_use[line] = place;
    if (!held && mark->vacancies > 0) {
        mark->vacancies--;
    } else if (!held) {
        while (!line_cache_is_last_use(cache, mark->oldest++)) {
        }
    }
    const bool holds_next = asks_for_next && cache->last_use[line + 1] >= mark->oldest;
    return held * LINE_IS_CACHED | holds_next * NEXT_LINE_IS_CACHED;
}

/* Make these look-ups, and say whether all got the answers that they hold. */
static inline bool line_cache_repeat(LineCache *cache, const Lookup *lookups, uint32_t count,
                                     bool asks_for_next) {
    line_cache_make_room(cache);
    LineCacheMark mark = cache->mark;
    cache->before.next = mark.next; /* one wide copy would wait for the last narrow stores */
    __asm__ volatile("" ::: "memory");
    cache->before.oldest = mark.oldest;
    cache->before.vacancies = mark.vacancies;
    uint8_t differences = 0;
    for (const Lookup *lookup = lookups; lookup < lookups + count; lookup++) {
        differences |= line_cache_use(cache, &mark, lookup->line, asks_for_next) ^ lookup->answer;
    }
    cache->mark = mark;
    return !differences;
}

#endif

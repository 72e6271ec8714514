#include "line_cache.h"

void line_cache_reset(LineCache *cache, unsigned capacity) {
    for (uint32_t place = cache->mark.next; place-- > 1;) {
        cache->last_use[cache->log[place].line] = 0;
    }
    cache->mark = (LineCacheMark){.next = 1, .oldest = 1, .vacancies = capacity};
}

void line_cache_rewind(LineCache *cache, LineCacheMark mark) {
    for (uint32_t place = cache->mark.next; place-- > mark.next;) {
        cache->last_use[cache->log[place].line] = cache->log[place].earlier_use;
    }
    cache->mark = mark;
}

void line_cache_shorten_log(LineCache *cache) {
    const LineCacheMark mark = cache->mark;
    uint16_t held[LINE_CACHE_MOST_LINES];
    unsigned count = 0;
    for (uint32_t place = mark.oldest; place < mark.next; place++) {
        if (line_cache_is_last_use(cache, place)) {
            held[count++] = cache->log[place].line;
        }
    }
    line_cache_reset(cache, count + mark.vacancies);
    for (unsigned index = 0; index < count; index++) {
        line_cache_use(cache, &cache->mark, held[index], false);
    }
}

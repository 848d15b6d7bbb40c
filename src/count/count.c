#include "count/count.h"

/* Others may have brought a count well back under the limit, and it is then still exact. */
static bool should_stick(uint64_t word)
{
    /* A hot count is recalled long before this, unless membarrier has failed. */
    if (arc_word_is_hot(word))
        return arc_word_shared_count(word) > 3 << 27;
    return arc_word_count(word) >= ARC_COUNT_LIMIT / 2;
}

/* A hot object's local counts no longer matter then; hot/tables.c. */
static uint64_t stuck_form(uint64_t word)
{
    uint64_t flags = (uint32_t)word & ~(arc_word_is_hot(word) ? ARC_WORD_INDEX : 0);
    return ARC_COUNT_STUCK * ARC_WORD_ONE | flags;
}

void arc_count_stick(arc_header *header)
{
    uint64_t word = arc_word_peek(header);
    while (should_stick(word) &&
           !atomic_compare_exchange_weak_explicit(&header->word, &word, stuck_form(word),
                                                  memory_order_relaxed, memory_order_relaxed))
        continue;
}

bool arc_count_stick_early(arc_header *header)
{
    uint64_t word = arc_word_peek(header);
    while (!arc_word_is_stuck(word)) {
        if (atomic_compare_exchange_weak_explicit(&header->word, &word, stuck_form(word),
                                                  memory_order_relaxed, memory_order_relaxed)) {
            /* Like a retain, it outlasts the caller's hold, and a running trial must hear of it. */
            arc_count_touch(header, word);
            return true;
        }
    }
    return false;
}

void arc_count_note_increment(const void *object, uint64_t old_word)
{
    arc_header *header = arc_header_of(object);
    if (should_stick(old_word) && old_word & ARC_WORD_AT_LIMIT)
        arc_count_stick(header);
    arc_count_touch(header, old_word);
}

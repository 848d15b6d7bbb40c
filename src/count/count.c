#include "count/count.h"

void arc_count_stick(arc_header *header)
{
    uint64_t word = arc_word_peek(header);
    /* Others may have brought the count back under the limit, and it is then still exact. */
    while ((word & (ARC_WORD_AT_LIMIT | ARC_WORD_AT_LIMIT >> 1)) &&
           !atomic_compare_exchange_weak_explicit(
               &header->word, &word, ARC_COUNT_STUCK << ARC_WORD_COUNT_SHIFT | (uint32_t)word,
               memory_order_relaxed, memory_order_relaxed))
        continue;
}

void *arc_count_note_increment(const void *object, uint64_t old_word)
{
    arc_header *header = arc_header_of(object);
    if (old_word & ARC_WORD_AT_LIMIT)
        arc_count_stick(header);
    arc_count_touch(header, old_word);
    return arc_object_of(header);
}

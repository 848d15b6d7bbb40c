/*
 * The count word of a dead object. All its forms have DEAD set, and keep WEAK.
 *
 *     waiting to be destroyed    | address of the next in the dead list            | flags |
 *     in its destructor          | 0                      | count | 0              | flags |
 *     DESTROYED                  | next address, high part | count | its low part  | flags |
 *
 * A destructor may lend its object to code that retains and releases it, and so may the destructors
 * of what it owned, while it waits under them in the dead list. So the last two forms leave room
 * for a count, which starts far from zero and must be back there when the memory is freed.
 */
#ifndef ARC_COUNT_DEAD_H
#define ARC_COUNT_DEAD_H

#include "count/count.h"

enum {
    ARC_DEAD_COUNT_BITS = 15 - ARC_ADDRESS_TAG_BITS,
    ARC_DEAD_COUNT = 1 << (ARC_DEAD_COUNT_BITS - 2)
};

static inline bool arc_word_is_destroyed(uint64_t word)
{
    return word & ARC_WORD_DEAD && word & ARC_WORD_DESTROYED;
}

/* How many more retains than releases there have been since the destructor began. */
static inline int arc_dead_references(uint64_t word)
{
    return (int)(arc_word_count(word) % (1 << ARC_DEAD_COUNT_BITS)) - ARC_DEAD_COUNT;
}

static inline uint64_t arc_destroyed_link(const arc_header *next)
{
    uint64_t address = (uintptr_t)next;
    uint64_t high = (uint16_t)(address >> 32) | address >> 56 << 16;
    return high << (32 + ARC_DEAD_COUNT_BITS) | (uint32_t)address;
}

/* For one that is not DESTROYED. */
static inline arc_header *arc_plain_link(uint64_t word)
{
    return (arc_header *)(word & ~ARC_WORD_LINK_FLAGS);
}

static inline arc_header *arc_dead_next(const arc_header *header)
{
    uint64_t word = arc_word_peek(header);
    if (!(word & ARC_WORD_DESTROYED))
        return arc_plain_link(word);
    uint64_t high = word >> (32 + ARC_DEAD_COUNT_BITS);
    return arc_plain_link(high >> 16 << 56 | (uint64_t)(uint16_t)high << 32 | (uint32_t)word);
}

static inline void arc_dead_write(arc_header *header, uint64_t word)
{
    /*
     * Release: pairs with arc_count_try_increment(), as the decrement that this overwrites did. A
     * weak load that finds the object dead then also finds this thread's frame open.
     */
    atomic_store_explicit(&header->word, word | ARC_WORD_DEAD, memory_order_release);
}

static inline void arc_dead_relink(arc_header *header, const arc_header *next)
{
    uint64_t word = arc_word_peek(header);
    if (word & ARC_WORD_DESTROYED)
        atomic_fetch_add_explicit(
            &header->word, arc_destroyed_link(next) - arc_destroyed_link(arc_dead_next(header)),
            memory_order_relaxed);
    else
        arc_dead_write(header, (uintptr_t)next | (word & ARC_WORD_LINK_FLAGS));
}

#endif

/* The two words by which readers and settlers know of each other; hazard/readers.c. */
#ifndef ARC_HAZARD_EPOCH_H
#define ARC_HAZARD_EPOCH_H

#include "thread/registry.h"
#include "thread/thread.h"

/* The epoch is a serial number, never 0, above these two bits. */
enum arc_epoch_bits {
    ARC_EPOCH_FENCED = 1,  /* readers use full fences */
    ARC_EPOCH_WATCHED = 2, /* a borrow must tell the collector */
    ARC_EPOCH_STEP = 4,
};

/* On a cache line of its own, since every borrow reads it. */
extern ARC_HIDDEN struct arc_epoch_line {
    _Alignas(ARC_CACHE_LINE) _Atomic uint64_t word;
} arc_epoch;

static inline bool arc_epoch_is_fenced(void)
{
    return atomic_load_explicit(&arc_epoch.word, memory_order_relaxed) & ARC_EPOCH_FENCED;
}

/* The group's records that may hold hazards, a bit each. */
static inline uint32_t arc_listed_readers(const arc_group *group)
{
    /*
     * Acquire: pairs with the releases that unlist, so a missing reader's accesses are over.
     * Sequentially consistent: after a store in a cell, it then pairs with arc_reader_fence().
     */
    return (uint32_t)atomic_load_explicit(&group->readers, memory_order_seq_cst);
}

static inline uint32_t arc_own_bit(const arc_group *group)
{
    const arc_record *own = arc_self.record;
    return own && own->group == group ? UINT32_C(1) << own->index : 0;
}

static inline uint32_t arc_other_readers(const arc_group *group)
{
    return arc_listed_readers(group) & ~arc_own_bit(group);
}

#endif

/*
 * From each object that has ARC_WORD_WEAK to its weak control block; see weak/control.h.
 *
 * The control blocks are themselves the entries, chained from the buckets of a sharded hash table.
 * So an entry costs the table only its share of a bucket, and adding one cannot fail. The table
 * owns a reference to each. A shard's lock guards its chains, and the setting of ARC_WORD_WEAK.
 */
#ifndef ARC_OBJECT_SIDE_TABLE_H
#define ARC_OBJECT_SIDE_TABLE_H

#include "heap/table.h"
#include "object/hidden.h"

enum arc_control_flag {
    ARC_CONTROL_CLEARED = 1,  /* weak loads find NULL; the address stays, as the table's key */
    ARC_CONTROL_REPLACES = 2, /* the target has had another, which the collector cleared */
    ARC_CONTROL_FLAGS = 3
};

typedef struct arc_control {
    _Atomic uintptr_t target; /* and flags, complemented so that a leak checker sees no pointer */
    struct arc_control *next; /* in its bucket */
} arc_control;

enum {
    ARC_SIDE_INLINE_BUCKETS = 4
};

typedef struct arc_side_shard {
    _Alignas(ARC_CACHE_LINE) arc_control **allocated; /* NULL while the inline buckets serve */
    size_t count;
    unsigned doublings;
    arc_control *inline_buckets[ARC_SIDE_INLINE_BUCKETS];
} arc_side_shard;

extern ARC_HIDDEN arc_side_shard arc_side_table[ARC_SHARDS];

/* The target's address and the flags. */
static inline uintptr_t arc_control_peek(const arc_control *control)
{
    return ~atomic_load_explicit(&control->target, memory_order_relaxed);
}

static inline void *arc_control_key(const arc_control *control)
{
    return (void *)(arc_control_peek(control) & ~(uintptr_t)ARC_CONTROL_FLAGS);
}

static inline size_t arc_side_buckets(unsigned doublings)
{
    return (size_t)ARC_SIDE_INLINE_BUCKETS << doublings;
}

static inline arc_side_shard *arc_side_lock(const void *object)
{
    arc_side_shard *shard = &arc_side_table[arc_address_key(object) >> (64 - ARC_SHARD_BITS)];
    arc_lock(arc_lock_of(shard));
    return shard;
}

static inline void arc_side_unlock(const arc_side_shard *shard)
{
    arc_unlock(arc_lock_of(shard));
}

static inline arc_control **arc_side_bucket(arc_side_shard *shard, const void *object)
{
    arc_control **buckets = shard->allocated ? shard->allocated : shard->inline_buckets;
    return &buckets[arc_address_key(object) & (arc_side_buckets(shard->doublings) - 1)];
}

/* The link to the control block of an object that has ARC_WORD_WEAK. */
static inline arc_control **arc_side_find(arc_side_shard *shard, const void *object)
{
    arc_control **link = arc_side_bucket(shard, object);
    while (arc_control_key(*link) != object)
        link = &(*link)->next;
    return link;
}

static inline void arc_side_link(arc_control **link, arc_control *control)
{
    control->next = *link;
    *link = control;
}

static inline arc_control *arc_side_unlink(arc_control **link)
{
    arc_control *control = *link;
    *link = control->next;
    control->next = NULL; /* or a leak checker would follow it */
    return control;
}

/* Unlocks the shard and fits its buckets to its count, if there is memory. Preserves errno. */
void arc_side_unlock_and_resize(arc_side_shard *shard);

/* Adds the control block of an object that has none, and unlocks the shard. */
static inline void arc_side_add_and_unlock(arc_side_shard *shard, const void *object,
                                           arc_control *control)
{
    arc_side_link(arc_side_bucket(shard, object), control);
    atomic_fetch_or_explicit(&arc_header_of(object)->word, ARC_WORD_WEAK, memory_order_relaxed);
    if (ARC_UNLIKELY(++shard->count > arc_side_buckets(shard->doublings) / 2 * 3))
        arc_side_unlock_and_resize(shard);
    else
        arc_side_unlock(shard);
}

/* Removes a retired object's entry, and leaves its memory to the control block. Needs a frame. */
void arc_side_table_hand_over(arc_header *target);

#endif

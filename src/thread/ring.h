/* The ring buffer that holds a release queue: its owner pushes, and any thread may take. */
#ifndef ARC_THREAD_RING_H
#define ARC_THREAD_RING_H

#include "thread/record.h"

enum {
    ARC_RING_TAKE = 128 /* the most entries that one call takes */
};

/* For the owner. Returns whether there is still room; if not, empty it before pushing again. */
static inline bool arc_ring_push(arc_ring *ring, void *object)
{
    size_t tail = atomic_load_explicit(&ring->tail, memory_order_relaxed);
    atomic_store_explicit(&ring->entries[tail % ARC_RING_SIZE], object, memory_order_relaxed);
    /* Release: pairs with arc_ring_end(), so a taker sees the entry and the store behind it. */
    atomic_store_explicit(&ring->tail, tail + 1, memory_order_release);
    return tail + 1 - ring->known_head < ARC_RING_SIZE;
}

static inline size_t arc_ring_start(const arc_ring *ring)
{
    /* Acquire: pairs with arc_ring_take(), so its copying is over before the owner overwrites. */
    return atomic_load_explicit(&ring->head, memory_order_acquire);
}

static inline size_t arc_ring_end(const arc_ring *ring)
{
    /* Acquire: pairs with arc_ring_push(). */
    return atomic_load_explicit(&ring->tail, memory_order_acquire);
}

static inline size_t arc_ring_length(const arc_ring *ring)
{
    size_t start = arc_ring_start(ring);
    return arc_ring_end(ring) - start;
}

/* Takes some of the entries before position `end`; returns how many, and 0 when none is left. */
size_t arc_ring_take(arc_ring *ring, size_t end, void *taken[ARC_RING_TAKE]);

/* For the owner: how many entries name the object. */
size_t arc_ring_count(const arc_ring *ring, const void *object);

/* For the owner: wipes the entries already taken, which a leak checker would see as references. */
void arc_ring_forget_taken(arc_ring *ring);

#endif

/*
 * The ring of references that a thread has displaced, and settling it. Settling runs no destructor,
 * but takes dead objects in hand, so it belongs between arc_work_begin() and arc_work_end().
 */
#ifndef ARC_QUEUE_SETTLE_H
#define ARC_QUEUE_SETTLE_H

#include "thread/thread.h"

/* Half of the 20 ms that the interface promises, as the clock may be a tick behind. */
#define ARC_SETTLE_INTERVAL_NS UINT64_C(10000000)

/* Returns whether there is still room. If not, settle before pushing again. */
static inline bool arc_ring_push(arc_ring *ring, void *object)
{
    size_t tail = atomic_load_explicit(&ring->tail, memory_order_relaxed);
    atomic_store_explicit(&ring->entries[tail % ARC_RING_SIZE], object, memory_order_relaxed);
    /* Release: pairs with ring_end(), so a taker sees the entry and the store that displaced it. */
    atomic_store_explicit(&ring->tail, tail + 1, memory_order_release);
    return tail + 1 - ring->known_head < ARC_RING_SIZE;
}

size_t arc_ring_length(const arc_ring *ring);

/* For the owner: how many entries name the object. */
size_t arc_ring_count(const arc_ring *ring, const void *object);

/* For the owner: wipes the entries already taken, which a leak checker would see as references. */
void arc_ring_forget_taken(arc_ring *ring);

/*
 * Settles the thread's own ring, and always leaves room in it. In the outermost frame, where no
 * destructor is running, it may also free simple objects as it goes, and so take the page lock.
 */
void arc_settle_own(bool outermost);

/* Settles the other threads' rings. */
void arc_settle_others(void);

/* Settles one displaced reference at once, without a ring. */
void arc_settle_one(void *object);

#endif

/*
 * The owner pushes with plain stores. A taker copies some entries, then claims them by advancing
 * `head` with a compare-exchange. The owner reuses a place only after it has seen `head` pass it,
 * so a copy that the owner overwrote belongs to a claim that will fail.
 */
#include "thread/ring.h"

static void *entry_at(const arc_ring *ring, size_t position)
{
    return atomic_load_explicit(&ring->entries[position % ARC_RING_SIZE], memory_order_relaxed);
}

size_t arc_ring_take(arc_ring *ring, size_t end, void *taken[ARC_RING_TAKE])
{
    for (size_t start; (start = arc_ring_start(ring)) < end;) {
        size_t count = end - start < ARC_RING_TAKE ? end - start : ARC_RING_TAKE;
        for (size_t i = 0; i < count; i++)
            taken[i] = entry_at(ring, start + i);
        /* Release: pairs with arc_ring_start(). It also shows arc_flush_all() our open frame. */
        if (atomic_compare_exchange_weak_explicit(&ring->head, &start, start + count,
                                                  memory_order_release, memory_order_relaxed))
            return count;
    }
    return 0;
}

size_t arc_ring_count(const arc_ring *ring, const void *object)
{
    size_t count = 0;
    for (size_t at = arc_ring_start(ring), end = arc_ring_end(ring); at < end; at++)
        count += entry_at(ring, at) == object;
    return count;
}

void arc_ring_forget_taken(arc_ring *ring)
{
    for (size_t at = ring->known_head, end = arc_ring_start(ring); at < end; at++)
        atomic_store_explicit(&ring->entries[at % ARC_RING_SIZE], NULL, memory_order_relaxed);
}

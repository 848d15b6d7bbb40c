/*
 * Only the owner pushes on a ring, with plain stores. Anyone takes from it: copy some entries, then
 * claim them by advancing `head` with a compare-exchange. The owner reuses a place only after it
 * has seen `head` pass it, so a copy that the owner overwrote belongs to a claim that will fail.
 *
 * A taker reads `tail` before arc_readers_sync() and stops there, so every reference that it takes
 * was displaced before that fence, as guard/hazard.c requires.
 */
#include "queue/settle.h"

#include "guard/hazard.h"
#include "platform/os.h"
#include "platform/prefetch.h"
#include "queue/dead.h"
#include "queue/destroy.h"
#include "queue/spill.h"
#include "thread/inspect.h"
#include "thread/roster.h"

enum {
    CLAIM_SIZE = 128,
    LOOK_AHEAD = 12
};

static size_t ring_start(const arc_ring *ring)
{
    /* Acquire: pairs with claim(), so that its copying is over before the owner overwrites. */
    return atomic_load_explicit(&ring->head, memory_order_acquire);
}

static size_t ring_end(const arc_ring *ring)
{
    /* Acquire: pairs with arc_ring_push(). */
    return atomic_load_explicit(&ring->tail, memory_order_acquire);
}

static void *ring_entry(const arc_ring *ring, size_t position)
{
    return atomic_load_explicit(&ring->entries[position % ARC_RING_SIZE], memory_order_relaxed);
}

size_t arc_ring_length(const arc_ring *ring)
{
    size_t start = ring_start(ring);
    return ring_end(ring) - start;
}

size_t arc_ring_count(const arc_ring *ring, const void *object)
{
    size_t count = 0;
    for (size_t position = ring_start(ring), end = ring_end(ring); position < end; position++)
        count += ring_entry(ring, position) == object;
    return count;
}

/* Takes some of the entries before `end`; returns how many, and 0 when none is left. */
static size_t claim(arc_ring *ring, size_t end, void *taken[CLAIM_SIZE])
{
    for (size_t start; (start = ring_start(ring)) < end;) {
        size_t count = end - start < CLAIM_SIZE ? end - start : CLAIM_SIZE;
        for (size_t i = 0; i < count; i++)
            taken[i] = ring_entry(ring, start + i);
        /* Release: pairs with ring_start(). It also shows arc_flush_all() that we are at work. */
        if (atomic_compare_exchange_weak_explicit(&ring->head, &start, start + count,
                                                  memory_order_release, memory_order_relaxed))
            return count;
    }
    return 0;
}

static void drop_or_park(void *object)
{
    object = arc_hazard_clear_or_park(object);
    if (object)
        arc_drop(object);
}

static void settle_ring(arc_ring *ring, size_t end, const arc_hazard_filter *hazards, bool freeing)
{
    void *taken[CLAIM_SIZE];
    for (size_t count; (count = claim(ring, end, taken)) > 0;) {
        for (size_t i = 0; i < count; i++) {
            if (i + LOOK_AHEAD < count)
                arc_prefetch_to_write(arc_header_of(taken[i + LOOK_AHEAD]));
            if (ARC_UNLIKELY(arc_filter_may_hold(hazards, taken[i])))
                drop_or_park(taken[i]);
            else
                arc_drop(taken[i]);
        }
        /*
         * Now, before other threads take back the cache lines that the dead share with the living.
         * `hazards` still holds for the entries to come; the dead's own cells get a fresh scan.
         */
        if (freeing)
            (void)arc_destroy_while_simple();
    }
}

static void spill_ring(arc_ring *ring, size_t end)
{
    void *taken[CLAIM_SIZE];
    for (size_t count; (count = claim(ring, end, taken)) > 0;)
        arc_spill_add(taken, count);
}

void arc_ring_forget_taken(arc_ring *ring)
{
    for (size_t position = ring->known_head, end = ring_start(ring); position < end; position++)
        atomic_store_explicit(&ring->entries[position % ARC_RING_SIZE], NULL, memory_order_relaxed);
}

/*
 * A limited allowance must be left for the newest entry, which may be what called for the settle.
 * A batch would keep the release of an object whose other references are further on in the ring.
 */
static bool may_free_early(void)
{
    return arc_self.allowance == SIZE_MAX && !(arc_self.detours & ARC_DETOUR_BATCH);
}

void arc_settle_own(bool outermost)
{
    arc_self.settling = true;
    if (arc_self.record) {
        arc_ring *ring = &arc_self.record->ring;
        size_t end = ring_end(ring);
        if (ring_start(ring) != end) {
            if (arc_readers_sync()) {
                arc_hazard_filter hazards;
                arc_filter_fill(&hazards);
                settle_ring(ring, end, &hazards, outermost && may_free_early());
            } else {
                spill_ring(ring, end);
            }
            ring->due = arc_os_coarse_now() + ARC_SETTLE_INTERVAL_NS;
        }
        if (arc_inspecting())
            arc_ring_forget_taken(ring);
        ring->known_head = end;
        ring->bytes = 0;
    }
    arc_reader_acknowledge();
    arc_spill_settle(drop_or_park);
    arc_hazard_unpark(arc_drop);
}

static void settle_group(arc_group *group)
{
    size_t ends[ARC_GROUP_SIZE];
    uint32_t waiting = 0;
    for (uint32_t left = arc_group_ever_claimed(group); left;) {
        unsigned index = arc_take_lowest_bit(&left);
        const arc_ring *ring = &group->records[index].ring;
        ends[index] = ring_end(ring);
        if (ring_start(ring) < ends[index])
            waiting |= UINT32_C(1) << index;
    }
    if (!waiting || !arc_readers_sync())
        return;
    arc_hazard_filter hazards;
    arc_filter_fill(&hazards);
    while (waiting) {
        unsigned index = arc_take_lowest_bit(&waiting);
        settle_ring(&group->records[index].ring, ends[index], &hazards, false);
    }
}

void arc_settle_others(void)
{
    ARC_EACH_GROUP (group)
        settle_group(group);
}

void arc_settle_one(void *object)
{
    if (arc_readers_sync())
        drop_or_park(object);
    else
        arc_spill_add(&object, 1);
}

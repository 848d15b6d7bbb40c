/*
 * A displaced reference can be dropped only after a fence against readers, and the queue exists
 * only to share that cost. So a store takes the first of these that it can:
 *
 *     1. No other thread is listed as a reader, so no fence is needed: release at once.
 *     2. The process has a fence to spare (hazard/pacing.c): fence, and settle the queue.
 *     3. Another thread has fenced: settle the entries that are older than that.
 *     4. Leave it in the queue.
 *
 * Garbage is thus at most what a thread displaces between two fences, whatever its objects own.
 * Steps 2 and 3 read the clock, so while its queue is not empty a thread reviews it only every few
 * stores, or when the coarse clock has ticked.
 */
#include "queue/queue.h"

#include "hazard/hazard.h"
#include "hazard/pacing.h"
#include "object/hidden.h"
#include "platform/os.h"
#include "queue/flush.h"
#include "queue/settle.h"
#include "queue/stale.h"
#include "release/backlog.h"
#include "release/release.h"
#include "thread/ring.h"

#include <arc/queue.h>

enum {
    REVIEW_INTERVAL_NS = 25000,
    MOST_STORES_PER_REVIEW = 64,
    LONGEST_WAIT_NS = 20000000 /* as the interface promises */
};

/* A ring full of objects that go unweighed takes this much off the 16 MiB promised. */
#define LARGE_BYTES_LIMIT (((size_t)16 << 20) - (size_t)ARC_RING_SIZE * ARC_LARGE_OBJECT)

/* Its own destructor has stored it, and must find it released: no other thread may take it. */
static inline bool is_dying(const void *object)
{
    return ARC_UNLIKELY(arc_word_peek(arc_header_of(object)) & ARC_WORD_DEAD);
}

/* Before the push: after it, another thread may settle the queue and free the object. */
static inline bool weighs_too_much(arc_schedule *schedule, const arc_header *header)
{
    size_t bytes = header->descriptor & ARC_TAG_UNPAGED ? arc_payload_size(header) : 0;
    return (schedule->bytes += bytes + arc_outlying_bytes(header)) >= LARGE_BYTES_LIMIT;
}

static inline bool is_time_to_review(arc_schedule *schedule, uint64_t tick)
{
    if (ARC_LIKELY(schedule->stores_left > 0 && tick == schedule->tick)) {
        schedule->stores_left--;
        return false;
    }
    schedule->tick = tick;
    return true;
}

/* In a frame, with a queue that is not empty. Always leaves room in it. */
static void review_queue(arc_record *record, uint64_t now, bool full, bool outermost)
{
    arc_schedule *schedule = &record->schedule;
    bool noted = schedule->noted_end > arc_ring_start(&record->ring);
    bool covered = noted && arc_fences_finished() > schedule->noted_fence;
    bool spare = arc_pacing_allows(now);
    bool fences = spare || now >= schedule->due || (full && !covered);
    if (fences || covered)
        schedule->due = now + LONGEST_WAIT_NS;
    if (fences) {
        if (!spare)
            (void)arc_pacing_allows_urgent(now);
        /* If entries have waited for a fence, the process is busy and its readers may well be. */
        arc_settle_own_after(noted || !spare ? arc_readers_sync_gently() : arc_readers_sync(),
                             outermost);
        return;
    }
    if (covered)
        arc_settle_own_fenced(schedule->noted_end, outermost);
    uint64_t begun = arc_fences_begun();
    /* Otherwise the fence that the noted entries wait for is under way. */
    if (covered || !noted || begun == schedule->noted_fence) {
        schedule->noted_end = arc_ring_end(&record->ring);
        schedule->noted_fence = begun;
    }
    if (!noted)
        arc_registry_note_waiting(record);
}

/* Reading the clock stalls the processor, so the faster a thread stores, the more it lets pass. */
static void plan_next_review(arc_schedule *schedule, uint64_t now)
{
    bool soon = now - schedule->reviewed < REVIEW_INTERVAL_NS;
    if (soon && schedule->stride < MOST_STORES_PER_REVIEW)
        schedule->stride += schedule->stride / 4 + 1;
    else if (now - schedule->reviewed > 4 * (uint64_t)REVIEW_INTERVAL_NS)
        schedule->stride /= 4;
    schedule->stores_left = schedule->stride;
    schedule->reviewed = now;
}

static ARC_NOINLINE void review(arc_record *record, bool full)
{
    uint64_t now = arc_os_now();
    plan_next_review(&record->schedule, now);
    bool outermost = arc_frame_begin(arc_self.budget);
    /* First, since the newest of the dead have the first call on a budget. */
    arc_settle_stale(now);
    if (full || arc_ring_length(&record->ring) > 0)
        review_queue(record, now, full, outermost);
    arc_frame_end(outermost);
}

static ARC_NOINLINE void settle_without_queue(void *object, size_t limit)
{
    bool outermost = arc_frame_begin(limit);
    arc_settle_one(object);
    arc_frame_end(outermost);
}

static ARC_ALWAYS_INLINE void enqueue(arc_record *record, void *displaced)
{
    bool full = !arc_ring_push(&record->ring, displaced);
    if (is_time_to_review(&record->schedule, arc_os_coarse_now()) || full ||
        arc_ring_length(&record->ring) == 1)
        review(record, full);
}

static ARC_NOINLINE void queue_or_release(arc_record *record, void *displaced)
{
    bool urgent = false;
    if (arc_may_be_urgent() && is_dying(displaced)) {
        settle_without_queue(displaced, arc_self.budget);
        return;
    }
    if (arc_may_be_urgent())
        urgent = arc_header_type(arc_header_of(displaced))->flags & ARC_TYPE_PROMPT;
    bool alone = arc_reads_alone();
    if (alone && !urgent && arc_ring_length(&record->ring) == 0 && !arc_is_hazard(displaced)) {
        if (!arc_hidden_try_free(displaced))
            arc_release_within(displaced, arc_self.budget);
        if (ARC_UNLIKELY(arc_any_queue_waits()) &&
            is_time_to_review(&record->schedule, arc_os_coarse_now()))
            review(record, false);
    } else if (alone || urgent ||
               (arc_may_be_urgent() &&
                weighs_too_much(&record->schedule, arc_header_of(displaced)))) {
        (void)arc_ring_push(&record->ring, displaced);
        arc_settle_within(arc_self.budget);
    } else {
        enqueue(record, displaced);
    }
}

static ARC_NOINLINE void after_store_slowly(void *displaced)
{
    bool counted = arc_is_counted(displaced);
    if (counted)
        arc_debug_letting_go(displaced);
    arc_record *record = counted ? arc_thread_record() : arc_self.record;
    /* One frame for it all spends one budget, and at its end takes up whatever else is waiting. */
    bool outermost =
        (arc_thread_has_budget() || arc_can_attend(SIZE_MAX)) && arc_frame_begin(arc_self.budget);
    if (counted && record)
        queue_or_release(record, displaced);
    else if (counted)
        settle_without_queue(displaced, arc_self.budget);
    else if (record && (arc_ring_length(&record->ring) > 0 || arc_any_queue_waits()) &&
             is_time_to_review(&record->schedule, arc_os_coarse_now()))
        review(record, false);
    arc_frame_end(outermost);
}

void arc_after_store(void *displaced)
{
    arc_record *record = arc_self.record;
    bool usual = ARC_LIKELY(record) && !arc_debugging() && ARC_LIKELY(!arc_thread_has_budget()) &&
                 !arc_thread_needs_attention();
    bool counted = arc_is_counted(displaced);
    /* A reader in the thread's own group is the quickest sign that it is not alone. */
    if (usual && counted && !arc_may_be_urgent() &&
        arc_listed_readers(record->group) & ~(UINT32_C(1) << record->index))
        enqueue(record, displaced);
    else if (usual && counted)
        queue_or_release(record, displaced);
    else if (!usual || ARC_UNLIKELY(arc_ring_length(&record->ring) > 0 || arc_any_queue_waits()))
        after_store_slowly(displaced);
}

/*
 * For an entry that no store displaced. A store that finds the queue in use assumes that fences are
 * scarce, but no review has found that of this entry, so the next store must look.
 */
static inline bool push_unreviewed(arc_record *record, void *entry)
{
    if (arc_ring_length(&record->ring) == 0)
        record->schedule.stores_left = 0;
    return arc_ring_push(&record->ring, entry);
}

void arc_queue_memory(void *key, bool at_once)
{
    arc_record *record = arc_self.record;
    if (at_once || !record || arc_reads_alone())
        arc_settle_one(key);
    else if (!push_unreviewed(record, key))
        arc_settle_own(false);
    else if (arc_ring_length(&record->ring) == 1)
        arc_registry_note_waiting(record);
}

void arc_release_later(const void *object)
{
    ARC_ENTER(.consumes = object);
    if (!arc_is_counted(object))
        return;
    arc_debug_letting_go(object);
    void *reference = (void *)(uintptr_t)object;
    arc_record *record = arc_thread_record();
    if (!record || is_dying(object)) {
        settle_without_queue(reference, 0);
        return;
    }
    bool heavy = weighs_too_much(&record->schedule, arc_header_of(object));
    if (push_unreviewed(record, reference) && !heavy)
        return;
    bool outermost = arc_frame_begin(0);
    arc_self.leaves_work |= outermost;
    arc_settle_own(false);
    arc_frame_end(outermost);
}

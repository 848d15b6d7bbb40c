#include "queue/queue.h"

#include "hazard/handoff.h"
#include "object/links.h"
#include "queue/settle.h"
#include "release/backlog.h"
#include "release/destroy.h"

#include <arc/queue.h>

/* Only large objects are weighed: a ring full of the others is at most 2 MiB of the 16 promised. */
#define LARGE_BYTES_LIMIT (((size_t)16 << 20) - (size_t)ARC_RING_SIZE * ARC_LARGEST_BLOCK)

static size_t large_bytes(const arc_header *header)
{
    size_t bytes = header->descriptor & ARC_TAG_UNPAGED ? arc_payload_size(header) : 0;
    return bytes + arc_outlying_bytes(header);
}

/* Returns whether that calls for a settle. */
static bool enqueue(void *object)
{
    arc_record *record = arc_thread_record();
    if (!record) {
        bool outermost = arc_frame_begin(0);
        arc_settle_one(object);
        arc_frame_end(outermost);
        return true;
    }
    /* Before the push: after it, another thread may settle the ring and free the object. */
    record->ring.bytes += large_bytes(arc_header_of(object));
    return !arc_ring_push(&record->ring, object) || record->ring.bytes >= LARGE_BYTES_LIMIT;
}

void arc_queue_memory(void *key, bool at_once)
{
    if (at_once || !arc_self.record)
        arc_settle_one(key);
    else if (!arc_ring_push(&arc_self.record->ring, key))
        arc_settle_own();
}

static bool has_waited_long_enough(arc_ring *ring)
{
    if (arc_ring_length(ring) > 0)
        return arc_os_coarse_now() >= ring->due;
    if (arc_handoff_total() == 0)
        return false;
    /* An empty ring's settle leaves `due` alone, so a stalled reader would slow every store. */
    uint64_t now = arc_os_coarse_now();
    if (now < ring->due || now < ring->retry_due)
        return false;
    ring->retry_due = now + ARC_SETTLE_INTERVAL_NS;
    return true;
}

void arc_after_store_slowly(void *displaced)
{
    bool due = false;
    if (arc_is_counted(displaced)) {
        arc_debug_letting_go(displaced);
        due = arc_header_type(arc_header_of(displaced))->flags & ARC_TYPE_PROMPT;
        due |= enqueue(displaced);
    }
    if (due || (arc_self.record && has_waited_long_enough(&arc_self.record->ring)))
        arc_settle_within(arc_self.budget);
    else if (arc_self.budget > 0 && !arc_backlog_is_empty(arc_own_backlog()))
        arc_frame_end(arc_frame_begin(arc_self.budget));
}

void arc_release_later(const void *object)
{
    ARC_ENTER(.consumes = object);
    if (!arc_is_counted(object))
        return;
    arc_debug_letting_go(object);
    if (enqueue((void *)(uintptr_t)object))
        arc_settle_within(0);
}

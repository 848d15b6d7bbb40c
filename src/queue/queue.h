/* Queueing the references that stores displace, and deciding when the queue settles. */
#ifndef ARC_QUEUE_QUEUE_H
#define ARC_QUEUE_QUEUE_H

#include "debug/debug.h"
#include "object/type.h"
#include "platform/os.h"
#include "queue/flush.h"
#include "thread/ring.h"

/* In a frame: queues the last reference to a destroyed object's memory, or settles it at once. */
void arc_queue_memory(void *key, bool at_once);

void arc_after_store_slowly(void *displaced);

/* The end of every store: queues what it displaced, which may be anything, and settles if due. */
static inline void arc_after_store(void *displaced)
{
    arc_record *record = arc_self.record;
    if (ARC_UNLIKELY(!arc_is_counted(displaced) || !record || arc_self.debugging ||
                     arc_thread_has_budget())) {
        arc_after_store_slowly(displaced);
        return;
    }
    /* The clock first, so that the caller's next steps can overlap the header's cache miss. */
    bool due = arc_os_coarse_now() >= record->ring.due;
    const arc_header *header = arc_header_of(displaced);
    if (ARC_UNLIKELY(header->descriptor & ARC_TAG_UNPAGED ||
                     arc_header_type(header)->flags & (ARC_TYPE_PROMPT | ARC_TYPE_SEQUENCE)))
        arc_after_store_slowly(displaced);
    else if (ARC_UNLIKELY(!arc_ring_push(&record->ring, displaced) || due))
        arc_settle_within(SIZE_MAX);
}

#endif

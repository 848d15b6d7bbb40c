/* Retaining and releasing, as the layers above need them. */
#ifndef ARC_QUEUE_RELEASE_H
#define ARC_QUEUE_RELEASE_H

#include "count.h"
#include "object/type.h"
#include "platform/os.h"
#include "queue/batch.h"
#include "queue/settle.h"
#include "thread/inspect.h"

void *arc_retain_diverted(const void *object);

/* For an object that is not diverted. Returns it. */
static inline void *arc_retain_directly(const void *object)
{
    arc_self.last_retained = object;
    return arc_count_increment(object);
}

/* arc_retain(), for a call that has inspected its argument itself. */
static inline void arc_retain_any(const void *object)
{
    if (!arc_is_diverted(object))
        (void)arc_retain_directly(object);
    else if (!arc_batch_try_cancel(object))
        (void)arc_retain_diverted(object);
}

/* arc_release(), for a call that has inspected its argument itself. */
void arc_release_inspected(const void *object);

/* Releases a counted object with no destructor run and no lock taken. */
void arc_release_quietly(void *object);

/*
 * Releases a temporary, in a call that promises to run no destructor. The library's own values go
 * at once; a user's object waits in the backlog. Takes anything, and preserves errno.
 */
void arc_discard(void *object);

/* Settles the thread's queue, destroying at most `allowance` objects. */
void arc_settle_within(size_t allowance);

/* Queues the release of a counted object; returns whether that calls for a settle. */
bool arc_queue_release(void *object);

void arc_after_store_slowly(void *displaced);

/* The end of every store: queues what it displaced, which may be anything, and settles if due. */
static inline void arc_after_store(void *displaced)
{
    arc_record *record = arc_self.record;
    if (ARC_UNLIKELY(!arc_is_counted(displaced) || !record ||
                     arc_self.detours & (ARC_DETOUR_BUDGET | ARC_DETOUR_INSPECT))) {
        arc_after_store_slowly(displaced);
        return;
    }
    const arc_header *header = arc_header_of(displaced);
    if (ARC_UNLIKELY(header->descriptor & ARC_TAG_UNPAGED ||
                     arc_header_type(header)->flags & (ARC_TYPE_PROMPT | ARC_TYPE_SEQUENCE)))
        arc_after_store_slowly(displaced);
    else if (ARC_UNLIKELY(!arc_ring_push(&record->ring, displaced) ||
                          arc_os_coarse_now() >= record->ring.due))
        arc_settle_within(SIZE_MAX);
}

#endif

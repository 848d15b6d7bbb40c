/* Clearing the queues and backlogs of threads that have stopped. */
#ifndef ARC_QUEUE_STALE_H
#define ARC_QUEUE_STALE_H

#include "thread/registry.h"

/* Whether any thread may have a queue, a backlog or a handed-off release. */
static inline bool arc_any_queue_waits(void)
{
    ARC_EACH_GROUP (group) {
        if (atomic_load_explicit(&group->waiting, memory_order_relaxed) |
            atomic_load_explicit(&group->handed, memory_order_relaxed))
            return true;
    }
    return false;
}

/* In a frame. Does nothing if some thread has just done it. */
void arc_settle_stale(uint64_t now);

#endif

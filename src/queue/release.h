/* Retaining and releasing, as the layers above need them. */
#ifndef ARC_QUEUE_RELEASE_H
#define ARC_QUEUE_RELEASE_H

#include "count.h"
#include "queue/batch.h"
#include "thread/inspect.h"

/*
 * Whether a retain or a release takes more than changing a count: the object is NULL or unboxed, or
 * the thread is in a batch or inspecting, either of which raises the bar above every object.
 */
static inline bool arc_is_diverted(const void *object)
{
    return ARC_SOMETIMES(arc_sign_of(object) <= arc_self.diverted_up_to);
}

static inline bool arc_try_cancel(const void *object)
{
    return ARC_LIKELY(arc_self.quick_batch) && arc_batch_cancel(arc_self.quick_batch, object);
}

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
    else if (!arc_try_cancel(object))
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

#endif

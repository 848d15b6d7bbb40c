/* The one retain and the one release. Both take NULL and unboxed values too. */
#ifndef ARC_RELEASE_RELEASE_H
#define ARC_RELEASE_RELEASE_H

#include "count/count.h"
#include "debug/debug.h"
#include "release/destroy.h"
#include "thread/batch.h"

/*
 * Whether a retain or a release only has to change a count. One test rules out NULL, unboxed
 * values, batches and debugging, since the last two raise the bar above every object.
 */
static inline bool arc_is_plain(const void *object)
{
    return ARC_LIKELY(arc_sign_of(object) > arc_self.plain_above);
}

static inline bool arc_cancel_batched_release(const void *object)
{
    return ARC_LIKELY(arc_self.quick_batch) && arc_batch_cancel(arc_self.quick_batch, object);
}

static inline void *arc_retain_plain(const void *object)
{
    arc_self.last_retained = (uint32_t)(uintptr_t)object;
    return arc_count_increment(object);
}

void *arc_retain_slowly(const void *object);

static ARC_ALWAYS_INLINE void arc_retain_reference(const void *object)
{
    if (arc_is_plain(object))
        (void)arc_retain_plain(object);
    else if (!arc_cancel_batched_release(object))
        (void)arc_retain_slowly(object);
}

/* arc_release()'s slow path, and the release for the library's own use. */
void arc_release_reference(const void *object);

/*
 * Its second half, past the batch. Destroys at most `limit` objects; the rest wait in the backlog.
 * A call that promises to run no destructor passes ARC_BUILTINS_ONLY, or 0 if it must take no lock
 * either. Preserves errno.
 */
void arc_release_within(const void *object, size_t limit);

#endif

/* The one retain and the one release. Both take NULL and unboxed values too. */
#ifndef ARC_RELEASE_RELEASE_H
#define ARC_RELEASE_RELEASE_H

#include "count/count.h"
#include "debug/debug.h"
#include "release/destroy.h"
#include "thread/batch.h"

/* All of a retain that arc_retain_through() has turned down. */
void arc_retain_in_full(const void *object);

static ARC_ALWAYS_INLINE void arc_retain_reference(const void *object)
{
    if (ARC_LIKELY(arc_thread_gate))
        (void)arc_retain_through(arc_thread_gate, object);
    else
        arc_retain_in_full(object);
}

/* arc_release()'s slow path, and the release for the library's own use. */
void arc_release_reference(const void *object);

/*
 * Its second half, past the batch. Destroys at most `limit` objects; the rest wait in the backlog.
 * A call that promises to run no destructor passes ARC_BUILTINS_ONLY.
 * Preserves errno.
 */
void arc_release_within(const void *object, size_t limit);

/* For loads and borrows: destroys nothing and waits for nobody. If false, the caller queues it. */
bool arc_release_quietly(const void *object);

#endif

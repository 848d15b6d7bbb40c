/*
 * A batch: a table of the releases that a thread owes. A retain that finds one cancels it. This is
 * safe because the thread only keeps references for longer; nobody else ever sees the table.
 */
#ifndef ARC_THREAD_BATCH_H
#define ARC_THREAD_BATCH_H

#include "thread/record.h"

/* The object's place, or the vacant one where it belongs. The table is at most half full. */
static inline size_t arc_batch_find(const arc_batch *batch, const void *object)
{
    size_t place = arc_hash_address(object, ARC_BATCH_BITS);
    if (ARC_LIKELY(batch->objects[place] == object))
        return place;
    while (batch->objects[place] && batch->objects[place] != object)
        place = (place + 1) % (1 << ARC_BATCH_BITS);
    return place;
}

/* How many releases of the object are owed. */
static inline size_t arc_batch_count(const arc_batch *batch, const void *object)
{
    return batch->releases[arc_batch_find(batch, object)];
}

/* Turns an owed release back into a reference, if there is one. Takes NULL and unboxed values. */
static inline bool arc_batch_cancel(arc_batch *batch, const void *object)
{
    size_t *releases = &batch->releases[arc_batch_find(batch, object)];
    if (ARC_UNLIKELY(*releases == 0))
        return false;
    --*releases;
    return true;
}

/* Takes over a counted object's release; false if the batch has no room for it. */
static inline bool arc_batch_hold(arc_batch *batch, const void *object)
{
    /* Far below the margin that keeps a stuck count stuck. */
    enum {
        MOST_RELEASES = 1 << 12
    };
    size_t place = arc_batch_find(batch, object);
    if (ARC_UNLIKELY(batch->objects[place] != object)) {
        if (ARC_UNLIKELY(batch->used == ARC_BATCH_LIMIT))
            return false;
        batch->order[batch->used++] = (uint8_t)place;
        batch->objects[place] = object;
        batch->releases[place] = 1;
        return true;
    }
    if (ARC_UNLIKELY(batch->releases[place] == MOST_RELEASES))
        return false;
    batch->releases[place]++;
    return true;
}

#endif

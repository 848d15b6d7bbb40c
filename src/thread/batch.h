/*
 * A batch: a table of the releases that a thread owes. A retain that finds one cancels it. This is
 * safe because the thread only keeps references for longer; nobody else ever sees the table.
 *
 * Its entries are local counts, as for hot objects, so the same inline code serves both. A count at
 * its limit owes nothing, and each release takes one off. Inline code looks only at an object's
 * first place.
 */
#ifndef ARC_THREAD_BATCH_H
#define ARC_THREAD_BATCH_H

#include "thread/record.h"

/* The object's place, or the vacant one where it belongs. The table is at most half full. */
static inline size_t arc_batch_find(const arc_batch *batch, const void *object)
{
    size_t place = arc_local_count_place(object);
    while (ARC_UNLIKELY(batch->counts[place].object != object) && batch->counts[place].object)
        place = (place + 1) % ARC_LOCAL_COUNTS;
    return place;
}

static inline size_t arc_batch_owed(const arc_local_count *entry)
{
    return entry->object ? ARC_LOCAL_COUNT_LIMIT - entry->count : 0;
}

/* How many releases of the object are owed. */
static inline size_t arc_batch_count(const arc_batch *batch, const void *object)
{
    return arc_batch_owed(&batch->counts[arc_batch_find(batch, object)]);
}

/* Turns an owed release back into a reference, if there is one. */
static inline bool arc_batch_cancel(arc_batch *batch, const void *object)
{
    arc_local_count *entry = &batch->counts[arc_batch_find(batch, object)];
    if (arc_batch_owed(entry) == 0)
        return false;
    entry->count++;
    return true;
}

/* Takes over a counted object's release; false if the batch has no room for it. */
static inline bool arc_batch_hold(arc_batch *batch, const void *object)
{
    size_t place = arc_batch_find(batch, object);
    arc_local_count *entry = &batch->counts[place];
    if (ARC_UNLIKELY(!entry->object)) {
        if (ARC_UNLIKELY(batch->used == ARC_BATCH_LIMIT))
            return false;
        batch->order[batch->used++] = (uint8_t)place;
        *entry = (arc_local_count){object, ARC_LOCAL_COUNT_LIMIT};
    }
    if (ARC_UNLIKELY(entry->count == 0))
        return false;
    entry->count--;
    return true;
}

#endif

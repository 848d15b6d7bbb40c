/*
 * A batch: a table of the releases that a thread owes. A retain that finds one cancels it. This is
 * safe because the thread only keeps references for longer; nobody else ever sees the table.
 */
#ifndef ARC_QUEUE_BATCH_H
#define ARC_QUEUE_BATCH_H

#include "thread/thread.h"

/* Far below the margin that keeps a stuck count stuck. */
enum {
    ARC_BATCH_MOST_RELEASES = 1 << 12
};

/* How many releases of the object are owed. */
size_t arc_batch_count(const arc_batch *batch, const void *object);

/* Turns an owed release back into a reference, if there is one. */
bool arc_batch_cancel(arc_batch *batch, const void *object);

/* Takes over a release; false if the batch has no room for it. */
bool arc_batch_hold(arc_batch *batch, const void *object);

/* Empties the table, and takes in hand the objects that die of it. */
void arc_batch_apply(arc_batch *batch);

static inline size_t arc_batch_home(const void *object)
{
    return arc_hash_address(object, ARC_BATCH_BITS);
}

/*
 * The usual cases of cancelling and holding: the thread has a quick batch, and the object is at
 * home in it. They take anything, and return false, having done nothing, for the rest.
 */
static inline bool arc_batch_try_cancel(const void *object)
{
    arc_batch *batch = arc_self.quick_batch;
    size_t home = arc_batch_home(object);
    if (ARC_UNLIKELY(!batch) || ARC_UNLIKELY(batch->objects[home] != object) ||
        ARC_UNLIKELY(batch->releases[home] == 0))
        return false;
    batch->releases[home]--;
    return true;
}

static inline bool arc_batch_try_hold(const void *object)
{
    arc_batch *batch = arc_self.quick_batch;
    size_t home = arc_batch_home(object);
    if (ARC_UNLIKELY(!batch) || ARC_UNLIKELY(batch->objects[home] != object) ||
        ARC_UNLIKELY(!object) || ARC_UNLIKELY(batch->releases[home] == ARC_BATCH_MOST_RELEASES))
        return false;
    batch->releases[home]++;
    return true;
}

#endif

#include "queue/batch.h"

#include "queue/dead.h"

/* The object's place, or the vacant one where it belongs. The table is at most half full. */
static inline size_t find_place(const arc_batch *batch, const void *object)
{
    size_t place = arc_batch_home(object);
    while (batch->objects[place] && batch->objects[place] != object)
        place = (place + 1) % (1 << ARC_BATCH_BITS);
    return place;
}

size_t arc_batch_count(const arc_batch *batch, const void *object)
{
    return batch->releases[find_place(batch, object)];
}

bool arc_batch_cancel(arc_batch *batch, const void *object)
{
    size_t place = find_place(batch, object);
    if (batch->releases[place] == 0)
        return false;
    batch->releases[place]--;
    return true;
}

bool arc_batch_hold(arc_batch *batch, const void *object)
{
    size_t place = find_place(batch, object);
    if (!batch->objects[place]) {
        if (ARC_UNLIKELY(batch->used == ARC_BATCH_LIMIT))
            return false;
        batch->order[batch->used++] = (uint8_t)place;
        batch->objects[place] = object;
    }
    if (ARC_UNLIKELY(batch->releases[place] == ARC_BATCH_MOST_RELEASES))
        return false;
    batch->releases[place]++;
    return true;
}

void arc_batch_apply(arc_batch *batch)
{
    /* Backwards, so that objects are destroyed in the order of their first releases. */
    while (batch->used > 0) {
        size_t place = batch->order[--batch->used];
        arc_header *header = arc_header_of(batch->objects[place]);
        size_t releases = batch->releases[place];
        batch->objects[place] = NULL;
        batch->releases[place] = 0;
        if (releases > 0 && (arc_count_is_sole(header) || arc_count_decrement(header, releases)))
            arc_dead_add(header);
    }
}

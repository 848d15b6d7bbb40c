#include "queue/batch.h"

#include "queue/dead.h"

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

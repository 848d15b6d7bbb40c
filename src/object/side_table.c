/* A shard grows above three entries to two buckets, and shrinks below one to four. */
#include "object/side_table.h"

#include <errno.h>
#include <stdlib.h>

arc_side_shard arc_side_table[ARC_SHARDS];

/* The fewest that leave a bucket for each entry. */
static unsigned doublings_for(size_t count)
{
    unsigned doublings = 0;
    while (arc_side_buckets(doublings) < count)
        doublings++;
    return doublings;
}

/* Between two different sizes. Leaves the old buckets empty, so the inline ones can serve again. */
static void rehash(arc_side_shard *shard, arc_control **allocated, unsigned doublings)
{
    arc_control **old = shard->allocated ? shard->allocated : shard->inline_buckets;
    size_t old_buckets = arc_side_buckets(shard->doublings);
    shard->allocated = allocated;
    shard->doublings = doublings;
    for (size_t i = 0; i < old_buckets; i++) {
        while (old[i]) {
            arc_control *control = arc_side_unlink(&old[i]);
            arc_side_link(arc_side_bucket(shard, arc_control_key(control)), control);
        }
    }
}

void arc_side_unlock_and_resize(arc_side_shard *shard)
{
    unsigned from = shard->doublings;
    unsigned to = doublings_for(shard->count);
    arc_side_unlock(shard);
    int saved_errno = errno;
    arc_control **fresh =
        to > 0 ? (arc_control **)calloc(arc_side_buckets(to), sizeof(arc_control *)) : NULL;
    /* With no memory, the chains are just longer or the buckets emptier, until the next try. */
    if (fresh || to == 0) {
        arc_lock(arc_lock_of(shard));
        bool wanted = shard->doublings == from;
        arc_control **unused = wanted ? shard->allocated : fresh;
        if (wanted)
            rehash(shard, fresh, to);
        arc_side_unlock(shard);
        free((void *)unused);
    }
    errno = saved_errno;
}

void arc_side_table_hand_over(arc_header *target)
{
    arc_side_shard *shard = arc_side_lock(arc_object_of(target));
    arc_control *control = arc_side_unlink(arc_side_find(shard, arc_object_of(target)));
    if (--shard->count < arc_side_buckets(shard->doublings) / 4 && shard->allocated)
        arc_side_unlock_and_resize(shard);
    else
        arc_side_unlock(shard);
    const arc_type *type = arc_header_type(arc_header_of(control));
    ((const arc_builtin_type *)type)->adopt_target(control, target);
}

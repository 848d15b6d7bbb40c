/* Calls about who holds an object, which several layers have a part in. */
#include "count/count.h"
#include "debug/debug.h"
#include "hazard/handoff.h"
#include "hot/tables.h"
#include "object/block.h"
#include "platform/tools.h"
#include "thread/batch.h"
#include "thread/ring.h"
#include "weak/control.h"

static size_t batched_releases(const void *object)
{
    return arc_self.record ? arc_batch_count(&arc_self.record->batch, object) : 0;
}

size_t arc_count(const void *object)
{
    ARC_ENTER(.reads = {object});
    if (!arc_is_counted(object))
        return 0;
    uint64_t word = arc_hot_whole_word(arc_header_of(object));
    if (word & ARC_WORD_DEAD)
        return 0;
    if (arc_word_is_hot(word)) /* membarrier has failed, and only this much is known */
        return arc_word_shared_count(word) > 1 ? (size_t)arc_word_shared_count(word) : 1;
    /* A running collection's reference is left out too. */
    size_t hidden =
        batched_releases(object) + arc_handoff_count(object) + (word & ARC_WORD_INDEX ? 1 : 0);
    if (arc_self.record)
        hidden += arc_ring_count(&arc_self.record->ring, object);
    /* Another thread may be applying some of these, so they can exceed the count. */
    return arc_word_count(word) > hidden ? arc_word_count(word) - hidden : 0;
}

/* A borrow depends on a cell's reference, which stays in the count until the borrow ends. */
bool arc_is_unique(const void *object)
{
    ARC_ENTER(.reads = {object});
    if (!arc_is_counted(object))
        return false;
    size_t own = 1 + batched_releases(object);
    uint64_t word = arc_word_acquire(arc_header_of(object));
    if (arc_word_is_hot(word) && arc_word_shared_count(word) <= (int64_t)own)
        word = arc_hot_whole_word(arc_header_of(object));
    bool interned =
        word & ARC_WORD_INTERNED && !(arc_header_of(object)->descriptor & ARC_TAG_TRACED);
    bool unique = !interned && arc_word_count(word) == own &&
                  (!(word & ARC_WORD_WEAK) || arc_has_only_strong_references(object, own));
    arc_tsan_acquire(&arc_header_of(object)->word);
    return unique;
}

void arc_make_immortal(const void *object)
{
    ARC_ENTER(.retains = {object});
    if (!arc_is_counted(object))
        return;
    arc_header *header = arc_header_of(object);
    if (arc_word_peek(header) & ARC_WORD_DEAD) {
        /* Too late. Like any reference that outlives the destructor, this will be reported. */
        (void)arc_count_add(header);
    } else if (arc_count_stick_early(header)) {
        arc_live_add(SIZE_MAX);
        if (arc_debugging())
            arc_debug_immortal(object);
    }
}

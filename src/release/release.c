#include "release/release.h"

#include <arc/queue.h>

ARC_NOINLINE void *arc_retain_slowly(const void *object)
{
    if (!arc_is_counted(object) || (arc_self.batch && arc_batch_cancel(arc_self.batch, object)))
        return (void *)(uintptr_t)object;
    return arc_count_increment(object);
}

void *arc_retain(const void *object)
{
    if (arc_is_plain(object))
        return arc_retain_plain(object);
    if (arc_cancel_batched_release(object))
        return (void *)(uintptr_t)object;
    ARC_ENTER(.retains = {object});
    return arc_retain_slowly(object);
}

static ARC_ALWAYS_INLINE bool was_last_reference(const void *object)
{
    arc_header *header = arc_header_of(object);
    /* An object just retained is seldom ours alone, and if shared, looking costs a cache miss. */
    if (ARC_UNLIKELY((uint32_t)(uintptr_t)object != arc_self.last_retained))
        return arc_count_is_sole(header) || arc_count_decrement(header, 1);
    if (ARC_LIKELY(!arc_count_decrement(header, 1)))
        return false;
    arc_self.last_retained = 0;
    return true;
}

void arc_release_within(const void *object, size_t limit)
{
    if (!arc_is_counted(object))
        return;
    arc_debug_letting_go(object);
    if (arc_thread_needs_attention() && arc_can_attend(limit)) {
        bool outermost = arc_frame_begin(limit);
        arc_drop(object);
        arc_frame_end(outermost);
    } else if (was_last_reference(object)) {
        arc_destroy(arc_header_of(object), limit);
    }
}

ARC_NOINLINE void arc_release_reference(const void *object)
{
    if (!arc_self.batch || !arc_is_counted(object)) {
        arc_release_within(object, arc_self.budget);
        return;
    }
    arc_debug_letting_go(object);
    if (arc_batch_hold(arc_self.batch, object))
        return;
    bool outermost = arc_frame_begin(arc_self.budget);
    arc_drop_batched();
    (void)arc_batch_hold(arc_self.batch, object);
    arc_frame_end(outermost);
}

void arc_release(const void *object)
{
    if (arc_is_plain(object) && !arc_thread_needs_attention()) {
        if (was_last_reference(object))
            arc_destroy(arc_header_of(object), arc_self.budget);
    } else if (ARC_UNLIKELY(!arc_self.quick_batch) || !arc_is_counted(object) ||
               !arc_batch_hold(arc_self.quick_batch, object)) {
        ARC_ENTER(.consumes = object);
        arc_release_reference(object);
    }
}

size_t arc_set_budget(size_t limit)
{
    ARC_ENTER();
    size_t old = arc_self.budget;
    arc_self.budget = limit;
    return old;
}

void arc_batch_begin(void)
{
    ARC_ENTER();
    arc_self.batch_depth++;
    arc_record *record = arc_thread_record();
    if (record && !arc_self.in_frame)
        arc_thread_set_modes(arc_self.debugging, &record->batch);
}

void arc_batch_end(void)
{
    ARC_ENTER();
    if (arc_self.batch_depth == 0 || --arc_self.batch_depth > 0)
        return;
    arc_thread_set_modes(arc_self.debugging, NULL);
    if (!arc_self.record || arc_self.record->batch.used == 0)
        return;
    bool outermost = arc_frame_begin(arc_self.budget);
    arc_drop_batched();
    arc_frame_end(outermost);
}

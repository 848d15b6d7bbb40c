#include "queue/release.h"

#include "object/block.h"
#include "queue/dead.h"
#include "queue/destroy.h"
#include "queue/simple.h"
#include "queue/work.h"
#include "thread/inspect.h"

#include <arc/queue.h>
#include <errno.h>

void *arc_retain_diverted(const void *object)
{
    if (!arc_is_counted(object) ||
        (arc_self.detours & ARC_DETOUR_BATCH && arc_batch_cancel(&arc_self.record->batch, object)))
        return (void *)(uintptr_t)object;
    return arc_count_increment(object);
}

static ARC_NOINLINE void *inspect_and_retain(const void *object, const void *site)
{
    if (arc_inspecting())
        arc_on_call("arc_retain", site, object, ARC_USE_KEEP);
    return arc_retain_diverted(object);
}

void *arc_retain(const void *object)
{
    if (!arc_is_diverted(object))
        return arc_retain_directly(object);
    if (arc_try_cancel(object))
        return (void *)(uintptr_t)object;
    return inspect_and_retain(object, __builtin_return_address(0));
}

static ARC_NOINLINE void destroy_within(arc_header *header, size_t allowance)
{
    bool outermost = arc_work_begin(allowance);
    arc_dead_add(header);
    arc_work_end(outermost);
}

static ARC_NOINLINE void release_past_full_batch(const void *object)
{
    bool outermost = arc_work_begin(arc_self.budget);
    arc_batch_apply(&arc_self.record->batch);
    (void)arc_batch_hold(&arc_self.record->batch, object);
    arc_work_end(outermost);
}

void arc_release_inspected(const void *object)
{
    if (!arc_is_counted(object))
        return;
    arc_letting_go(object);
    if (arc_self.detours & ARC_DETOUR_BATCH) {
        if (!arc_batch_hold(&arc_self.record->batch, object))
            release_past_full_batch(object);
    } else if (arc_count_drop(arc_header_of(object))) {
        destroy_within(arc_header_of(object), arc_self.budget);
    }
}

static ARC_NOINLINE void release_with_detour(const void *object, const void *site)
{
    if (arc_inspecting())
        arc_on_call("arc_release", site, object, ARC_USE_CONSUME);
    arc_release_inspected(object);
}

/* A full frame would cost more than a small object's whole destruction. */
static ARC_NOINLINE void destroy_simple_owner(arc_header *header)
{
    arc_work_begin_lightly(arc_self.record);
    /* Before its links go, by which another thread may learn of its end; object/witness.h. */
    arc_dead_write(header, 0);
    arc_dead_list dead = {0};
    (void)arc_destroy_simple(header, &dead, SIZE_MAX, NULL);
    arc_work_end_lightly(arc_self.record, dead);
}

static ARC_ALWAYS_INLINE void destroy_released(arc_header *header)
{
    if (ARC_UNLIKELY(arc_self.detours) || ARC_UNLIKELY(!arc_self.record) ||
        !arc_is_simple(header, ARC_WORD_WEAK))
        destroy_within(header, arc_self.budget);
    else if (ARC_SOMETIMES(arc_header_type(header)->fields))
        destroy_simple_owner(header);
    else
        arc_object_free_in_page(arc_self.record, header);
}

static ARC_NOINLINE void destroy_last_retained(arc_header *header)
{
    arc_self.last_retained = NULL;
    destroy_released(header);
}

void arc_release(const void *object)
{
    if (arc_is_diverted(object)) {
        if (ARC_UNLIKELY(!arc_self.quick_batch) || !arc_is_counted(object) ||
            !arc_batch_hold(arc_self.quick_batch, object))
            release_with_detour(object, __builtin_return_address(0));
        return;
    }
    arc_header *header = arc_header_of(object);
    /* An object just retained is seldom ours alone, and if shared, looking costs a cache miss. */
    if (ARC_LIKELY(object == arc_self.last_retained)) {
        if (ARC_UNLIKELY(arc_count_decrement(header, 1)))
            destroy_last_retained(header);
    } else if (arc_count_drop(header)) {
        destroy_released(header);
    }
}

void arc_release_quietly(void *object)
{
    arc_letting_go(object);
    if (arc_count_drop(arc_header_of(object)))
        destroy_within(arc_header_of(object), 0);
}

void arc_discard(void *object)
{
    if (!arc_is_counted(object))
        return;
    arc_letting_go(object);
    if (!arc_count_drop(arc_header_of(object)))
        return;
    int saved_errno = errno;
    bool outermost = arc_work_begin(0);
    arc_dead_add(arc_header_of(object));
    if (outermost)
        arc_destroy_builtins();
    arc_work_end(outermost);
    errno = saved_errno;
}

size_t arc_set_budget(size_t limit)
{
    size_t old = arc_self.budget;
    arc_self.budget = limit;
    arc_self.detours &= ~(unsigned)ARC_DETOUR_BUDGET;
    if (limit != ARC_UNLIMITED)
        arc_self.detours |= ARC_DETOUR_BUDGET;
    return old;
}

void arc_batch_begin(void)
{
    arc_self.batch_depth++;
    arc_thread_divert(ARC_DETOUR_BATCH, arc_thread_record() != NULL);
}

void arc_batch_end(void)
{
    ARC_NOTE_CALL();
    if (arc_self.batch_depth == 0 || --arc_self.batch_depth > 0)
        return;
    arc_thread_divert(ARC_DETOUR_BATCH, false);
    if (!arc_self.record || arc_self.record->batch.used == 0)
        return;
    bool outermost = arc_work_begin(arc_self.budget);
    arc_batch_apply(&arc_self.record->batch);
    arc_work_end(outermost);
}

#include "queue/release.h"

#include "guard/hazard.h"
#include "object/block.h"
#include "object/sequence.h"
#include "queue/dead.h"
#include "queue/destroy.h"
#include "queue/work.h"
#include "thread/inspect.h"

#include <arc/queue.h>
#include <errno.h>

/* Only large objects are weighed: a ring full of the others is at most 2 MiB of the 16 promised. */
#define LARGE_BYTES_LIMIT (((size_t)16 << 20) - (size_t)ARC_RING_SIZE * ARC_LARGEST_BLOCK)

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
    if (arc_batch_try_cancel(object))
        return (void *)(uintptr_t)object;
    return inspect_and_retain(object, __builtin_return_address(0));
}

static ARC_NOINLINE void destroy_within(arc_header *header, size_t allowance)
{
    bool outermost = arc_work_begin(allowance);
    arc_dead_add(header);
    arc_work_end(outermost);
}

/* Whether destroying the object is nothing but freeing its block. */
static inline bool is_plain_data(const arc_header *header)
{
    const arc_type *type = arc_header_type(header);
    return !(header->descriptor & ARC_TAGS) && !type->destroy && !type->fields &&
           !(arc_word_peek(header) & ARC_WORD_WEAK);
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

static ARC_ALWAYS_INLINE void destroy_released(arc_header *header)
{
    if (ARC_LIKELY(!arc_self.detours) && ARC_LIKELY(arc_self.record) &&
        ARC_LIKELY(is_plain_data(header)))
        arc_object_free_in_page(arc_self.record, header);
    else
        destroy_within(header, arc_self.budget);
}

static ARC_NOINLINE void destroy_last_retained(arc_header *header)
{
    arc_self.last_retained = NULL;
    destroy_released(header);
}

void arc_release(const void *object)
{
    if (arc_is_diverted(object)) {
        if (!arc_batch_try_hold(object))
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

void arc_settle_within(size_t allowance)
{
    bool outermost = arc_work_begin(allowance);
    arc_settle_own();
    arc_work_end(outermost);
}

static size_t large_bytes(const arc_header *header)
{
    size_t bytes = header->descriptor & ARC_TAG_UNPAGED ? arc_payload_size(header) : 0;
    if (arc_header_type(header)->flags & ARC_TYPE_SEQUENCE)
        bytes += arc_sequence_segment_bytes(arc_object_of(header));
    return bytes;
}

bool arc_queue_release(void *object)
{
    arc_letting_go(object);
    arc_record *record = arc_thread_record();
    if (!record) {
        bool outermost = arc_work_begin(0);
        arc_settle_one(object);
        arc_work_end(outermost);
        return true;
    }
    /* Before the push: after it, another thread may settle the ring and free the object. */
    record->ring.bytes += large_bytes(arc_header_of(object));
    return !arc_ring_push(&record->ring, object) || record->ring.bytes >= LARGE_BYTES_LIMIT;
}

static bool has_waited_long_enough(const arc_record *record)
{
    return record && (arc_ring_length(&record->ring) > 0 || arc_parked_total() > 0) &&
           arc_os_coarse_now() >= record->ring.due;
}

void arc_after_store_slowly(void *displaced)
{
    bool due = false;
    if (arc_is_counted(displaced)) {
        due = arc_header_type(arc_header_of(displaced))->flags & ARC_TYPE_PROMPT;
        due |= arc_queue_release(displaced);
    }
    if (due || has_waited_long_enough(arc_self.record))
        arc_settle_within(arc_self.budget);
    else if (arc_self.budget > 0 && !arc_backlog_is_empty(arc_own_backlog()))
        arc_work_end(arc_work_begin(arc_self.budget));
}

void arc_release_later(const void *object)
{
    ARC_INSPECT(object, ARC_USE_CONSUME);
    if (arc_is_counted(object) && arc_queue_release((void *)(uintptr_t)object))
        arc_settle_within(0);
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

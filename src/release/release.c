#include "release/release.h"

#include "hot/sampling.h"

#include <arc/queue.h>

enum {
    CALLS_PER_ATTACH = 32
};

/* A thread that only retains and releases has no record, and so no gate, until it proves busy. */
static void attach_if_busy(void)
{
    if (!arc_self.record && ++arc_self.calls_without_record % CALLS_PER_ATTACH == 0)
        (void)arc_thread_attach();
}

ARC_NOINLINE void arc_retain_in_full(const void *object)
{
    if (!arc_is_counted(object) || (arc_self.batch && arc_batch_cancel(arc_self.batch, object)))
        return;
    arc_hot_increment(object);
    if (arc_thread_gate && arc_thread_gate->countdown == 0)
        arc_hot_sample(object, NULL);
}

static bool raced_step_stands(const void *object)
{
    return arc_local_count_was_taken(&arc_self.record->hot.counts[arc_local_count_place(object)]);
}

ARC_NOINLINE void *arc_retain_finish(const void *object, uint64_t old)
{
    if (old != 0)
        arc_hot_note_increment(object, old);
    else if (!raced_step_stands(object))
        arc_hot_increment(object);
    return (void *)(uintptr_t)object;
}

static ARC_NOINLINE void *retain_as_called(const void *object, const void *site)
{
    ARC_ENTER_AS("arc_retain", site, .retains = {object});
    arc_retain_in_full(object);
    attach_if_busy();
    return (void *)(uintptr_t)object;
}

ARC_NOINLINE void *arc_retain_slowly(const void *object)
{
    return retain_as_called(object, __builtin_return_address(0));
}

void *arc_retain(const void *object)
{
    if (ARC_LIKELY(arc_thread_gate))
        return arc_retain_through(arc_thread_gate, object);
    return retain_as_called(object, __builtin_return_address(0));
}

/* After a subtraction from a count that is hot or stuck. */
static ARC_NOINLINE void finish_unusual(arc_header *header, uint64_t old, size_t limit)
{
    if (arc_hot_needs_recall(header, old, 1) && arc_hot_recall(header, old))
        arc_destroy_in_frame(header, limit);
}

static ARC_ALWAYS_INLINE void release_now(const void *object, size_t limit)
{
    arc_header *header = arc_header_of(object);
    uint64_t old = arc_word_acquire(header);
    if (ARC_UNLIKELY(old & ARC_WORD_AT_LIMIT) && arc_hot_try_release(header, 1))
        return;
    if (old != ARC_WORD_ONE)
        old = arc_count_subtract(header, 1);
    if (arc_word_count(old) == 1)
        arc_destroy(header, old, limit);
    else if (ARC_UNLIKELY(old & ARC_WORD_AT_LIMIT))
        finish_unusual(header, old, limit);
}

static ARC_NOINLINE void finish_raced_step(const void *object)
{
    if (!raced_step_stands(object))
        release_now(object, arc_self.budget);
}

static inline void finish(const void *object, uint64_t old)
{
    if (ARC_LIKELY(arc_word_count(old) == 1)) {
        arc_thread_gate->last_retained = 0;
        arc_destroy(arc_header_of(object), old, arc_self.budget);
    } else if (old & ARC_WORD_AT_LIMIT) {
        finish_unusual(arc_header_of(object), old, arc_self.budget);
    } else if (old == 0) {
        finish_raced_step(object);
    }
}

void arc_release_finish(const void *object, uint64_t old)
{
    finish(object, old);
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
    } else {
        release_now(object, limit);
    }
}

static bool would_need_recall(uint64_t word)
{
    return arc_word_is_hot(word) && arc_word_shared_count(word) <= 1;
}

bool arc_release_quietly(const void *object)
{
    if (!arc_is_counted(object))
        return true;
    arc_debug_letting_go(object);
    arc_header *header = arc_header_of(object);
    if (arc_hot_try_release(header, 1))
        return true;
    if (would_need_recall(arc_word_peek(header)))
        arc_hot_try_recall(header);
    uint64_t word = arc_word_peek(header);
    do {
        if (would_need_recall(word))
            return false;
        /* Ordered like arc_count_subtract(). */
    } while (!atomic_compare_exchange_weak_explicit(&header->word, &word, word - ARC_WORD_ONE,
                                                    memory_order_acq_rel, memory_order_relaxed));
    if (arc_word_count(word) == 1)
        arc_destroy(header, word, 0);
    else if (word & ARC_WORD_AT_LIMIT && !arc_word_is_hot(word))
        arc_count_stick(header);
    return true;
}

static ARC_NOINLINE void empty_batch_and_hold(const void *object)
{
    bool outermost = arc_frame_begin(arc_self.budget);
    arc_drop_batched();
    (void)arc_batch_hold(arc_self.batch, object);
    arc_frame_end(outermost);
}

ARC_NOINLINE void arc_release_reference(const void *object)
{
    if (!arc_self.batch || !arc_is_counted(object)) {
        arc_release_within(object, arc_self.budget);
        return;
    }
    arc_debug_letting_go(object);
    if (ARC_UNLIKELY(!arc_batch_hold(arc_self.batch, object)))
        empty_batch_and_hold(object);
}

static ARC_NOINLINE void release_as_called(const void *object, const void *site)
{
    ARC_ENTER_AS("arc_release", site, .consumes = object);
    attach_if_busy();
    arc_release_reference(object);
}

ARC_NOINLINE void arc_release_slowly(const void *object)
{
    if (arc_thread_gate)
        arc_release_reference(object);
    else
        release_as_called(object, __builtin_return_address(0));
}

__attribute__((flatten)) void arc_release(const void *object)
{
    if (ARC_LIKELY(arc_thread_gate))
        arc_release_through(arc_thread_gate, object, finish);
    else
        release_as_called(object, __builtin_return_address(0));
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

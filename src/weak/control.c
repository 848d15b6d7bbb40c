#include "weak/control.h"

#include "hazard/readers.h"
#include "queue/queue.h"
#include "release/release.h"

/* The caller has the shard's lock, or has taken the block out of the table: nobody else writes. */
static void clear_target(arc_control *control)
{
    uintptr_t cleared = arc_control_peek(control) | ARC_CONTROL_CLEARED;
    /* Ordered like a store in any cell. Pairs with arc_control_target(); see weak.c for why. */
    atomic_store_explicit(&control->target, ~cleared, memory_order_seq_cst);
}

static void adopt_target(void *control, arc_header *target)
{
    if (!(arc_control_peek(control) & ARC_CONTROL_REPLACES) && arc_hidden_try_free(control)) {
        arc_block_free(target);
        return;
    }
    clear_target(control);
    arc_debug_letting_go(control);
    arc_drop(control);
    if (arc_reads_alone()) {
        arc_block_free(target);
        return;
    }
    arc_tsan_release(&target->word);
    arc_dead_write(target, ARC_WORD_ONE | ARC_WORD_DESTROYED);
    /* A block of its own may be large, or watched by a sanitizer: freeing it is worth a fence. */
    arc_queue_memory(arc_memory_key(arc_object_of(target)), target->descriptor & ARC_TAG_UNPAGED);
}

static const arc_builtin_type control_type = {
    .type = {.name = "weak control block",
             .size = sizeof(arc_control),
             .flags = ARC_TYPE_BUILTIN | ARC_TYPE_HIDDEN},
    .adopt_target = adopt_target,
};

/* Nobody else has seen the block: one reference for the table, and one for the caller. */
static void prepare(arc_control *fresh, uintptr_t target)
{
    atomic_store_explicit(&fresh->target, ~target, memory_order_relaxed);
    atomic_store_explicit(&arc_header_of(fresh)->word, 2 * ARC_WORD_ONE, memory_order_relaxed);
}

/* The object has a control block after all: another thread's, or one that the collector cleared. */
static ARC_NOINLINE arc_control *share_or_replace_and_unlock(arc_side_shard *shard,
                                                             const void *object, arc_control *fresh)
{
    arc_control **link = arc_side_find(shard, object);
    arc_control *control = *link;
    arc_control *unused = fresh;
    if (arc_control_target(control)) {
        (void)arc_count_increment(control);
    } else {
        unused = arc_side_unlink(link);
        control = fresh;
        prepare(control, (uintptr_t)object | ARC_CONTROL_REPLACES);
        arc_side_link(link, control);
    }
    arc_side_unlock(shard);
    arc_release_within(unused, ARC_BUILTINS_ONLY);
    return control;
}

static bool has_control(const void *object)
{
    return arc_word_peek(arc_header_of(object)) & ARC_WORD_WEAK;
}

arc_control *arc_control_retain(void *object)
{
    if (has_control(object)) {
        arc_side_shard *shard = arc_side_lock(object);
        arc_control *control = *arc_side_find(shard, object);
        /* One that the collector has cleared is of no more use. */
        control = arc_control_target(control) ? arc_count_increment(control) : NULL;
        arc_side_unlock(shard);
        if (control)
            return control;
    }
    arc_control *fresh = arc_hidden_make(&control_type.type, sizeof *fresh);
    if (!fresh)
        return NULL;
    arc_side_shard *shard = arc_side_lock(object);
    if (ARC_UNLIKELY(has_control(object)))
        return share_or_replace_and_unlock(shard, object, fresh);
    prepare(fresh, (uintptr_t)object);
    arc_side_add_and_unlock(shard, object, fresh);
    return fresh;
}

void arc_control_clear(const void *object)
{
    arc_side_shard *shard = arc_side_lock(object);
    clear_target(*arc_side_find(shard, object));
    arc_side_unlock(shard);
}

/*
 * If only the table owns the control block, no arc_weak holds it and no load is using it: a load
 * depends on the arc_weak's reference. A thread that swapped its weak reference for a strong one
 * shows in the object's count, and it cannot swap back while we hold the lock.
 */
bool arc_has_only_strong_references(const void *object, size_t count)
{
    arc_side_shard *shard = arc_side_lock(object);
    const arc_control *control = *arc_side_find(shard, object);
    bool result = (!arc_control_target(control) || arc_count_is_sole(arc_header_of(control))) &&
                  arc_word_count(arc_word_acquire(arc_header_of(object))) == count;
    arc_side_unlock(shard);
    return result;
}

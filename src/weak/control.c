#include "weak/control.h"

#include "object/block.h"
#include "object/side_table.h"
#include "object/type.h"
#include "queue/queue.h"
#include "release/release.h"

static void clear_target(arc_control *control)
{
    /* Ordered like a store in any cell. Pairs with arc_control_target(); see weak.c for why. */
    atomic_store_explicit(&control->target, ~(uintptr_t)0, memory_order_seq_cst);
}

static void adopt_target(void *control, arc_header *target)
{
    clear_target(control);
    arc_debug_letting_go(control);
    arc_drop(control);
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

static arc_entry *find(arc_shard *shard, const void *object)
{
    return arc_shard_find(shard, arc_address_key(object), NULL);
}

static arc_control *control_in(const arc_entry *entry)
{
    return entry ? (arc_control *)entry->value : NULL;
}

/* Under the shard's lock. One that the collector has cleared is of no more use. */
static arc_control *retain_if_usable(arc_control *control)
{
    return control && arc_control_target(control) ? arc_count_increment(control) : NULL;
}

/* `*spare` is a new control block, and on return whichever one, if any, is left to release. */
static arc_control *install(void *object, arc_control **spare)
{
    arc_shard *shard = arc_table_lock_with_room(&arc_side_table, arc_address_key(object));
    if (!shard)
        return NULL;
    arc_entry *entry = find(shard, object);
    arc_control *control = retain_if_usable(control_in(entry));
    if (!control) {
        control = *spare;
        *spare = control_in(entry);
        /* Nobody else has seen it: one reference for the table, and one for the caller. */
        atomic_store_explicit(&arc_header_of(control)->word, 2 * ARC_WORD_ONE,
                              memory_order_relaxed);
        if (entry)
            entry->value = (uintptr_t)control;
        else
            arc_shard_insert(shard, arc_address_key(object), (uintptr_t)control);
        atomic_fetch_or_explicit(&arc_header_of(object)->word, ARC_WORD_WEAK, memory_order_relaxed);
    }
    arc_shard_unlock(shard);
    return control;
}

arc_control *arc_control_retain(void *object)
{
    arc_control *control = NULL;
    if (arc_word_peek(arc_header_of(object)) & ARC_WORD_WEAK) {
        arc_shard *shard = arc_table_lock(&arc_side_table, arc_address_key(object));
        control = retain_if_usable(control_in(find(shard, object)));
        arc_shard_unlock(shard);
        if (control)
            return control;
    }
    arc_control *spare = arc_object_make(&control_type.type, sizeof *spare, 0);
    if (!spare)
        return NULL;
    arc_live_add(SIZE_MAX);
    atomic_init(&spare->target, ~(uintptr_t)object);
    control = install(object, &spare);
    arc_release_within(spare, ARC_BUILTINS_ONLY);
    return control;
}

void arc_control_clear(const void *object)
{
    arc_shard *shard = arc_table_lock(&arc_side_table, arc_address_key(object));
    clear_target(control_in(find(shard, object)));
    arc_shard_unlock(shard);
}

/*
 * If only the table owns the control block, no arc_weak holds it and no load is using it: a load
 * depends on the arc_weak's reference. A thread that swapped its weak reference for a strong one
 * shows in the object's count, and it cannot swap back while we hold the lock.
 */
bool arc_has_only_strong_references(const void *object, size_t count)
{
    arc_shard *shard = arc_table_lock(&arc_side_table, arc_address_key(object));
    const arc_control *control = control_in(find(shard, object));
    bool result = (!arc_control_target(control) || arc_count_is_sole(arc_header_of(control))) &&
                  arc_word_count(arc_word_acquire(arc_header_of(object))) == count;
    arc_shard_unlock(shard);
    return result;
}

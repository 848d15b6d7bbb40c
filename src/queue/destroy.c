#include "queue/destroy.h"

#include "platform/tools.h"
#include "queue/dead.h"
#include "queue/simple.h"
#include "queue/unlink.h"

typedef void destructor_fn(void *object);

static inline destructor_fn *destructor_of(const arc_header *header)
{
    const arc_type *type = arc_header_type(header);
    return type == &arc_untyped_type.type ? arc_extent_of(header)->destroy : type->destroy;
}

/* Releases a dead sequence's last element, which then ends first; false if none is left. */
static ARC_NOINLINE bool unwind(arc_sequence *sequence)
{
    size_t size = arc_sequence_quiet_size(sequence);
    if (size == 0)
        return false;
    arc_cell *cell = arc_sequence_cell(sequence, size - 1);
    void *last = atomic_load_explicit(cell, memory_order_relaxed);
    atomic_store_explicit(cell, ARC_ABSENT, memory_order_relaxed);
    arc_owner_add(&sequence->pops, 1);
    if (arc_is_counted(last)) {
        arc_tsan_acquire(&arc_header_of(sequence)->word);
        arc_letting_go(last);
        arc_unlink_borrowable(last);
    }
    return true;
}

/* Returns whether that was a step that counts against a budget. */
static ARC_NOINLINE bool destroy_newest(void)
{
    unsigned flags = arc_header_type(arc_self.dead.first)->flags;
    if (ARC_UNLIKELY(flags & ARC_TYPE_UNWINDS) && unwind(arc_object_of(arc_self.dead.first)))
        return false;
    bool was_weak;
    arc_header *header = arc_dead_take(&was_weak);
    destructor_fn *destructor = destructor_of(header);
    if (arc_inspecting())
        arc_on_destroy(header, destructor);
    else if (destructor)
        destructor(arc_object_of(header));
    arc_unlink_all(header);
    if (ARC_UNLIKELY(flags & ARC_TYPE_SEQUENCE))
        arc_sequence_free_segments(arc_object_of(header));
    if (ARC_UNLIKELY(flags & ARC_TYPE_HIDDEN))
        arc_live_add(1);
    if (ARC_UNLIKELY(was_weak))
        arc_on_weak_target_destroyed(header);
    else
        arc_object_free(header);
    return !(flags & ARC_TYPE_HIDDEN);
}

static ARC_NOINLINE bool destroy_from_simple(arc_header *newest)
{
    if (arc_self.allowance == 0 || !arc_self.record)
        return false;
    arc_dead_list dead = arc_dead_take_all();
    arc_dead_unlink_newest(&dead);
    arc_self.allowance =
        arc_destroy_simple(newest, &dead, arc_self.allowance, arc_self.quick_batch);
    arc_self.dead = dead;
    return true;
}

bool arc_destroy_while_simple(void)
{
    arc_header *newest = arc_self.dead.first;
    return newest && arc_is_simple(newest, ARC_DEAD_WAS_WEAK) && destroy_from_simple(newest);
}

void arc_destroy_dead(void)
{
    while (arc_self.dead.first) {
        if (arc_destroy_while_simple())
            continue;
        if (arc_self.allowance == 0 &&
            !(arc_header_type(arc_self.dead.first)->flags & ARC_TYPE_HIDDEN))
            return;
        if (destroy_newest() && ARC_UNLIKELY(arc_self.allowance != SIZE_MAX))
            arc_self.allowance--;
    }
}

bool arc_has_user_destructor(const arc_header *header)
{
    const arc_type *type = arc_header_type(header);
    return destructor_of(header) &&
           (!(type->flags & ARC_TYPE_BUILTIN) || type == &arc_untyped_type.type);
}

void arc_destroy_builtins(void)
{
    while (arc_self.dead.first && !arc_has_user_destructor(arc_self.dead.first))
        (void)destroy_newest();
}

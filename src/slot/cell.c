#include "slot/cell.h"

#include <arc/queue.h>

static void *load_with(arc_cell *hazards, const arc_cell *cell)
{
    void *object = arc_hazard_protect(&hazards[ARC_LOAD_CELL], cell);
    arc_retain_reference(object);
    arc_hazard_clear(&hazards[ARC_LOAD_CELL]);
    return object;
}

void *arc_cell_load_slowly(const arc_cell *cell)
{
    return arc_with_hazards(load_with, cell);
}

void arc_mark_after_store(void *stored, void *displaced)
{
    bool collection_due = arc_mark_and_charge(stored);
    arc_after_store(displaced);
    if (collection_due)
        arc_collector_catch_up();
}

void *arc_cell_compare_exchange(arc_cell *cell, const void *expected, void *desired)
{
    void *found = arc_cell_read(cell);
    if (found != expected)
        return found;
    /* The cell's reference must exist before another thread can displace and release it. */
    arc_retain_reference(desired);
    if (arc_cell_replace(cell, &found, desired))
        arc_finish_store(desired, found);
    else
        arc_release_reference(desired);
    return found;
}

/* Ends a guard's hazard, or returns the object that it has retained for the caller to release. */
static void *end_protection(const void *guard_word)
{
    uintptr_t tag = (uintptr_t)guard_word & ARC_GUARD_TAGS;
    void *address = (void *)((uintptr_t)guard_word - tag);
    if (tag == ARC_GUARD_RETAINED || !address)
        return address;
    arc_cell *hazard = address;
    if (arc_tsan_needs_telling())
        arc_debug_letting_go(atomic_load_explicit(hazard, memory_order_relaxed));
    arc_hazard_clear(hazard);
    return NULL;
}

static uintptr_t guard_word(const arc_cell *hazard, const void *object)
{
    if (!hazard)
        return (uintptr_t)object + ARC_GUARD_RETAINED;
    return (uintptr_t)hazard +
           (arc_tsan_needs_telling() || arc_epoch_is_fenced() ? ARC_GUARD_CALLED : 0);
}

void *arc_guard_hold(arc_guard *guard, const arc_cell *hazard, void *object)
{
    bool was_in_use = guard->opaque != NULL;
    void *retained = end_protection(guard->opaque);
    if (!arc_release_quietly(retained))
        arc_release_later(retained);
    if (arc_is_counted(object))
        guard->opaque = (void *)guard_word(hazard, object);
    else /* A borrow runs no destructor, so it leaves what it has let go of to the guard's end. */
        guard->opaque =
            was_in_use && arc_thread_needs_attention() ? (void *)ARC_GUARD_RETAINED : NULL;
    return object;
}

void *arc_cell_borrow_slowly(const arc_cell *cell, arc_guard *guard)
{
    arc_cell *hazard = NULL;
    void *object = arc_cell_read(cell);
    if (arc_is_counted(object)) {
        arc_record *record = arc_thread_record();
        hazard = record ? arc_vacant_hazard(record) : NULL;
        object = hazard ? arc_hazard_protect_slowly(hazard, cell) : arc_cell_load_slowly(cell);
    }
    return object == ARC_ABSENT ? object : arc_guard_hold(guard, hazard, object);
}

void arc_guard_end_slowly(arc_guard *guard)
{
    ARC_ENTER();
    void *retained = end_protection(guard->opaque);
    guard->opaque = NULL;
    if (retained)
        arc_release_reference(retained);
    else if (arc_self.in_frame && arc_thread_needs_attention())
        arc_drop_handed_to_self(); /* It may be the object whose destructor is running. */
    else if (arc_thread_needs_attention() && arc_can_attend(arc_self.budget))
        arc_frame_end(arc_frame_begin(arc_self.budget));
}

/* For callers that did not inline the definition in the public header. */
void arc_guard_end(arc_guard *guard)
{
    if (guard && guard->opaque)
        arc_guard_end_slowly(guard);
}

void arc_guard_move(arc_guard *to, arc_guard *from)
{
    ARC_ENTER();
    arc_guard moved = *from;
    from->opaque = NULL;
    /* Ended last, since that may run destructors, and they must find both guards in order. */
    arc_guard ending = *to;
    *to = moved;
    arc_guard_end(&ending);
}

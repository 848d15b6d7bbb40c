#include "debug/debug.h"
#include "platform/fail.h"
#include "slot/cell.h"

#include <pthread.h>

_Static_assert(sizeof(arc_slot) == sizeof(arc_cell), "a slot is a cell under a public name");

static inline arc_cell *cell_of(const arc_slot *slot)
{
    return (arc_cell *)(uintptr_t)slot;
}

void *arc_slot_load(const arc_slot *slot)
{
    ARC_ENTER();
    return arc_cell_load(cell_of(slot));
}

void *arc_slot_load_slowly(const arc_slot *slot)
{
    ARC_ENTER_AS("arc_slot_load", __builtin_return_address(0), );
    return arc_cell_load(cell_of(slot));
}

static ARC_ALWAYS_INLINE void *borrow(const arc_slot *slot, arc_guard *guard)
{
    void *object = arc_cell_read_untold(cell_of(slot));
    if (ARC_LIKELY(arc_cell_try_borrow(cell_of(slot), object, guard)))
        return object;
    ARC_ENTER_AS("arc_slot_borrow", __builtin_return_address(0), );
    return arc_cell_borrow_slowly(cell_of(slot), guard);
}

void *arc_slot_borrow(const arc_slot *slot, arc_guard *guard)
{
    return borrow(slot, guard);
}

void *arc_slot_borrow_slowly(const arc_slot *slot, arc_guard *guard)
{
    return borrow(slot, guard);
}

/* Marks it first: once the slot has the reference, another thread may free the object. */
static ARC_NOINLINE void mark_and_give(arc_slot *slot, void *object)
{
    bool collection_due = arc_mark_and_charge(object);
    arc_after_store(arc_cell_swap(cell_of(slot), object));
    if (collection_due)
        arc_collector_catch_up();
}

static inline void give(arc_slot *slot, void *object)
{
    if (ARC_UNLIKELY(arc_is_new_candidate(object)))
        mark_and_give(slot, object);
    else
        arc_after_store(arc_cell_swap(cell_of(slot), object));
}

void arc_slot_give(arc_slot *slot, void *object)
{
    ARC_ENTER(.consumes = object);
    give(slot, object);
}

void arc_slot_store(arc_slot *slot, void *object)
{
    ARC_ENTER(.retains = {object});
    arc_retain_reference(object);
    give(slot, object);
}

void *arc_slot_exchange(arc_slot *slot, void *object)
{
    ARC_ENTER(.retains = {object});
    arc_retain_reference(object);
    return arc_hand_over(object, arc_cell_swap(cell_of(slot), object));
}

bool arc_slot_compare_exchange(arc_slot *slot, const void *expected, void *desired)
{
    ARC_ENTER(.retains = {desired});
    return arc_cell_compare_exchange(cell_of(slot), expected, desired) == expected;
}

bool arc_slot_update(arc_slot *slot, void *(*make)(void *context, void *current), void *context)
{
    ARC_ENTER();
    if (!slot || !make)
        return arc_fail(EINVAL);
    int cancel_state; /* We hold a reference while `make` runs. */
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    void *next;
    bool stored;
    do {
        void *current = arc_cell_load(cell_of(slot));
        next = make(context, current);
        ARC_ENTER(.consumes = next);
        bool outermost = arc_change_begin();
        stored = next && arc_cell_compare_exchange(cell_of(slot), current, next) == current;
        arc_release_reference(next);
        arc_release_reference(current);
        arc_change_end(outermost);
    } while (next && !stored);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
    return stored;
}

#include "slot/cell.h"
#include "thread/inspect.h"

_Static_assert(sizeof(arc_slot) == sizeof(arc_cell), "a slot is a cell under a public name");

static inline arc_cell *cell_of(const arc_slot *slot)
{
    return (arc_cell *)(uintptr_t)slot;
}

void *arc_slot_load(const arc_slot *slot)
{
    return arc_cell_load(cell_of(slot));
}

void *arc_slot_borrow(const arc_slot *slot, arc_guard *guard)
{
    void *object = arc_cell_read_untold(cell_of(slot));
    if (ARC_LIKELY(arc_cell_try_borrow(cell_of(slot), object, guard)))
        return object;
    return arc_cell_borrow_slowly(cell_of(slot), guard);
}

/* Enrols first: once the slot has the reference, another thread may free the object. */
static ARC_NOINLINE void enrol_and_give(arc_slot *slot, void *object)
{
    bool collection_due = arc_enrol_and_charge(object);
    arc_after_store(arc_cell_swap(cell_of(slot), object));
    if (collection_due)
        arc_on_collection_due();
}

static inline void give(arc_slot *slot, void *object)
{
    if (ARC_UNLIKELY(arc_needs_enrolment(object)))
        enrol_and_give(slot, object);
    else
        arc_after_store(arc_cell_swap(cell_of(slot), object));
}

void arc_slot_give(arc_slot *slot, void *object)
{
    ARC_INSPECT(object, ARC_USE_CONSUME);
    give(slot, object);
}

void arc_slot_store(arc_slot *slot, void *object)
{
    ARC_INSPECT(object, ARC_USE_KEEP);
    arc_retain_any(object);
    give(slot, object);
}

void *arc_slot_exchange(arc_slot *slot, void *object)
{
    ARC_INSPECT(object, ARC_USE_KEEP);
    arc_retain_any(object);
    return arc_hand_over(object, arc_cell_swap(cell_of(slot), object));
}

bool arc_slot_compare_exchange(arc_slot *slot, const void *expected, void *desired)
{
    ARC_INSPECT(desired, ARC_USE_KEEP);
    return arc_cell_compare_exchange(cell_of(slot), expected, desired) == expected;
}

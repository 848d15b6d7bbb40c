/* Reading and writing a shared cell: what slots, array elements and weak references share. */
#ifndef ARC_SLOT_CELL_H
#define ARC_SLOT_CELL_H

#include "cycles/collect.h"
#include "hazard/hazard.h"
#include "hot/sampling.h"
#include "object/candidates.h"
#include "object/sequence.h"
#include "queue/queue.h"
#include "release/release.h"

#include <arc/slot.h>

void arc_mark_after_store(void *stored, void *displaced);

/* Ends a store of an object that the caller still has a hold on. */
static inline void arc_finish_store(void *stored, void *displaced)
{
    if (ARC_UNLIKELY(arc_is_new_candidate(stored)))
        arc_mark_after_store(stored, displaced);
    else
        arc_after_store(displaced);
}

/* Marks a candidate; returns whether to call arc_collector_catch_up() when the store is over. */
static inline bool arc_mark_and_charge(void *object)
{
    arc_mark_candidate(object);
    return arc_collector_charge(object);
}

/* Ends a store whose caller gets what it displaced. */
static inline void *arc_hand_over(void *stored, void *displaced)
{
    /* Readers may depend on the cell's own reference, so the caller gets a new one. */
    arc_retain_reference(displaced);
    arc_finish_store(stored, displaced);
    return displaced;
}

void *arc_cell_load_slowly(const arc_cell *cell);

/* Returns what the cell holds, retained if it is counted. */
static ARC_ALWAYS_INLINE void *arc_cell_load(const arc_cell *cell)
{
    arc_gate *gate = arc_thread_gate;
    if (ARC_UNLIKELY(!gate))
        return arc_cell_load_slowly(cell);
    void *object = arc_cell_read_untold(cell);
    if (!arc_is_counted(object))
        return object;
    /* An entry, a batch's or a hot object's, stands in for a hazard and for the collector's mark.
     */
    if (gate->counts && arc_try_count(gate->counts, object, 1))
        return object;
    arc_cell *hazard = &arc_self.record->hazards.cells[ARC_LOAD_CELL];
    if (ARC_UNLIKELY(gate->batching) || !arc_hazard_try_protect(hazard, cell, object))
        return arc_cell_load_slowly(cell);
    arc_hot_increment(object);
    arc_hazard_set(hazard, NULL);
    arc_hot_note_retain(gate, object, cell);
    return object;
}

/* Stores a borrowed `desired` if the cell holds `expected`. Returns what the cell held. */
void *arc_cell_compare_exchange(arc_cell *cell, const void *expected, void *desired);

/*
 * A guard's word is NULL or the address of the hazard cell that it uses; programs have those two
 * cases compiled in, from arc_guard_end(). Any other is odd, and is an address plus one of these.
 */
enum arc_guard_tag {
    ARC_GUARD_RETAINED = 1, /* NULL, or an object that it has retained as the cells had run out */
    ARC_GUARD_CALLED =
        3, /* a hazard cell, whose end takes a fence or ThreadSanitizer must hear of */
    ARC_GUARD_TAGS = 3,
};

_Static_assert(offsetof(arc_hazards, attention) == ARC_CACHE_LINE, "arc_guard_end() knows this");

static inline arc_cell *arc_vacant_hazard(arc_record *record)
{
#pragma GCC unroll 6
    for (size_t i = 0; i < ARC_GUARD_CELLS; i++) {
        if (ARC_LIKELY(!atomic_load_explicit(&record->hazards.cells[i], memory_order_relaxed)))
            return &record->hazards.cells[i];
    }
    return NULL;
}

/* A borrow's last step. With no `hazard`, the guard takes over the caller's reference. */
void *arc_guard_hold(arc_guard *guard, const arc_cell *hazard, void *object);

/* If the cell holds ARC_ABSENT, returns that and leaves the guard alone. */
void *arc_cell_borrow_slowly(const arc_cell *cell, arc_guard *guard);

static ARC_ALWAYS_INLINE bool arc_guard_try_protect(arc_guard *guard, arc_cell *hazard,
                                                    const arc_cell *cell, void *object)
{
    if (ARC_UNLIKELY(!arc_hazard_try_protect(hazard, cell, object))) {
        arc_hazard_set(hazard, NULL);
        return false;
    }
    guard->opaque = hazard;
    return true;
}

/* The usual borrow, of what the cell has just shown. False, with no change, if it takes more. */
static ARC_ALWAYS_INLINE bool arc_cell_try_borrow(const arc_cell *cell, void *object,
                                                  arc_guard *guard)
{
    if (ARC_UNLIKELY(!arc_is_counted(object)))
        return false;
    arc_record *record = arc_self.record;
    if (ARC_UNLIKELY(!record))
        return false;
    arc_cell *hazard = &record->hazards.cells[0];
    arc_cell *old_hazard = guard->opaque;
    if (ARC_LIKELY(!((uintptr_t)old_hazard |
                     (uintptr_t)atomic_load_explicit(hazard, memory_order_relaxed))))
        return arc_guard_try_protect(guard, hazard, cell, object);
    if (ARC_UNLIKELY((uintptr_t)old_hazard & ARC_GUARD_TAGS))
        return false;
    hazard = arc_vacant_hazard(record);
    if (ARC_UNLIKELY(!hazard) || !arc_guard_try_protect(guard, hazard, cell, object))
        return false;
    if (old_hazard)
        arc_hazard_set(old_hazard, NULL);
    return true;
}

#endif

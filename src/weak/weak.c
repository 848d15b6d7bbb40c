/* Weak references; control.h has the argument. */
#include "hazard/hazard.h"
#include "hot/sampling.h"
#include "platform/fail.h"
#include "queue/queue.h"
#include "release/release.h"
#include "weak/control.h"
#include "weak/verdict.h"

#include <arc/queue.h>
#include <arc/weak.h>

static inline arc_cell *cell_of(const arc_weak *weak)
{
    return (arc_cell *)(uintptr_t)weak;
}

/* What an arc_weak holds in order to point at a borrowed object; owned. False with ENOMEM. */
static ARC_ALWAYS_INLINE bool make_content(void *object, void **content)
{
    *content = object;
    if (!arc_is_counted(object))
        return true;
    bool in_its_destructor = arc_word_peek(arc_header_of(object)) & ARC_WORD_DEAD;
    *content = in_its_destructor ? NULL : arc_control_retain(object);
    return *content || in_its_destructor;
}

bool arc_weak_store(arc_weak *weak, void *object)
{
    ARC_ENTER(.retains = {object});
    if (!weak)
        return arc_fail(EINVAL);
    void *content;
    if (!make_content(object, &content))
        return false;
    arc_after_store(arc_cell_swap(cell_of(weak), content));
    return true;
}

static ARC_NOINLINE bool is_garbage(const arc_header *suspect)
{
    /* Acquire: pairs with arc_graph_unpin(). With SUSPECT gone, the control block will tell. */
    return !arc_verdict_veto() &&
           atomic_load_explicit(&suspect->word, memory_order_acquire) & ARC_WORD_SUSPECT;
}

/* NULL if it is dead. */
static ARC_ALWAYS_INLINE void *retain_target(arc_cell *hazard, const arc_control *control)
{
    void *target = arc_control_target(control);
    if (!target)
        return NULL;
    /* An entry keeps its object alive, and the collector clears a control block only under a pin.
     */
    arc_gate *gate = arc_thread_gate;
    if (gate && gate->counts && arc_try_count(gate->counts, target, 1))
        return target;
    arc_hazard_publish(hazard, arc_memory_key(target));
    arc_header *header = arc_header_of(target);
    uint64_t word = arc_control_target(control) ? arc_count_try_increment(header) : 0;
    arc_hazard_set(hazard, NULL);
    if (word == 0)
        return NULL;
    if (ARC_UNLIKELY(word & ARC_WORD_AT_LIMIT))
        arc_hot_note_increment(target, word);
    /* A member of a dead cycle still has a count, until the members before it are destroyed. */
    if (ARC_UNLIKELY((word & ARC_WORD_SUSPECT && is_garbage(header)) ||
                     !arc_control_target(control))) {
        if (!arc_release_quietly(target))
            arc_release_later(target);
        return NULL;
    }
    if (gate)
        arc_hot_note_retain(gate, target, NULL);
    return target;
}

static ARC_ALWAYS_INLINE void *load_with(arc_cell *hazards, const arc_cell *cell)
{
    void *result;
    for (;;) {
        result = arc_hazard_protect(&hazards[ARC_LOAD_CELL], cell);
        if (!arc_is_counted(result))
            break;
        const arc_control *control = result;
        result = retain_target(&hazards[ARC_SECOND_CELL], control);
        if (ARC_LIKELY(result))
            break;
        /*
         * The target may have died only after a live one replaced it, and then NULL was never true.
         * Learning of the death was an acquire, so any such replacement is visible now.
         */
        if (arc_cell_read(cell) == control)
            break;
    }
    arc_hazard_set(&hazards[ARC_LOAD_CELL], NULL);
    return result;
}

void *arc_weak_load(const arc_weak *weak)
{
    ARC_ENTER();
    if (ARC_LIKELY(arc_self.record))
        return load_with(arc_self.record->hazards.cells, cell_of(weak));
    return arc_with_hazards(load_with, cell_of(weak));
}

/*
 * Swaps in `content` if the cell reads as `expected`. Returns what it displaced, or ARC_ABSENT.
 * `*target` is what the cell read as, retained.
 *
 * The hazard keeps the control block from being reused, so a swap that succeeds has displaced the
 * very block that was read. Its target is then as it was read: we hold a live one, and a dead one
 * stays dead. A mismatch needs no second look, as a load's NULL does: the caller holds `expected`,
 * so a target that has died was never that.
 */
static void *swap_if_it_reads_as(arc_cell *cell, const void *expected, void *content, void **target)
{
    bool lent = arc_hazards_begin();
    arc_cell *hazards = arc_self.record->hazards.cells;
    void *found = arc_hazard_protect(&hazards[ARC_LOAD_CELL], cell);
    *target = arc_is_counted(found) ? retain_target(&hazards[ARC_SECOND_CELL], found) : found;
    bool swapped = *target == expected && arc_cell_replace(cell, &found, content);
    arc_hazard_clear(&hazards[ARC_LOAD_CELL]);
    arc_hazards_end(lent);
    return swapped ? found : ARC_ABSENT;
}

bool arc_weak_compare_exchange(arc_weak *weak, const void *expected, void *desired)
{
    ARC_ENTER(.retains = {desired});
    if (!weak)
        return arc_fail(EINVAL);
    void *content;
    if (!make_content(desired, &content))
        return false;
    bool outermost = arc_change_begin();
    void *target;
    void *displaced;
    do {
        displaced = swap_if_it_reads_as(cell_of(weak), expected, content, &target);
        arc_release_reference(target);
    } while (displaced == ARC_ABSENT && target == expected);
    if (displaced != ARC_ABSENT)
        arc_after_store(displaced);
    else
        arc_release_within(content, ARC_BUILTINS_ONLY);
    arc_change_end(outermost);
    return displaced != ARC_ABSENT || arc_fail(EAGAIN);
}

/* The hazard holds back the cell's reference, so the table is never the block's only owner. */
static void *retain_content(arc_cell *hazards, const arc_cell *cell)
{
    void *content = arc_hazard_protect(&hazards[ARC_LOAD_CELL], cell);
    if (arc_is_counted(content))
        (void)arc_count_increment(content);
    arc_hazard_clear(&hazards[ARC_LOAD_CELL]);
    return content;
}

bool arc_weak_copy(arc_weak *to, const arc_weak *from)
{
    ARC_ENTER();
    if (!to || !from)
        return arc_fail(EINVAL);
    /* Reading and storing again would undo a store that came between. */
    if (to != from)
        arc_after_store(
            arc_cell_swap(cell_of(to), arc_with_hazards(retain_content, cell_of(from))));
    return true;
}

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

bool arc_weak_store(arc_weak *weak, void *object)
{
    ARC_ENTER(.retains = {object});
    if (!weak)
        return arc_fail(EINVAL);
    void *content = object;
    if (arc_is_counted(object) && arc_word_peek(arc_header_of(object)) & ARC_WORD_DEAD)
        content = NULL; /* by its own destructor */
    else if (arc_is_counted(object) && !(content = arc_control_retain(object)))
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

/* Weak references; anchor.h has the argument. */
#include "platform/fail.h"
#include "slot/cell.h"
#include "thread/inspect.h"
#include "weak/anchor.h"
#include "weak/verdict.h"

#include <arc/weak.h>

static inline arc_cell *cell_of(const arc_weak *weak)
{
    return (arc_cell *)(uintptr_t)weak;
}

bool arc_weak_store(arc_weak *weak, void *object)
{
    ARC_INSPECT(object, ARC_USE_KEEP);
    if (!weak)
        return arc_fail(EINVAL);
    void *content = object;
    if (arc_is_counted(object) && !(content = arc_anchor_retain(object)))
        return false;
    arc_after_store(arc_cell_swap(cell_of(weak), content));
    return true;
}

static ARC_NOINLINE bool is_condemned(const arc_header *accused)
{
    /* Acquire: pairs with arc_graph_unpin(). If ACCUSED is gone, the anchor has the answer. */
    return !arc_verdict_veto() &&
           atomic_load_explicit(&accused->word, memory_order_acquire) & ARC_WORD_ACCUSED;
}

static ARC_ALWAYS_INLINE bool retain_target(arc_cell *hazard, const arc_anchor *anchor)
{
    arc_header *header = arc_header_of(arc_anchor_target(anchor));
    uint64_t word = arc_hazard_protect(hazard, &anchor->lease)
                        ? arc_count_try_increment(header, ARC_WORD_WEAK)
                        : 0;
    arc_hazard_set(hazard, NULL);
    if (word == 0)
        return false;
    /* A member of a dead cycle still has a count, until the members before it are destroyed. */
    if (ARC_LIKELY(!(word & ARC_WORD_ACCUSED && is_condemned(header)) &&
                   atomic_load_explicit(&anchor->lease, memory_order_relaxed)))
        return true;
    arc_release_quietly(arc_anchor_target(anchor));
    return false;
}

static ARC_ALWAYS_INLINE void *load_with(arc_cell *hazards, const arc_cell *cell)
{
    void *result;
    for (;;) {
        result = arc_hazard_protect(&hazards[ARC_LOAD_CELL], cell);
        if (!arc_is_counted(result))
            break;
        const arc_anchor *anchor = result;
        if (ARC_LIKELY(retain_target(&hazards[ARC_SECOND_CELL], anchor))) {
            result = arc_anchor_target(anchor);
            if (!arc_is_diverted(result))
                arc_self.last_retained = result;
            break;
        }
        /*
         * The target may have died only after a live one replaced it, and then NULL was never true.
         * Learning of the death was an acquire, so any such replacement is visible now.
         */
        if (arc_cell_read(cell) == anchor) {
            result = NULL;
            break;
        }
    }
    arc_hazard_set(&hazards[ARC_LOAD_CELL], NULL);
    return result;
}

void *arc_weak_load(const arc_weak *weak)
{
    if (ARC_LIKELY(arc_self.record))
        return load_with(arc_self.record->hazards.cells, cell_of(weak));
    return arc_with_hazards(load_with, cell_of(weak));
}

#include "release/drop.h"

#include "debug/debug.h"
#include "hazard/handoff.h"
#include "hazard/hazard.h"

enum {
    WIDE_RUN = 8,             /* from this many cells, one scan for all beats a scan for each */
    SCANS_PER_SWEEP = 1 << 14 /* scanning this many records costs a few sweeps of the idle ones */
};

void arc_dead_add(arc_header *header)
{
    arc_dead_push(&arc_self.dead, header, arc_dead_flags(header));
    arc_debug_died(header);
}

static ARC_ALWAYS_INLINE void drop_references(const void *object, size_t references)
{
    /* Rounding down serves an arc_memory_key() too. */
    arc_header *header = (arc_header *)(((uintptr_t)object - 1) & -sizeof *header);
    uint64_t word = arc_word_acquire(header);
    if (word == ARC_WORD_ONE || arc_give_up(header, word, references))
        arc_dead_add(header);
}

void arc_drop(const void *object)
{
    drop_references(object, 1);
}

void arc_drop_batched(void)
{
    arc_batch *batch = &arc_self.record->batch;
    /* Backwards, so that objects are destroyed in the order of their first releases. */
    while (batch->used > 0) {
        arc_local_count *entry = &batch->counts[batch->order[--batch->used]];
        const void *object = entry->object;
        size_t releases = arc_batch_owed(entry);
        entry->object = NULL;
        if (releases > 0)
            drop_references(object, releases);
    }
}

void arc_drop_handed_off(void)
{
    /* A thread with a budget would strand another's release in its own backlog. */
    arc_handoff_walk walk;
    if (!arc_handoff_start(&walk, arc_self.limit != SIZE_MAX))
        return;
    for (void *object; (object = arc_handoff_next(&walk)) != NULL;)
        arc_drop(object);
}

void arc_drop_handed_to_self(void)
{
    arc_handoff_walk walk = arc_handoff_start_own();
    for (void *object; (object = arc_handoff_next(&walk)) != NULL;)
        arc_drop(object);
}

void arc_drop_overdue(arc_record *record)
{
    atomic_size_t *attention = &record->hazards.attention;
    if (!(atomic_load_explicit(attention, memory_order_relaxed) & ARC_ATTENTION_RECALL))
        return;
    /* Release: pairs with the fence in arc_flush_all(), which must then find our frame open. */
    atomic_fetch_and_explicit(attention, ~(size_t)ARC_ATTENTION_RECALL, memory_order_release);
    arc_hot_recall_where(NULL, arc_dead_add);
}

static void sweep_readers_if_due(void)
{
    if (ARC_UNLIKELY(arc_self.records_scanned > SCANS_PER_SWEEP))
        (void)arc_readers_sync();
}

bool arc_is_borrowed(const void *target)
{
    sweep_readers_if_due();
    return arc_is_hazard(target);
}

void arc_drop_links(arc_link_run run)
{
    arc_hazard_filter hazards;
    bool filtered = run.kind != ARC_FIELD_REF && run.count >= WIDE_RUN;
    if (filtered) {
        sweep_readers_if_due();
        arc_filter_fill(&hazards);
    }
    for (size_t i = 0; i < run.count; i++) {
        void *target = arc_link_target(&run, i);
        if (!arc_is_counted(target))
            continue;
        arc_debug_letting_go(target);
        void *cleared = target;
        if (filtered ? arc_filter_may_hold(&hazards, target)
                     : arc_may_be_borrowed(run.kind, target))
            cleared = arc_clear_or_hand_off(target);
        /*
         * Any other object's reference was displaced from a cell that the collector may have read.
         * In a batch it could come back as a retain that leaves no mark.
         */
        if (cleared && !(cleared == target && arc_batch_link(arc_self.batch, target)))
            drop_references(cleared, 1);
    }
}

#include "queue/unlink.h"

#include "guard/hazard.h"
#include "queue/dead.h"

/* From this many cells, one scan for all beats a scan for each. */
enum {
    WIDE_RUN = 8
};

/* Scanning this many records costs a few times what a sweep of the idle ones does. */
enum {
    SCANS_PER_SWEEP = 1 << 14
};

static ARC_ALWAYS_INLINE void release_link(void *target)
{
    if (ARC_UNLIKELY(arc_self.detours & ARC_DETOUR_BATCH) &&
        arc_unlink_into_batch(&arc_self.record->batch, target))
        return;
    arc_drop(target);
}

static inline void sweep_if_due(void)
{
    if (ARC_UNLIKELY(arc_self.records_scanned > SCANS_PER_SWEEP))
        (void)arc_readers_sync();
}

bool arc_unlink_finds_no_borrow(const void *target)
{
    sweep_if_due();
    return !arc_is_hazard(target);
}

void arc_unlink_borrowable(void *target)
{
    sweep_if_due();
    void *cleared = arc_hazard_clear_or_park(target);
    /*
     * Any other object's reference was displaced from a cell that the collector may have read. In a
     * batch it could come back as a retain that leaves no mark.
     */
    if (cleared == target)
        release_link(target);
    else if (cleared)
        arc_drop(cleared);
}

static ARC_NOINLINE void release_wide_run(arc_link_run run)
{
    sweep_if_due();
    arc_hazard_filter hazards;
    arc_filter_fill(&hazards);
    for (size_t i = 0; i < run.count; i++) {
        void *target = arc_link_target(&run, i);
        if (!arc_is_counted(target))
            continue;
        if (arc_filter_may_hold(&hazards, target))
            arc_unlink_borrowable(target);
        else
            release_link(target);
    }
}

static inline void release_run(arc_link_run run)
{
    bool borrowable = run.kind != ARC_FIELD_REF;
    if (borrowable && run.count >= WIDE_RUN) {
        release_wide_run(run);
        return;
    }
    for (size_t i = 0; i < run.count; i++) {
        void *target = arc_link_target(&run, i);
        if (!arc_is_counted(target))
            continue;
        if (borrowable)
            arc_unlink_borrowable(target);
        else
            release_link(target);
    }
}

void arc_unlink_field(const arc_header *header, const arc_field *field)
{
    release_run(arc_field_links(header, field));
}

void arc_unlink_all(const arc_header *header)
{
    arc_link_run run;
    for (size_t cursor = 0; arc_next_links(header, &cursor, &run);)
        release_run(run);
}

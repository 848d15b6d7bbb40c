/*
 * A thread that leaves work waiting sets its bit in its group. About once a millisecond, one of the
 * threads that are storing visits those records, and takes the work of any that has neither queued
 * nor opened a frame since the last visit. Taking it is always safe, so a wrong guess costs
 * nothing.
 */
#include "queue/stale.h"

#include "hazard/handoff.h"
#include "hazard/pacing.h"
#include "platform/fence.h"
#include "queue/settle.h"
#include "release/backlog.h"
#include "release/drop.h"
#include "thread/ring.h"

enum {
    VISIT_INTERVAL_NS = 1000000,
    BUDGET_GRACE_NS = 4000000 /* a thread with a budget leaves it to the others for this long */
};

static _Atomic uint64_t next_visit;

static bool has_stopped(arc_record *record)
{
    size_t activity = arc_ring_end(&record->ring) +
                      atomic_load_explicit(&record->frame_serial, memory_order_relaxed);
    if (atomic_load_explicit(&record->schedule.activity, memory_order_relaxed) == activity)
        return true;
    atomic_store_explicit(&record->schedule.activity, activity, memory_order_relaxed);
    return false;
}

static bool is_empty(const arc_record *record)
{
    return arc_ring_length(&record->ring) == 0 && arc_backlog_is_empty(&record->backlog) &&
           !(atomic_load_explicit(&record->hazards.attention, memory_order_relaxed) &
             ARC_ATTENTION_RECALL);
}

static bool forget_if_empty(arc_group *group, unsigned index)
{
    if (!is_empty(&group->records[index]))
        return false;
    atomic_fetch_and_explicit(&group->waiting, ~(UINT32_C(1) << index), memory_order_relaxed);
    arc_fence_full(); /* Pairs with arc_registry_note_waiting(). */
    if (!is_empty(&group->records[index]))
        atomic_fetch_or_explicit(&group->waiting, UINT32_C(1) << index, memory_order_relaxed);
    return true;
}

static void visit(arc_group *group, uint64_t now)
{
    uint32_t stale = 0;
    for (uint32_t left = atomic_load_explicit(&group->waiting, memory_order_relaxed); left;) {
        unsigned index = arc_take_lowest_bit(&left);
        arc_record *record = &group->records[index];
        if (forget_if_empty(group, index) || record == arc_self.record || !has_stopped(record))
            continue;
        stale |= UINT32_C(1) << index;
        if (arc_self.limit == SIZE_MAX) {
            arc_drop_overdue(record);
            arc_backlog_take(&record->backlog);
        }
    }
    if (stale && arc_settle_records(group, stale))
        (void)arc_pacing_allows_urgent(now);
}

void arc_settle_stale(uint64_t now)
{
    uint64_t due = atomic_load_explicit(&next_visit, memory_order_relaxed);
    if (now < due + (arc_self.limit == SIZE_MAX ? 0 : BUDGET_GRACE_NS) ||
        !atomic_compare_exchange_strong_explicit(&next_visit, &due, now + VISIT_INTERVAL_NS,
                                                 memory_order_relaxed, memory_order_relaxed))
        return;
    ARC_EACH_GROUP (group)
        visit(group, now);
    if (arc_handoff_total() > 0)
        arc_drop_handed_off();
}

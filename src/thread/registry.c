#include "thread/registry.h"

#include "platform/fence.h"
#include "platform/mapping.h"
#include "platform/os.h"
#include "platform/tools.h"

/* The first group's last four records never go to a thread for good. */
#define SPARE_RECORDS UINT32_C(0xf0000000)

/* Static, so that a process with no memory to spare still has records. Untouched, it costs none. */
arc_group arc_first_group;

static arc_record *claim_in(arc_group *group, uint32_t off_limits)
{
    uint32_t claimed = atomic_load_explicit(&group->claimed, memory_order_relaxed);
    for (uint32_t vacant; (vacant = ~(claimed | off_limits)) != 0;) {
        unsigned index = arc_take_lowest_bit(&vacant);
        uint32_t bit = UINT32_C(1) << index;
        /* Acquire: pairs with arc_registry_return(), so the last owner's writes are visible. */
        claimed = atomic_fetch_or_explicit(&group->claimed, bit, memory_order_acquire);
        if (!(claimed & bit)) {
            atomic_fetch_or_explicit(&group->ever_claimed, bit, memory_order_relaxed);
            arc_record *record = &group->records[index];
            /* Once only: a recall may be reading them, for an entry that the last owner left. */
            if (!record->group) {
                record->group = group;
                record->index = index;
            }
            return record;
        }
    }
    return NULL;
}

/* Returns the group after `last`, whichever thread added it; NULL if there is no memory. */
static arc_group *add_group(arc_group *last)
{
    /* Scans read each group's first line. At one offset in their pages, those would collide. */
    size_t stagger = ((uintptr_t)last + 3 * (size_t)ARC_CACHE_LINE) % 4096;
    char *memory = arc_os_map(stagger + sizeof(arc_group));
    if (!memory)
        return arc_group_next(last);
    arc_group *fresh = (arc_group *)(memory + stagger);
    arc_group *none = NULL;
    /* Release: pairs with arc_group_next(). */
    if (atomic_compare_exchange_strong_explicit(&last->next, &none, fresh, memory_order_release,
                                                memory_order_relaxed))
        arc_tools_add_roots(fresh, sizeof *fresh);
    else
        arc_os_unmap(memory, stagger + sizeof *fresh);
    return arc_group_next(last);
}

arc_record *arc_registry_claim(void)
{
    for (arc_group *group = &arc_first_group; group;) {
        arc_record *record = claim_in(group, group == &arc_first_group ? SPARE_RECORDS : 0);
        if (record)
            return record;
        arc_group *next = arc_group_next(group);
        group = next ? next : add_group(group);
    }
    return NULL;
}

arc_record *arc_registry_claim_briefly(void)
{
    for (unsigned attempts = 0;; arc_os_back_off(&attempts)) {
        arc_record *record = arc_registry_claim();
        if (!record)
            record = claim_in(&arc_first_group, 0);
        if (record)
            return record;
    }
}

void arc_registry_return(arc_record *record)
{
    /* Release: pairs with claim_in(), for the next owner. */
    atomic_fetch_and_explicit(&record->group->claimed, ~(UINT32_C(1) << record->index),
                              memory_order_release);
}

void arc_registry_after_fork(void)
{
    atomic_fetch_and_explicit(&arc_first_group.claimed, ~SPARE_RECORDS, memory_order_relaxed);
}

void arc_registry_note_waiting(const arc_record *record)
{
    uint32_t bit = UINT32_C(1) << record->index;
    /* Pairs with forget_if_empty() in queue/stale.c: it sees our work, or we see the bit gone. */
    arc_fence_full();
    if (!(atomic_load_explicit(&record->group->waiting, memory_order_relaxed) & bit))
        atomic_fetch_or_explicit(&record->group->waiting, bit, memory_order_relaxed);
}

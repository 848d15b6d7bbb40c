/*
 * A thread samples its retains of shared counts, and promotes an object that keeps turning up. A
 * wrong guess costs only time, and both of its costs are bounded. A promotion and its undoing take
 * some hundreds of retains to come about, or at least a microsecond. A recall may take a fence, and
 * while recalls have used up their share of fences, nothing is promoted.
 */
#include "hot/sampling.h"

#include "hazard/epoch.h"
#include "hot/tables.h"
#include "platform/os.h"
#include "platform/settings.h"

enum {
    RECURRENCES = 3,
    LONGEST_PERIOD = 127, /* a prime, so that a loop over many objects shows them all */
    SHORTEST_USEFUL_LIFE_NS = 1000,
    FENCES_SAVED_UP_NS = 10000000
};

static bool recurs(arc_sampler *sampler, const void *object)
{
    uint32_t tag = (uint32_t)(uintptr_t)object;
    unsigned matches = 0;
    for (size_t i = 0; i < ARC_RECENT_SAMPLES; i++)
        matches += sampler->recent[i] == tag;
    sampler->recent[sampler->taken++ % ARC_RECENT_SAMPLES] = tag;
    if (matches < RECURRENCES)
        return false;
    /* Whatever comes of it, the next attempt needs new evidence. */
    for (size_t i = 0; i < ARC_RECENT_SAMPLES; i++)
        sampler->recent[i] = sampler->recent[i] == tag ? 0 : sampler->recent[i];
    return true;
}

/* Returns the next period. Shared objects that replace each other are worth finding quickly. */
static unsigned try_promoting(arc_sampler *sampler, const void *object, const void *source)
{
    if (arc_settings.full_fences || arc_epoch_is_fenced() || arc_self.batch)
        return LONGEST_PERIOD;
    uint64_t now = arc_os_now();
    if (arc_hot_fences_spent_until() > now + FENCES_SAVED_UP_NS)
        return LONGEST_PERIOD;
    if (arc_hot_promote(object, source) != ARC_PROMOTION_SHARED)
        return sampler->period;
    bool too_soon = now - sampler->promoted_at < SHORTEST_USEFUL_LIFE_NS;
    sampler->promoted_at = now;
    return too_soon ? 2 * sampler->period : sampler->period / 4 + 1;
}

void arc_hot_sample(const void *object, const void *source)
{
    arc_record *record = arc_self.record;
    arc_sampler *sampler = &record->sampler;
    if (sampler->period == 0)
        sampler->period = LONGEST_PERIOD;
    unsigned period = recurs(sampler, object) ? try_promoting(sampler, object, source)
                                              : sampler->period + sampler->period / 8 + 1;
    sampler->period = period < LONGEST_PERIOD ? period : LONGEST_PERIOD;
    record->hazards.gate.countdown = sampler->period;
    /* Other threads' recalls may have emptied the table. */
    if (record->hazards.gate.counts)
        arc_thread_set_gate();
}

#include "ring.h"

#include "count/count.h"

struct progress *progress(void)
{
    return scenario_notes();
}

struct item *ring_new(unsigned length)
{
    struct item *first = item_new();
    struct item *last = first;
    for (unsigned i = 1; i < length; i++) {
        struct item *item = item_new();
        arc_slot_give(&last->next, item);
        last = item;
    }
    arc_slot_store(&last->next, first);
    return first;
}

void expect_intact(const struct item *item)
{
    EXPECT(item);
    item_use(item);
    if (!__atomic_load_n(&item->next.opaque, __ATOMIC_RELAXED))
        explore_fail("item %u is held, but the collector has emptied its slot", item->id);
}

void collect(void)
{
    size_t collected = arc_collect_cycles();
    progress()->collected += collected;
    progress()->collectors_done++;
}

void collect_only_if_abandoned(void)
{
    collect();
    EXPECT(progress()->collected == 0 || progress()->abandoned);
}

static void await_flags(const void *object, uint64_t flags)
{
    while (progress()->collectors_done == 0 && !(arc_word_peek(arc_header_of(object)) & flags))
        explore_yield();
}

void await_pin(const void *object)
{
    await_flags(object, ARC_WORD_INDEX);
}

void await_suspicion(const void *object)
{
    await_flags(object, ARC_WORD_SUSPECT);
}

void await_collector(void)
{
    while (progress()->collectors_done == 0)
        explore_yield();
}

void collect_the_rest(void)
{
    collect();
}

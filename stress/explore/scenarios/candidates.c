/* The collector's search for candidates, against their births and deaths and another collector. */
#include "ring.h"

static struct item *candidate;

static struct item *candidate_new(void)
{
    struct item *holder = item_new();
    struct item *item = item_new();
    arc_slot_store(&holder->next, item);
    arc_release(holder);
    return item;
}

static void make_candidate(unsigned thread)
{
    warm_up(thread);
    if (thread == 0)
        candidate = candidate_new();
}

/* Whoever destroys it, this thread or the collector, must follow the other's accesses. */
static void kill_candidate(void)
{
    if (explore_choose(2))
        await_pin(candidate);
    candidate->payload[0] = 1;
    arc_release(candidate);
    /* In pages, this takes the same block. */
    arc_release(item_new());
}

/* Leaves thread 0 with a page that is flagged as having candidates, but has none. */
static void flag_a_page(unsigned thread)
{
    warm_up(thread);
    if (thread == 0) {
        candidate = item_new();
        arc_release(candidate_new());
    }
}

static void mark_and_abandon(void)
{
    candidate->member = item_new();
    arc_slot_store(&candidate->next, candidate);
    expect_intact(candidate);
    progress()->abandoned = true;
    arc_release(candidate);
}

static void make_and_abandon_ring(void)
{
    struct item *first = ring_new(3);
    expect_intact(first);
    progress()->abandoned = true;
    arc_release(first);
}

static void make_dead_ring(void)
{
    arc_release(ring_new(2));
}

static void expect_ring_collected_once(void)
{
    EXPECT(progress()->collected == 2);
}

static void make_live_ring(void)
{
    candidate = ring_new(2);
}

/* Queues for the turn, to start its trial as soon as the other has unpinned the ring. */
static void collect_next(void)
{
    await_pin(candidate);
    collect_only_if_abandoned();
}

static void abandon_and_collect(void)
{
    expect_intact(candidate);
    arc_release(candidate);
    collect();
}

#define DYING .prepare = make_candidate, .threads = {kill_candidate, collect_only_if_abandoned}
#define MARKED_BY(mutator)                                                                         \
    .threads = {mutator, collect_only_if_abandoned}, .tear_down = collect_the_rest
#define TWO_COLLECTORS                                                                             \
    .set_up = make_dead_ring, .threads = {collect, collect}, .tear_down = expect_ring_collected_once

const struct scenario candidates_scenarios[] = {
    {"candidates_scan_against_death", DYING},
    {"candidates_scan_against_death_in_pages", .uses_pages = true, DYING},
    {"candidates_scan_against_marking", .prepare = flag_a_page, MARKED_BY(mark_and_abandon)},
    {"candidates_scan_against_marking_in_pages", .uses_pages = true, .prepare = flag_a_page,
     MARKED_BY(mark_and_abandon)},
    {"candidates_scan_against_new_ring_in_pages", .uses_pages = true,
     MARKED_BY(make_and_abandon_ring)},
    {"candidates_scan_by_two_collectors", TWO_COLLECTORS},
    {"candidates_scan_by_two_collectors_in_pages", .uses_pages = true, TWO_COLLECTORS},
    {"candidates_scan_of_live_ring_by_two_collectors", .uses_pages = true, .set_up = make_live_ring,
     .threads = {collect_only_if_abandoned, collect_next}, .tear_down = abandon_and_collect},
    {0},
};

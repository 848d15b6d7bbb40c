/* Narrow races, each of which one check or one memory order alone decides; see scripts/mutants. */
#include "hazard/hazard.h"
#include "ring.h"
#include "steps.h"
#include "weak/verdict.h"

#include <errno.h>

enum {
    RING_LENGTH = 2
};

enum cue {
    READ,
    REPLACED
};

static uint64_t epoch(void)
{
    return atomic_load_explicit(&arc_epoch.word, memory_order_relaxed);
}

/*
 * A settler that finds a sweep under way changes no epoch, so only the second read can tell. The
 * two halves of arc_hazard_protect() are called apart, since few schedules would split them so.
 */
static void borrow_during_a_sweep(void)
{
    while (epoch() == arc_self.listed_epoch)
        explore_yield();
    borrow_the_slot();
    const arc_cell *cell = (const arc_cell *)&the_slot;
    arc_cell *hazard = &arc_self.record->hazards.cells[ARC_LOAD_CELL];
    struct item *item = arc_cell_read(cell);
    give_cue(READ);
    await_cue(REPLACED);
    if (arc_hazard_try_protect(hazard, cell, item))
        item_use(item);
    arc_hazard_set(hazard, NULL);
}

static void replace_during_a_sweep(void)
{
    await_cue(READ);
    replace_and_flush();
    give_cue(REPLACED);
}

static void make_dead_ring(void)
{
    arc_release(ring_new(RING_LENGTH));
}

static void collect_without_membarrier(void)
{
    bool readers_fence = epoch() & ARC_EPOCH_FENCED;
    explore_break_membarrier();
    errno = 0;
    collect();
    EXPECT(readers_fence ? progress()->collected == RING_LENGTH
                         : progress()->collected == 0 && errno == EAGAIN);
}

static struct item *holder;

/* Plain data is not pinned, so only a hazard keeps it while the collector looks at it. */
static void link_to_data(void)
{
    holder = ring_new(1);
    arc_slot_give(&holder->other, arc_alloc(1, NULL));
}

static void unlink_once_pinned(void)
{
    await_pin(holder);
    arc_slot_store(&holder->other, NULL);
    arc_flush();
}

static void abandon_holder(void)
{
    arc_release(holder);
    collect();
}

static void make_live_ring(void)
{
    holder = ring_new(RING_LENGTH);
}

/* A pin that seemed to be still there would hide its object from the second trial. */
static void abandon_once_pinned(void)
{
    await_pin(holder);
    abandon_holder();
}

static void expect_ring_collected(void)
{
    EXPECT(progress()->collected == RING_LENGTH);
}

static int message; /* plain */

static void write_and_fill(void)
{
    struct item *item = item_new();
    message = 1;
    arc_slot_give(&the_slot, item);
}

static void read_if_filled(void)
{
    if (!arc_slot_compare_exchange(&the_slot, NULL, NULL))
        EXPECT(message == 1);
}

/* The message stands for the unpinning of the survivors, which a late veto must not miss. */
static void write_and_close(void)
{
    message = 1;
    (void)arc_verdict_close();
}

static void read_if_too_late(void)
{
    if (!arc_verdict_veto())
        EXPECT(message == 1);
}

/* Plain data is never a candidate, so its last release only reads the count. */
static void publish_data_and_deny_records(void)
{
    arc_slot_give(&the_slot, arc_alloc(sizeof(int), NULL));
    explore_deny_records();
}

static void load_and_linger(void)
{
    ARC_AUTO int *data = arc_slot_load(&the_slot);
    explore_yield();
    EXPECT(!data || *data == 0);
}

static void empty_and_flush(void)
{
    empty_the_slot();
    arc_flush();
}

const struct scenario orderings_scenarios[] = {
    {"orderings_borrow_notices_a_store_settled_during_a_sweep", .set_up = fill_the_slot,
     .prepare = warm_up,
     .threads = {borrow_during_a_sweep, settle_elsewhere, replace_during_a_sweep},
     .tear_down = empty_the_slot},
    {"orderings_collector_collects_nothing_after_a_failed_fence", .set_up = make_dead_ring,
     .prepare = warm_up, .threads = {await_collector, collect_without_membarrier},
     .tear_down = collect_the_rest},
    {"orderings_collector_sees_the_last_one_unpin", .set_up = make_live_ring, .prepare = warm_up,
     .threads = {collect, abandon_once_pinned}, .tear_down = expect_ring_collected},
    {"orderings_collector_protects_the_link_that_it_reads", .set_up = link_to_data,
     .prepare = warm_up, .threads = {unlink_once_pinned, collect_only_if_abandoned},
     .tear_down = abandon_holder},
    {"orderings_failed_compare_exchange_follows_the_store_it_saw", .prepare = take_record,
     .threads = {write_and_fill, read_if_filled}, .tear_down = empty_the_slot},
    {"orderings_late_veto_follows_the_closing", .threads = {write_and_close, read_if_too_late}},
    {"orderings_load_without_a_record_is_counted_once_unlisted",
     .set_up = publish_data_and_deny_records, .threads = {load_and_linger, empty_and_flush}},
    {0},
};

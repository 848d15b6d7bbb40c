/* Narrow races, each of which one check or one memory order alone decides; see scripts/mutants. */
#include "hazard/handoff.h"
#include "hazard/hazard.h"
#include "heap/heap.h"
#include "object/candidates.h"
#include "platform/fence.h"
#include "platform/settings.h"
#include "ring.h"
#include "steps.h"
#include "weak/verdict.h"

#include <errno.h>
#include <string.h>

enum {
    RING_LENGTH = 2
};

enum cue {
    READ,
    REPLACED,
    DESTROYING,
    VISITING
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

/* As ARC_DEBUG=check does. No object exists yet. */
static void turn_on_checks(void)
{
    arc_settings.check = true;
    arc_thread_set_modes(true, NULL);
}

static void queue_one_of_two_releases(unsigned thread)
{
    take_record(thread);
    if (thread == 0) {
        holder = item_new();
        arc_release_later(arc_retain(holder));
    }
}

/* The check aborts if it finds the queued release both taken off the count and still queued. */
static void release_the_other(void)
{
    EXPECT(arc_self.debugging);
    for (unsigned turns = explore_choose(3); turns > 0; turns--)
        explore_yield();
    arc_release(holder);
}

static atomic_bool borrow_ended;

static void linger_in_destructor(struct item *item)
{
    (void)item;
    give_cue(DESTROYING);
    explore_yield();
    message = 1;
}

static void hand_off_to_first_thread(unsigned thread)
{
    warm_up(thread);
    if (thread == 0) {
        struct item *item =
            arc_hazard_protect(&arc_self.record->hazards.cells[0], (const arc_cell *)&the_slot);
        item->on_destroy = linger_in_destructor;
    } else {
        empty_and_flush();
        EXPECT(arc_handoff_total() == 1);
    }
}

/* Ends the borrow without looking, as libarc 1.0 does. The next release takes over, unfenced. */
static void end_borrow_and_release(void)
{
    arc_hazard_set(&arc_self.record->hazards.cells[0], NULL);
    atomic_store_explicit(&borrow_ended, true, memory_order_release);
    arc_release(item_new());
}

static void flush_all_once_taken(void)
{
    await_cue(DESTROYING);
    while (!atomic_load_explicit(&borrow_ended, memory_order_acquire))
        explore_yield();
    arc_flush_all();
    EXPECT(message == 1);
}

/* Enough objects of either size to reach past a page's first carving, of 4 KiB. */
enum {
    OLD_SIZE = 496,
    NEW_SIZE = 432,
    PAST_FIRST_CARVING = 11
};

static const arc_type old_type = {.name = "old", .size = OLD_SIZE};
static const arc_type new_type = {.name = "new", .size = NEW_SIZE};
static void *_Atomic marked;

/* Returns the page that they were in. Their payload shows CANDIDATE in every word. */
static arc_page *make_and_release(const arc_type *type)
{
    void *objects[PAST_FIRST_CARVING];
    for (size_t i = 0; i < PAST_FIRST_CARVING; i++) {
        objects[i] = arc_new(type);
        EXPECT(objects[i]);
        memset(objects[i], ARC_WORD_CANDIDATE, type->size);
    }
    arc_page *page = arc_page_of(objects[0]);
    for (size_t i = 0; i < PAST_FIRST_CARVING; i++)
        arc_release(objects[i]);
    return page;
}

static void flag_a_reused_page(unsigned thread)
{
    if (thread == 0) {
        arc_page *page = make_and_release(&old_type);
        arc_heap_empty_cache();
        marked = arc_new(&new_type);
        EXPECT(arc_page_of(marked) == page);
        arc_mark_candidate(marked);
    }
    /* Pairs with itself, so the scan finds the page's flag. */
    arc_fence_full();
}

static void carve_during_the_visit(void)
{
    await_cue(VISITING);
    EXPECT(make_and_release(&new_type) == arc_page_of(marked));
    meet(2);
}

static bool pause_in_page(void *context, size_t count)
{
    (void)context, (void)count;
    give_cue(VISITING);
    explore_yield();
    return true;
}

static void expect_marked(void *offers, arc_header *header)
{
    EXPECT(header == arc_header_of(marked));
    ++*(unsigned *)offers;
}

/* Not through the collector: its pin is a compare-exchange, which here is never stale. */
static void scan_for_candidates(void)
{
    unsigned offers = 0;
    arc_candidate_scan scan = {
        .reserve = pause_in_page, .visit = expect_marked, .context = &offers};
    EXPECT(arc_scan_candidates(&scan) && offers == 1);
    meet(2);
}

static void release_marked(void)
{
    arc_release(marked);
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
    {"orderings_debug_check_counts_a_release_once_while_it_is_taken", .keeps_ledger = true,
     .set_up = turn_on_checks, .prepare = queue_one_of_two_releases,
     .threads = {release_the_other, arc_flush_all}},
    {"orderings_flush_all_waits_for_a_reader_that_took_a_hand_off", .set_up = fill_the_slot,
     .prepare = hand_off_to_first_thread,
     .threads = {end_borrow_and_release, flush_all_once_taken}},
    {"orderings_scan_never_offers_old_payload", .uses_pages = true, .prepare = flag_a_reused_page,
     .threads = {carve_during_the_visit, scan_for_candidates}, .tear_down = release_marked},
    {0},
};

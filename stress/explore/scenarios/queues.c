/* Taking another thread's queue, and arc_flush_all() against every place where a release waits. */
#include "steps.h"

#include <stdatomic.h>

enum {
    PARENT_AND_CHILD = 2
};

enum cue {
    NOTICED,
    FLUSHING,
    FLUSHED
};

static int ends; /* plain: destructors write it, and the caller of arc_flush_all() reads it */
static atomic_bool queued;
static struct item *doomed;

static void count_end(struct item *item)
{
    (void)item;
    explore_yield();
    ends++;
}

static void make_doomed(void)
{
    doomed = item_new();
    doomed->member = item_new();
    doomed->on_destroy = doomed->member->on_destroy = count_end;
}

static void announce(void)
{
    /* Release: pairs with await_announcement(), so the queueing comes before the flush. */
    atomic_store_explicit(&queued, true, memory_order_release);
}

static void await_announcement(void)
{
    /* Acquire: pairs with announce(). */
    while (!atomic_load_explicit(&queued, memory_order_acquire))
        explore_yield();
}

static void flush_all_and_check(void)
{
    await_announcement();
    arc_flush_all();
    EXPECT(ends == PARENT_AND_CHILD);
    give_cue(FLUSHED);
}

static void queue_and_sleep(void)
{
    arc_release_later(doomed);
    announce();
    await_cue(FLUSHED);
}

static void queue_and_flush(void)
{
    arc_release_later(doomed);
    announce();
    arc_flush();
}

static void queue_and_drain(void)
{
    arc_release_later(doomed);
    announce();
    (void)arc_drain(explore_choose(2));
    (void)arc_drain(1);
    await_cue(FLUSHED);
}

static void leave_doomed(void)
{
    arc_set_budget(0);
    arc_release(doomed);
    announce();
}

/* Unlike a flush, a release picks the backlog up with no fence before it. */
static void leave_and_resume(void)
{
    void *trigger = arc_alloc(1, NULL);
    leave_doomed();
    arc_set_budget(2 + explore_choose(2));
    arc_release(trigger);
    await_cue(FLUSHED);
}

/* The drain can outlast the flush's first round, and the release then races with its second. */
static void drain_and_resume(void)
{
    void *trigger = arc_alloc(1, NULL);
    arc_release_later(doomed);
    announce();
    (void)arc_drain(1);
    arc_release(trigger);
    await_cue(FLUSHED);
}

static void overflow_and_flush(void)
{
    explore_break_membarrier();
    arc_release_later(doomed);
    (void)arc_drain(0);
    announce();
    await_cue(NOTICED);
    give_cue(FLUSHING);
    arc_flush();
}

static void notice_failure_and_check(void)
{
    await_announcement();
    warm_up(explore_thread());
    give_cue(NOTICED);
    await_cue(FLUSHING);
    flush_all_and_check();
}

static void make_doomed_and_deny_records(void)
{
    make_doomed();
    explore_deny_records();
}

static void publish_doomed(void)
{
    make_doomed();
    arc_slot_give(&the_slot, doomed);
}

static void hand_off_doomed(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    item_use(arc_slot_borrow(&the_slot, &guard));
    empty_the_slot();
    arc_flush();
}

static void hand_off_and_flush(void)
{
    hand_off_doomed();
    announce();
    arc_flush();
}

static void write_and_queue(void)
{
    struct item *items[] = {item_new(), item_new()};
    for (size_t i = 0; i < 2; i++) {
        item_write(items[i]);
        arc_release_later(items[i]);
    }
    explore_yield();
}

static void write_and_leave_over(void)
{
    arc_set_budget(0);
    for (size_t i = 0; i < 2; i++) {
        ARC_AUTO struct item *item = item_new();
        item_write(item);
    }
    (void)arc_drain(1);
}

static void displace_and_linger(void)
{
    arc_set_budget(0);
    arc_release_later(item_new());
    empty_the_slot();
    explore_yield();
}

static void count_queued_releases(void)
{
    for (int i = 0; i < 2; i++) {
        EXPECT(arc_queued_releases() <= 2);
        explore_yield();
    }
}

const struct scenario queues_scenarios[] = {
    {"queues_ring_is_taken_while_its_owner_pushes", .prepare = take_record,
     .threads = {write_and_queue, arc_flush_all, count_queued_releases}},
    {"queues_taken_ring_respects_borrows", .set_up = fill_the_slot, .prepare = warm_up,
     .threads = {displace_and_linger, arc_flush_all, borrow_the_slot}},
    {"queues_backlog_is_taken_while_its_owner_adds_to_it", .prepare = take_record,
     .threads = {write_and_leave_over, arc_flush_all}},
    {"queues_flush_all_waits_for_another_taker", .set_up = make_doomed, .prepare = take_record,
     .threads = {queue_and_sleep, flush_all_and_check, arc_flush_all}},
    {"queues_flush_all_waits_for_an_open_frame", .set_up = make_doomed, .prepare = take_record,
     .threads = {queue_and_flush, flush_all_and_check}},
    {"queues_flush_all_finishes_what_a_drain_leaves", .set_up = make_doomed, .prepare = take_record,
     .threads = {queue_and_drain, flush_all_and_check}},
    {"queues_flush_all_finishes_what_a_budget_leaves", .set_up = make_doomed,
     .prepare = take_record, .threads = {leave_and_resume, flush_all_and_check}},
    {"queues_flush_all_follows_a_backlog_that_its_owner_takes_back", .set_up = make_doomed,
     .prepare = take_record, .threads = {drain_and_resume, flush_all_and_check}},
    {"queues_flush_all_finishes_an_overflowed_release", .set_up = make_doomed, .prepare = warm_up,
     .threads = {overflow_and_flush, notice_failure_and_check}},
    {"queues_flush_all_finishes_a_handed_off_release", .set_up = publish_doomed,
     .prepare = take_record, .threads = {hand_off_and_flush, flush_all_and_check}},
    {"queues_flush_all_waits_for_a_thread_without_a_record", .set_up = make_doomed_and_deny_records,
     .threads = {queue_and_flush, flush_all_and_check}},
    {0},
};

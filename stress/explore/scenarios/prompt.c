/* Releases that nobody flushes: at once, by the last reader, or on another thread's fence. */
#include "hazard/pacing.h"
#include "steps.h"
#include "thread/thread.h"

enum cue {
    BORROWED,
    QUEUED,
    FENCED
};

static struct item *container;

static void replace(void)
{
    arc_slot_give(&the_slot, item_new());
}

/* Before any thread exits, which would flush. */
static void expect_first_item_gone(unsigned threads)
{
    meet(threads);
    EXPECT(item_is_destroyed(0));
}

static void borrow_a_while(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct item *item = arc_slot_borrow(&the_slot, &guard);
    give_cue(BORROWED);
    for (unsigned turns = explore_choose(3); turns > 0; turns--)
        explore_yield();
    item_use(item);
}

static void borrow_with_two_guards(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct item *item = arc_slot_borrow(&the_slot, &guard);
    borrow_a_while();
    arc_release(arc_alloc(1, NULL));
    item_use(item);
}

static void walk_off_the_end(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct item *item = arc_slot_borrow(&the_slot, &guard);
    give_cue(BORROWED);
    explore_yield();
    EXPECT(!arc_slot_borrow(&item->next, &guard));
}

static void replace_once_borrowed(void)
{
    await_cue(BORROWED);
    replace();
}

static void share_container(void)
{
    struct item *inner = item_new();
    container = arc_retain(item_new());
    arc_slot_give(&container->next, inner);
}

static void borrow_and_outlive_container(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct item *item = arc_slot_borrow(&container->next, &guard);
    arc_release(container);
    give_cue(BORROWED);
    explore_yield();
    item_use(item);
}

static void release_container(void)
{
    await_cue(BORROWED);
    arc_release(container);
}

#define THEN_EXPECT_GONE(step, threads)                                                            \
    static void step##_of_##threads(void)                                                          \
    {                                                                                              \
        step();                                                                                    \
        expect_first_item_gone(threads);                                                           \
    }

THEN_EXPECT_GONE(replace, 2)
THEN_EXPECT_GONE(load_the_slot, 2)
THEN_EXPECT_GONE(borrow_the_slot, 2)
THEN_EXPECT_GONE(borrow_a_while, 2)
THEN_EXPECT_GONE(borrow_a_while, 3)
THEN_EXPECT_GONE(borrow_with_two_guards, 2)
THEN_EXPECT_GONE(walk_off_the_end, 2)
THEN_EXPECT_GONE(replace_once_borrowed, 2)
THEN_EXPECT_GONE(replace_once_borrowed, 3)
THEN_EXPECT_GONE(borrow_and_outlive_container, 2)
THEN_EXPECT_GONE(release_container, 2)

/* It stays used up in the schedules whose clock stands still. */
static void fill_and_use_up_allowance(void)
{
    fill_the_slot();
    while (arc_pacing_allows_urgent(0))
        continue;
}

static void replace_and_review(void)
{
    arc_self.record->schedule.due = UINT64_MAX;
    arc_self.record->schedule.stores_left = 0;
    replace();
}

static void keep_replacing(void)
{
    for (int i = 0; i < 4; i++) {
        replace_and_review();
        explore_yield();
    }
}

/* An overdue queue must settle, though the process has no fence to spare. */
static void keep_replacing_overdue(void)
{
    for (int i = 0; i < 3; i++) {
        arc_self.record->schedule.due = 0;
        arc_self.record->schedule.stores_left = 0;
        replace();
    }
}

static void keep_borrowing(void)
{
    for (int i = 0; i < 4; i++)
        borrow_a_while();
}

static void keep_fencing(void)
{
    for (int i = 0; i < 2; i++) {
        arc_release_later(arc_alloc(1, NULL));
        arc_flush();
    }
}

static void queue_and_sleep(void)
{
    await_cue(BORROWED);
    arc_set_budget(0);
    replace_and_review();
    arc_release(item_new());
    give_cue(QUEUED);
    await_cue(FENCED);
}

static void keep_storing_elsewhere(void)
{
    arc_slot unread = {0};
    await_cue(QUEUED);
    for (int i = 0; i < 4; i++)
        arc_slot_give(&unread, i < 3 ? arc_alloc(1, NULL) : NULL);
    give_cue(FENCED);
}

#define ON_SLOT .set_up = fill_the_slot, .tear_down = empty_the_slot
#define UNDER_LOAD                                                                                 \
    .set_up = fill_and_use_up_allowance, .prepare = warm_up, .tear_down = empty_the_slot

const struct scenario prompt_scenarios[] = {
    {"prompt_store_with_no_reader_against_a_first_borrow", ON_SLOT, .prepare = take_record,
     .threads = {borrow_the_slot_of_2, replace_of_2}},
    {"prompt_release_after_a_racing_load_destroys", ON_SLOT, .prepare = warm_up,
     .threads = {load_the_slot_of_2, replace_of_2}},
    {"prompt_guard_end_destroys", ON_SLOT, .prepare = warm_up,
     .threads = {borrow_a_while_of_2, replace_once_borrowed_of_2}},
    {"prompt_last_of_two_readers_destroys", ON_SLOT, .prepare = warm_up,
     .threads = {borrow_a_while_of_3, borrow_a_while_of_3, replace_once_borrowed_of_3}},
    {"prompt_last_of_two_guards_destroys", ON_SLOT, .prepare = warm_up,
     .threads = {borrow_with_two_guards_of_2, replace_once_borrowed_of_2}},
    {"prompt_guard_that_walked_off_the_end_destroys", ON_SLOT, .prepare = warm_up,
     .threads = {walk_off_the_end_of_2, replace_once_borrowed_of_2}},
    {"prompt_guard_that_outlives_its_container_destroys", .set_up = share_container,
     .prepare = warm_up, .threads = {borrow_and_outlive_container_of_2, release_container_of_2}},
    {"prompt_queue_settles_on_the_fence_of_another", UNDER_LOAD,
     .threads = {keep_replacing, keep_borrowing, keep_fencing}},
    {"prompt_readers_that_answer_need_no_interrupt", UNDER_LOAD,
     .threads = {keep_replacing_overdue, keep_borrowing, keep_borrowing}},
    {"prompt_stale_queue_is_taken_safely", UNDER_LOAD,
     .threads = {queue_and_sleep, keep_borrowing, keep_storing_elsewhere}},
    {0},
};

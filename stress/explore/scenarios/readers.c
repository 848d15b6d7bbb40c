/* The list of readers and its sweep, and what happens when membarrier stops working. */
#include "steps.h"

enum cue {
    BORROWED,
    SWEPT,
    BROKEN
};

static void list_first_thread(unsigned thread)
{
    if (thread == 0)
        warm_up(thread);
    else
        take_record(thread);
}

static void borrow_thrice(void)
{
    for (int i = 0; i < 3; i++) {
        borrow_the_slot();
        explore_yield();
    }
}

static void replace_twice(void)
{
    replace_and_flush();
    replace_and_flush();
}

static void borrow_and_idle(void)
{
    borrow_the_slot();
    give_cue(BORROWED);
    meet(3);
}

static void sweep_once_borrowed(void)
{
    await_cue(BORROWED);
    settle_elsewhere();
    give_cue(SWEPT);
    meet(3);
}

/* With the reader unlisted, only the sweeper can pass on that it has finished. */
static void empty_once_swept(void)
{
    await_cue(SWEPT);
    empty_the_slot();
    arc_flush();
    meet(3);
}

/* Each step takes another hazard cell and empties the last, so a sweep can find both empty. */
static void move_between_cells(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    for (int i = 0; i < 3; i++) {
        const struct item *item = arc_slot_borrow(&the_slot, &guard);
        explore_yield();
        item_use(item);
    }
}

static void sweep_and_replace(void)
{
    settle_elsewhere();
    replace_and_flush();
}

static void break_and_replace(void)
{
    explore_break_membarrier();
    replace_twice();
}

static void break_and_settle_elsewhere(void)
{
    explore_break_membarrier();
    settle_elsewhere();
    give_cue(BROKEN);
}

static void replace_once_broken(void)
{
    await_cue(BROKEN);
    replace_and_flush();
}

/* A flush and a second borrow each tell the settlers that this reader has noticed the failure. */
static void borrow_and_notice(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct item *item = arc_slot_borrow(&the_slot, &guard);
    await_cue(BROKEN);
    if (explore_choose(2))
        arc_flush();
    else
        borrow_the_slot();
    explore_yield();
    item_use(item);
}

static void break_and_keep_flushing(void)
{
    explore_break_membarrier();
    replace_and_flush();
    give_cue(BROKEN);
    for (int i = 0; i < 3; i++) {
        explore_yield();
        arc_flush();
    }
}

static void starve_and_replace(void)
{
    explore_starve_membarrier(2 + explore_choose(6));
    replace_twice();
    replace_twice();
}

const struct scenario readers_scenarios[] = {
    {"readers_unlisted_reader_lists_itself_again", .set_up = fill_the_slot,
     .prepare = list_first_thread, .threads = {borrow_thrice, replace_twice},
     .tear_down = empty_the_slot},
    {"readers_new_reader_against_a_settler_that_skips_membarrier", .set_up = fill_the_slot,
     .prepare = take_record, .threads = {borrow_the_slot, replace_and_flush},
     .tear_down = empty_the_slot},
    {"readers_sweep_passes_on_what_an_idle_reader_did", .set_up = fill_the_slot,
     .prepare = list_first_thread,
     .threads = {borrow_and_idle, sweep_once_borrowed, empty_once_swept}},
    {"readers_sweep_keeps_a_reader_that_moves_between_cells", .set_up = fill_the_slot,
     .prepare = list_first_thread, .threads = {move_between_cells, sweep_and_replace},
     .tear_down = empty_the_slot},
    {"readers_two_settlers_share_the_sweep", .set_up = fill_the_slot, .prepare = list_first_thread,
     .threads = {borrow_thrice, replace_twice, settle_elsewhere}, .tear_down = empty_the_slot},
    {"readers_late_failure_frees_nothing_borrowed", .set_up = fill_the_slot,
     .prepare = list_first_thread, .threads = {borrow_thrice, break_and_replace},
     .tear_down = empty_the_slot},
    {"readers_late_failure_against_a_new_reader", .set_up = fill_the_slot,
     .prepare = list_first_thread, .threads = {break_and_replace, borrow_the_slot, borrow_the_slot},
     .tear_down = empty_the_slot},
    {"readers_noticing_a_failure_shows_older_hazards", .set_up = fill_the_slot,
     .prepare = list_first_thread, .threads = {borrow_and_notice, break_and_keep_flushing},
     .tear_down = empty_the_slot},
    {"readers_overflow_passes_between_threads", .set_up = fill_the_slot,
     .prepare = list_first_thread,
     .threads = {borrow_and_notice, break_and_settle_elsewhere, replace_once_broken},
     .tear_down = empty_the_slot},
    {"readers_recovery_frees_nothing_borrowed", .set_up = fill_the_slot,
     .prepare = list_first_thread, .threads = {borrow_thrice, starve_and_replace, settle_elsewhere},
     .tear_down = empty_the_slot},
    {0},
};

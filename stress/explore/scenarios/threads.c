/* A thread's first call and its exit, and the records that pass from one thread to another. */
#include "steps.h"
#include "thread/registry.h"

#include <errno.h>
#include <stdlib.h>

static void make_and_release(void)
{
    ARC_AUTO struct item *item = item_new();
    item_write(item);
}

static void *allocate(void *context, size_t size, size_t align)
{
    (void)context, (void)align;
    return malloc(size);
}

static void deallocate(void *context, void *block, size_t size, size_t align)
{
    (void)context, (void)size, (void)align;
    free(block);
}

static void set_allocator(void)
{
    EXPECT(arc_set_allocator(&(arc_allocator){allocate, deallocate, NULL}) || errno == EBUSY);
}

static void exit_with_work_pending(void)
{
    arc_set_budget(0);
    make_and_release();
    arc_release_later(item_new());
    arc_batch_begin();
    make_and_release();
}

static void expect_nothing_left(void)
{
    EXPECT(arc_live_objects() == 0 && arc_queued_releases() == 0);
}

static void exit_while_borrowing(void)
{
    arc_guard guard = ARC_GUARD_INIT;
    item_use(arc_slot_borrow(&the_slot, &guard));
}

static void fill_and_deny_records(void)
{
    fill_the_slot();
    explore_deny_records();
}

/* Plain data is never a candidate for the collector, so its last release is only a load. */
static void give_plain_data(void)
{
    arc_slot_give(&the_slot, arc_alloc(sizeof(int), NULL));
}

static void give_plain_data_and_deny_records(void)
{
    give_plain_data();
    explore_deny_records();
}

static void load_plain_data(void)
{
    ARC_AUTO int *data = arc_slot_load(&the_slot);
    explore_yield();
    EXPECT(*data == 0);
}

/* As if other threads had all the records so far, so that the next one must add a group. */
static void fill_and_use_up_records(void)
{
    fill_the_slot();
    atomic_store_explicit(&arc_first_group.claimed, UINT32_MAX, memory_order_relaxed);
}

const struct scenario threads_scenarios[] = {
    {"threads_first_calls_start_the_process_once", .uses_pages = true,
     .threads = {make_and_release, make_and_release, arc_flush}},
    {"threads_allocator_is_set_before_the_first_object_or_refused", .uses_pages = true,
     .prepare = take_record, .threads = {set_allocator, make_and_release, make_and_release}},
    {"threads_exit_finishes_its_work_and_hands_its_record_on",
     .threads = {exit_with_work_pending, exit_with_work_pending}, .tear_down = expect_nothing_left},
    {"threads_exit_ends_its_guards", .set_up = fill_the_slot,
     .threads = {exit_while_borrowing, replace_and_flush, load_the_slot},
     .tear_down = empty_the_slot},
    {"threads_without_records_borrow_and_store", .set_up = fill_and_deny_records,
     .threads = {borrow_the_slot, replace_and_flush, load_the_slot}, .tear_down = empty_the_slot},
    {"threads_without_records_show_their_retains", .set_up = give_plain_data_and_deny_records,
     .threads = {load_plain_data, give_plain_data}, .tear_down = empty_the_slot},
    {"threads_race_to_add_a_group_of_records", .set_up = fill_and_use_up_records,
     .threads = {borrow_the_slot, replace_and_flush, load_the_slot}, .tear_down = empty_the_slot},
    {0},
};

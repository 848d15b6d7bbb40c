/* Blocks that other threads free, and pages that change hands, change size or go to the kernel. */
#include "steps.h"
#include "thread/registry.h"

enum {
    BIG = 496,  /* the largest payload in a page */
    CARVED = 8, /* how many of those a page hands out at a time */
    SMALLER = 400,
    FREERS = 2
};

static const arc_type big_type = {.name = "big", .size = BIG};
static const arc_type smaller_type = {.name = "smaller", .size = SMALLER};

static long *blocks[CARVED];

/* Two owners of one block, or a block that was not cleared, fail here. */
static long *make(const arc_type *type)
{
    long *block = arc_new(type);
    EXPECT(block && *block == 0);
    *block = 1;
    return block;
}

static void free_block(size_t index)
{
    ++*blocks[index];
    arc_release(blocks[index]);
}

static void make_blocks(size_t count)
{
    for (size_t i = 0; i < count; i++)
        blocks[i] = make(&big_type);
}

static void make_blocks_and_let_go(void)
{
    make_blocks(FREERS);
    arc_trim();
}

/* The first thread holds the page, has no block of it in its cache, and hands all to the second. */
static void hold_page(unsigned thread)
{
    if (thread == 0) {
        make_blocks(CARVED);
        arc_slot_give(&the_slot, blocks[0]);
    } else {
        blocks[0] = arc_slot_exchange(&the_slot, NULL);
        arc_flush();
    }
}

static void free_all_blocks(void)
{
    for (size_t i = 0; i < CARVED; i++)
        free_block(i);
}

static void free_own_block(void)
{
    free_block(explore_thread());
}

static void make_another_size(void)
{
    arc_release(make(&smaller_type));
}

static void free_and_make_another_size(void)
{
    free_own_block();
    arc_trim();
    make_another_size();
}

static void make_same_size(void)
{
    arc_release(make(&big_type));
}

static void allocate_from_held_page(void)
{
    explore_yield();
    make_same_size();
}

static void let_go_and_make_another_size(void)
{
    explore_yield();
    arc_trim();
    make_another_size();
}

static void deny_records_after_making_blocks(void)
{
    make_blocks_and_let_go();
    explore_deny_records();
}

static void store_in_a_reused_page(void)
{
    free_block(0);
    free_block(1);
    arc_trim();
    fill_the_slot();
}

static void collect(void)
{
    EXPECT(arc_collect_cycles() == 0);
}

/* As if many threads had come first, so that the next ones share their first pages. */
static void claim_the_first_records(void)
{
    atomic_store_explicit(&arc_first_group.claimed, UINT16_MAX, memory_order_relaxed);
}

static void make_two_and_release(void)
{
    ARC_AUTO long *first = make(&big_type);
    make_same_size();
}

const struct scenario pages_scenarios[] = {
    {"pages_holder_reuses_a_block_freed_elsewhere", .uses_pages = true, .prepare = hold_page,
     .threads = {allocate_from_held_page, free_all_blocks}},
    {"pages_holder_lets_go_while_a_block_comes_home", .uses_pages = true, .prepare = hold_page,
     .threads = {let_go_and_make_another_size, free_all_blocks}},
    {"pages_emptied_page_serves_another_size", .uses_pages = true, .set_up = make_blocks_and_let_go,
     .prepare = take_record, .threads = {free_own_block, free_own_block, make_another_size}},
    {"pages_partial_page_is_held_while_blocks_come_home", .uses_pages = true,
     .set_up = make_blocks_and_let_go, .prepare = take_record,
     .threads = {free_own_block, free_own_block, make_same_size}},
    {"pages_trim_unmaps_only_what_nobody_uses", .uses_pages = true,
     .set_up = make_blocks_and_let_go, .prepare = take_record,
     .threads = {free_own_block, free_and_make_another_size, arc_trim}},
    {"pages_threads_without_records_send_blocks_home", .uses_pages = true,
     .set_up = deny_records_after_making_blocks,
     .threads = {free_own_block, free_and_make_another_size}},
    {"pages_scan_against_reuse_for_another_size", .uses_pages = true,
     .set_up = make_blocks_and_let_go, .prepare = take_record,
     .threads = {store_in_a_reused_page, collect}, .tear_down = empty_the_slot},
    {"pages_late_threads_share_one", .uses_pages = true, .set_up = claim_the_first_records,
     .threads = {make_two_and_release, make_two_and_release, arc_trim}},
    {0},
};

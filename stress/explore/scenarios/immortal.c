/* arc_make_immortal() against local counts and the collector. */
#include "ring.h"
#include "subject.h"

#include "object/block.h"

static arc_guard guard;

/* The explorer calls whatever is left a leak, so this makes it mortal again, with a count of 1. */
static void expect_immortal_and_undo(size_t others_alive)
{
    arc_header *header = arc_header_of(subject);
    uint64_t word = arc_word_peek(header);
    item_use(subject);
    EXPECT(arc_word_is_stuck(word) && !arc_word_is_pinned(word));
    EXPECT(arc_live_objects() == others_alive);
    atomic_store_explicit(&header->word, ARC_WORD_ONE | (word & ARC_WORD_CANDIDATE),
                          memory_order_relaxed);
    arc_live_add(1);
}

static void make_immortal_and_let_go(void)
{
    arc_make_immortal(subject);
    step_and_let_go();
}

static void end_subject(void)
{
    expect_immortal_and_undo(0);
    arc_release(subject);
}

/* The first thread's borrow is then the only hold on a ring of two. */
static void borrow_from_a_ring(unsigned thread)
{
    warm_up(thread);
    if (thread != OWNER)
        return;
    ARC_AUTO struct item *head = ring_new(2);
    subject = arc_slot_borrow(&head->next, &guard);
}

static void make_immortal_and_end_the_borrow(void)
{
    if (explore_choose(4) > 0)
        await_pin(subject);
    arc_make_immortal(subject);
    arc_guard_end(&guard);
}

static void end_ring(void)
{
    collect_only_if_abandoned();
    expect_intact(subject);
    expect_immortal_and_undo(1);
    collect_the_rest();
}

const struct scenario immortal_scenarios[] = {
    {"immortal_against_recall", SPLIT_COUNT, .threads = {make_immortal_and_let_go, let_go},
     .tear_down = end_subject},
    {"immortal_twice_against_local_steps", SPLIT_COUNT,
     .threads = {make_immortal_and_let_go, make_immortal_and_let_go}, .tear_down = end_subject},
    {"immortal_borrow_against_collector", .prepare = borrow_from_a_ring,
     .threads = {make_immortal_and_end_the_borrow, collect_only_if_abandoned},
     .tear_down = end_ring},
    {0},
};

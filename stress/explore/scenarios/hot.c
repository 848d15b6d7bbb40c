/* Local counts against recalls; see src/hot/tables.c. */
#include "ring.h"
#include "subject.h"

#include "hot/tables.h"

enum {
    RELEASER = 1,
    SUBJECT_ID = 0
};

static void give_two_owners_references(unsigned thread)
{
    prepare_subject(thread, true, thread < 2);
}

/* Before either thread exits, which would fold a count that a recall had missed. */
static void both_see_it_destroyed(void)
{
    meet(2);
    EXPECT(item_is_destroyed(SUBJECT_ID));
}

static void step_to_the_end(void)
{
    step_and_let_go();
    both_see_it_destroyed();
}

static void release_to_the_end(void)
{
    let_go();
    both_see_it_destroyed();
}

static void promote_and_step_to_the_end(void)
{
    (void)try_promote(subject, NULL);
    step_to_the_end();
}

static void share_subject(void)
{
    subject = arc_retain(item_new());
}

static void use_then_sleep(void)
{
    step_and_let_go();
    give_cue(explore_thread() == OWNER ? FIRST_ASLEEP : SECOND_ASLEEP);
    await_cue(WAKE);
}

static void release_last(void)
{
    let_go();
    EXPECT(item_is_destroyed(SUBJECT_ID));
    give_cue(WAKE);
}

static void release_last_beside_sleepers(void)
{
    await_cue(FIRST_ASLEEP);
    await_cue(SECOND_ASLEEP);
    release_last();
}

static void expect_releaser(struct item *item)
{
    (void)item;
    EXPECT(explore_thread() == RELEASER);
}

static void make_subject_for_releaser(void)
{
    make_subject();
    subject->on_destroy = expect_releaser;
}

/* It holds no reference, but in pages the header outlives the subject. */
static void exit_once_released(void)
{
    while (arc_word_count(arc_word_peek(arc_header_of(subject))) == ARC_COUNT_HOT + 1)
        explore_yield();
}

static void wait_for_two_others(void)
{
    meet(3);
}

/* If this thread frees the subject, the other's recall may find the next item at its address. */
static void recall_then_reuse(void)
{
    let_go();
    struct item *next = item_new();
    unsigned id = next->id;
    (void)try_promote(next, NULL);
    arc_retain(next);
    arc_release(next);
    item_write(next);
    arc_release(next);
    meet(3);
    EXPECT(item_is_destroyed(SUBJECT_ID) && item_is_destroyed(id));
}

/* The two halves of a release that is not the last, with a pause between them. */
static void release_and_recall_late(void)
{
    arc_header *header = arc_header_of(subject);
    uint64_t old = arc_count_subtract(header, 1);
    give_cue(SUBTRACTED);
    await_cue(WAKE);
    EXPECT(!arc_word_is_hot(old) || !arc_hot_recall(header, old));
}

static void promote_anew_and_release_last(void)
{
    await_cue(SUBTRACTED);
    while (arc_count(subject) != 1)
        explore_yield();
    (void)try_promote(subject, NULL);
    give_cue(WAKE);
    release_last();
}

/* The successor has the same source, so it takes over from the subject. */
static void let_go_and_evict(void)
{
    struct item *successor = item_new();
    let_go();
    (void)try_promote(successor, &the_slot);
    arc_release(successor);
    both_see_it_destroyed();
}

static void expect_destroyed(void)
{
    EXPECT(item_is_destroyed(SUBJECT_ID));
}

static void recall_without_budget_then_flush(void)
{
    let_go_without_budget();
    arc_flush();
    both_see_it_destroyed();
}

static void recall_without_budget_then_release_another(void)
{
    let_go_without_budget();
    /* Not a last release, which would find the work anyway. */
    ARC_AUTO struct item *other = item_new();
    arc_release(arc_retain(other));
    both_see_it_destroyed();
}

/* Without a candidate there would be no trial. */
static void make_subject_and_garbage(void)
{
    make_subject_for_releaser();
    arc_release(ring_new(1));
}

static void collect_garbage(void)
{
    EXPECT(arc_collect_cycles() == 1);
}

static void flush_when_woken(void)
{
    await_cue(WAKE);
    arc_flush();
    both_see_it_destroyed();
}

static void step_then_flush(void)
{
    step_and_let_go();
    flush_when_woken();
}

static void recall_without_membarrier(void)
{
    if (explore_choose(2))
        explore_break_membarrier();
    else
        explore_starve_membarrier(2);
    let_go();
    give_cue(WAKE);
    meet(2);
}

/* Holds both references. The failed recall leaves the shared count at zero. */
static void promote_during_recall(void)
{
    explore_break_membarrier();
    let_go();
    EXPECT(!try_promote(subject, NULL));
    let_go();
    give_cue(WAKE);
    meet(2);
}

const struct scenario hot_scenarios[] = {
    {"hot_steps_against_recall", SPLIT_COUNT, .threads = {step_to_the_end, release_to_the_end}},
    {"hot_steps_of_two_owners_against_recall", .set_up = make_subject,
     .prepare = give_two_owners_references, .threads = {step_and_let_go, step_and_let_go, let_go},
     .tear_down = expect_destroyed},
    {"hot_promotion_against_release", .set_up = share_subject, .prepare = warm_up,
     .threads = {promote_and_step_to_the_end, promote_and_step_to_the_end}},
    {"hot_last_release_destroys_while_others_sleep", .set_up = make_subject,
     .prepare = give_two_owners_references,
     .threads = {use_then_sleep, use_then_sleep, release_last_beside_sleepers}},
    {"hot_last_release_destroys_while_another_exits", .uses_pages = true,
     .set_up = make_subject_for_releaser, .prepare = give_owner_entry,
     .threads = {exit_once_released, release_last}},
    {"hot_last_release_destroys_while_another_collects", .set_up = make_subject_and_garbage,
     .prepare = give_owner_entry, .threads = {sleep_until_woken, release_last, collect_garbage}},
    {"hot_stale_releaser_leaves_a_new_generation_alone", SPLIT_COUNT,
     .threads = {promote_anew_and_release_last, release_and_recall_late}},
    {"hot_two_recallers_and_address_reuse", .uses_pages = true, SPLIT_COUNT,
     .threads = {wait_for_two_others, recall_then_reuse, recall_then_reuse}},
    {"hot_eviction_against_recall", SPLIT_COUNT, .threads = {let_go_and_evict, release_to_the_end}},
    {"hot_exit_against_recall", SPLIT_COUNT, .threads = {step_and_let_go, let_go},
     .tear_down = expect_destroyed},
    {"hot_recall_without_budget_is_finished_by_a_flush", SPLIT_COUNT,
     .threads = {step_to_the_end, recall_without_budget_then_flush}},
    {"hot_recall_without_budget_is_finished_by_the_next_release", SPLIT_COUNT,
     .threads = {step_to_the_end, recall_without_budget_then_release_another}},
    {"hot_recall_when_membarrier_fails_late", SPLIT_COUNT,
     .threads = {step_then_flush, recall_without_membarrier}, .tear_down = expect_destroyed},
    {"hot_promotion_is_refused_during_a_recall", SPLIT_COUNT,
     .threads = {flush_when_woken, promote_during_recall}},
    {0},
};

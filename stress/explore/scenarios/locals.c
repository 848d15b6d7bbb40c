/* Local counts against all that must allow for them: loads, weak loads, queries and the collector.
 */
#include "ring.h"
#include "subject.h"

#include "hot/tables.h"

static arc_weak weak;
static atomic_bool owner_has_let_go;

static void put_subject_in_slot(void)
{
    make_subject();
    arc_slot_give(&the_slot, subject);
}

static void load_twice(void)
{
    load_the_slot();
    load_the_slot();
}

static void write_and_publish(void)
{
    subject->on_destroy = NULL;
    arc_slot_give(&the_slot, subject);
}

static void empty_and_flush(void)
{
    empty_the_slot();
    arc_flush();
}

static void step_and_keep(void)
{
    arc_retain(subject);
    let_go();
    meet(2);
    let_go();
}

static void count_both_references(void)
{
    size_t count = arc_count(subject);
    EXPECT(count == 2 || count == 3);
    meet(2);
    let_go();
}

static void step_and_announce(void)
{
    step_and_let_go();
    /* Release: pairs with write_once_unique(). */
    atomic_store_explicit(&owner_has_let_go, true, memory_order_release);
    meet(2);
}

/* The write races with any use that can still happen. */
static void write_once_unique(void)
{
    if (arc_is_unique(subject))
        subject->on_destroy = NULL;
    /* Acquire: pairs with step_and_announce(). */
    while (!atomic_load_explicit(&owner_has_let_go, memory_order_acquire))
        explore_yield();
    EXPECT(arc_is_unique(subject));
    let_go();
    meet(2);
}

static void make_weak_subject(void)
{
    make_subject();
    EXPECT(arc_weak_store(&weak, subject));
}

static void empty_weak(void)
{
    EXPECT(arc_weak_store(&weak, NULL));
}

static bool can_load_weak(void)
{
    ARC_AUTO struct item *item = arc_weak_load(&weak);
    item_use(item);
    return item != NULL;
}

static void load_weak_twice(void)
{
    bool was_alive = can_load_weak();
    bool is_alive = can_load_weak();
    EXPECT(was_alive || !is_alive);
}

static void release_last_and_miss_it(void)
{
    let_go_without_budget();
    EXPECT(!can_load_weak());
    give_cue(WAKE);
}

static void make_ring(void)
{
    subject = ring_new(2);
}

static void abandon_ring_and_collect(void)
{
    arc_release(subject);
    EXPECT(arc_collect_cycles() == 2);
    give_cue(WAKE);
}

/* Trades the reference in the word for a local one, before or during the trial. */
static void hold_ring_locally(void)
{
    if (explore_choose(2))
        await_pin(subject);
    (void)try_promote(subject, NULL);
    /* Ours and the ring's; a pin would make a third. */
    uint64_t word = arc_word_peek(arc_header_of(subject));
    EXPECT(!arc_word_is_hot(word) || arc_word_shared_count(word) == 2);
    arc_retain(subject);
    arc_release(subject);
    await_collector();
    expect_intact(subject);
    progress()->abandoned = true;
    arc_release(subject);
}

const struct scenario locals_scenarios[] = {
    {"locals_load_against_recall", .set_up = put_subject_in_slot, .prepare = give_owner_entry,
     .threads = {load_twice, empty_and_flush}},
    {"locals_load_sees_what_preceded_the_store", .set_up = make_subject,
     .prepare = give_owner_entry, .threads = {load_twice, write_and_publish},
     .tear_down = empty_the_slot},
    {"locals_count_includes_local_references", SPLIT_COUNT,
     .threads = {step_and_keep, count_both_references}},
    {"locals_is_unique_against_steps", SPLIT_COUNT,
     .threads = {step_and_announce, write_once_unique}},
    {"locals_weak_load_against_recall", .set_up = make_weak_subject, .prepare = give_owner_entry,
     .threads = {load_weak_twice, let_go, load_weak_twice}, .tear_down = empty_weak},
    {"locals_weak_load_sees_a_death_without_budget", .set_up = make_weak_subject,
     .prepare = give_owner_entry, .threads = {sleep_until_woken, release_last_and_miss_it},
     .tear_down = empty_weak},
    {"locals_ring_is_collected_while_its_owner_sleeps", .set_up = make_ring,
     .prepare = give_owner_entry, .threads = {sleep_until_woken, abandon_ring_and_collect}},
    {"locals_promotion_against_collector", .set_up = make_ring, .prepare = warm_up,
     .threads = {hold_ring_locally, collect_only_if_abandoned}, .tear_down = collect_the_rest},
    {0},
};

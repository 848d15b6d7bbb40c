/* The collector against weak loads, which must see the whole of a ring alive or all of it dead. */
#include "ring.h"

enum {
    LENGTH = 2
};

static arc_weak weak[LENGTH];
static arc_weak bystander;

/* Not a reference. Only scenarios in pages look at it, since there its header outlives it. */
static const void *watched;

static void make_dead_ring(void)
{
    ARC_AUTO struct item *first = ring_new(LENGTH);
    ARC_AUTO struct item *second = arc_slot_load(&first->next);
    watched = first;
    EXPECT(arc_weak_store(&weak[0], first) && arc_weak_store(&weak[1], second));
}

static void forget_ring(void)
{
    for (size_t i = 0; i < LENGTH; i++)
        EXPECT(!arc_weak_load(&weak[i]) && arc_weak_store(&weak[i], NULL));
}

static void collect_and_forget(void)
{
    collect();
    EXPECT(progress()->collected == LENGTH);
    forget_ring();
}

static void wait_a_while(void)
{
    for (unsigned turns = explore_choose(8); turns > 0; turns--)
        explore_yield();
}

static void hold_and_compare(unsigned chosen)
{
    ARC_AUTO struct item *item = arc_weak_load(&weak[chosen]);
    if (item) {
        await_collector();
        expect_intact(item);
    }
    ARC_AUTO struct item *other = arc_weak_load(&weak[1 - chosen]);
    EXPECT(!item == !other);
}

static void load_and_hold(void)
{
    wait_a_while();
    hold_and_compare(explore_choose(LENGTH));
}

static void load_once_suspected(void)
{
    await_suspicion(watched);
    hold_and_compare(0);
}

/* The second ring stays dead, so a verdict is closed even if the first is kept. */
static void make_two_dead_rings(void)
{
    make_dead_ring();
    ARC_AUTO struct item *loop = ring_new(1);
    EXPECT(arc_weak_store(&bystander, loop));
}

static void collect_both_and_forget(void)
{
    EXPECT(arc_weak_store(&bystander, NULL));
    collect();
    EXPECT(progress()->collected == LENGTH + 1);
    forget_ring();
}

static void load_while_holding(void)
{
    await_pin(watched);
    ARC_AUTO struct item *held = arc_weak_load(&weak[1]);
    await_suspicion(watched);
    for (unsigned loads = 0; held && loads < 4; loads++) {
        ARC_AUTO struct item *item = arc_weak_load(&weak[0]);
        expect_intact(item);
    }
}

static void load_both_briefly(void)
{
    wait_a_while();
    bool dead = false;
    for (size_t i = 0; i < LENGTH; i++) {
        ARC_AUTO struct item *item = arc_weak_load(&weak[i]);
        EXPECT(!dead || !item);
        dead = !item;
        if (item)
            expect_intact(item);
    }
}

/* The second trial starts from the verdict that the first left behind. */
static void make_dead_ring_after_a_verdict(void)
{
    make_dead_ring();
    collect_and_forget();
    *progress() = (struct progress){0};
    make_dead_ring();
}

/* The member gets a new control block, which only the side table owns by the time that it dies. */
static void point_weakly_at_member(struct item *dying)
{
    EXPECT(arc_weak_store(&dying->weak, dying->member));
}

/* The collector does not cut an ARC_REF, so the second is alive during the first's destructor. */
static void make_dead_ring_with_a_late_member(void)
{
    make_dead_ring();
    ARC_AUTO struct item *first = arc_weak_load(&weak[0]);
    first->member = arc_weak_load(&weak[1]);
    first->on_destroy = point_weakly_at_member;
}

static void load_late_member(void)
{
    for (unsigned loads = 0; loads < 4; loads++) {
        ARC_AUTO struct item *item = arc_weak_load(&weak[1]);
        item_use(item);
    }
}

static void miss_member(struct item *dying)
{
    item_use(dying->member);
    EXPECT(!arc_weak_load(&weak[1]));
}

static void make_dead_ring_that_looks_for_its_member(void)
{
    make_dead_ring_with_a_late_member();
    ARC_AUTO struct item *first = arc_weak_load(&weak[0]);
    first->on_destroy = miss_member;
}

#define ON_DEAD_RING .prepare = warm_up, .tear_down = collect_and_forget

const struct scenario verdicts_scenarios[] = {
    {"verdicts_against_held_load", .set_up = make_dead_ring, ON_DEAD_RING,
     .threads = {load_and_hold, collect}},
    {"verdicts_against_two_loaders", .set_up = make_dead_ring, ON_DEAD_RING,
     .threads = {load_and_hold, load_both_briefly, collect}},
    {"verdicts_after_an_earlier_one", .set_up = make_dead_ring_after_a_verdict, ON_DEAD_RING,
     .threads = {load_and_hold, collect}},
    {"verdicts_of_two_collectors", .set_up = make_dead_ring, ON_DEAD_RING,
     .threads = {load_and_hold, collect, collect}},
    {"verdicts_against_loads_of_the_suspected", .uses_pages = true,
     .set_up = make_dead_ring_after_a_verdict, ON_DEAD_RING,
     .threads = {load_once_suspected, load_once_suspected, load_once_suspected, collect}},
    {"verdicts_spare_the_survivors", .uses_pages = true, .set_up = make_two_dead_rings,
     .prepare = warm_up,
     .threads = {load_while_holding, load_while_holding, load_while_holding, collect},
     .tear_down = collect_both_and_forget},
    {"verdicts_against_a_load_through_a_replaced_control_block",
     .set_up = make_dead_ring_with_a_late_member, ON_DEAD_RING,
     .threads = {load_late_member, collect}},
    {"verdicts_hold_while_a_member_awaits_destruction",
     .set_up = make_dead_ring_that_looks_for_its_member, ON_DEAD_RING,
     .threads = {load_late_member, collect}},
    {0},
};

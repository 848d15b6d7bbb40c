/* Weak references against their target's death, their own replacement and arc_is_unique(). */
#include "item.h"

#include <errno.h>

static arc_weak weak;
static arc_weak own_weak[EXPLORE_MOST_THREADS];
static struct item *target;

static void make_target(void)
{
    target = item_new();
    EXPECT(arc_weak_store(&weak, target));
}

static void empty_weak(void)
{
    EXPECT(arc_weak_store(&weak, NULL));
}

static void release_target(void)
{
    arc_release(target);
    arc_flush();
}

static void empty_weak_and_release(void)
{
    empty_weak();
    release_target();
}

static bool can_load(const arc_weak *source)
{
    ARC_AUTO struct item *item = arc_weak_load(source);
    item_use(item);
    return item != NULL;
}

static void load_twice(void)
{
    bool was_alive = can_load(&weak);
    bool is_alive = can_load(&weak);
    EXPECT(was_alive || !is_alive);
}

static void replace_then_release(void)
{
    struct item *old = target;
    make_target();
    arc_release(old);
    arc_flush();
}

static void load_live_target(void)
{
    EXPECT(can_load(&weak));
}

static void share_target(void)
{
    target = arc_retain(item_new());
}

static void store_own_weak(void)
{
    arc_weak *own = &own_weak[explore_thread()];
    EXPECT(arc_weak_store(own, target) && can_load(own));
    release_target();
    (void)can_load(own);
    EXPECT(arc_weak_store(own, NULL));
}

/* The write races with any use that can still happen. */
static void write_if_unique(void)
{
    for (unsigned tries = 0; tries < 3; tries++) {
        if (arc_is_unique(target))
            target->on_destroy = NULL;
        explore_yield();
    }
}

static void trade_weak_for_strong_and_back(void)
{
    struct item *item = arc_weak_load(&weak);
    empty_weak();
    arc_flush();
    item_use(item);
    EXPECT(arc_weak_store(&weak, item));
    arc_release(item);
    load_live_target();
    empty_weak();
    arc_flush();
}

static void use_and_release(void)
{
    item_use(target);
    arc_release(target);
}

static struct item *offers[EXPLORE_MOST_THREADS];

/* The thread's offer lives until the race is over. */
static bool fill_if_dead(void)
{
    struct item *offer = offers[explore_thread()] = item_new();
    bool filled = arc_weak_compare_exchange(&weak, NULL, offer);
    EXPECT(filled || errno == EAGAIN);
    return filled;
}

static void withdraw_offers(void)
{
    empty_weak();
    for (size_t i = 0; i < EXPLORE_MOST_THREADS; i++)
        arc_release(offers[i]);
}

static void fill_and_keep_the_place(void)
{
    bool was_dead = !can_load(&weak);
    bool filled = fill_if_dead();
    ARC_AUTO struct item *named = arc_weak_load(&weak);
    item_use(named);
    EXPECT(filled == (named == offers[explore_thread()]));
    EXPECT(named || !was_dead);
}

static void fail_to_fill(void)
{
    EXPECT(!fill_if_dead());
}

static void withdraw_offers_and_release(void)
{
    withdraw_offers();
    release_target();
}

static void make_dead_target(void)
{
    make_target();
    release_target();
}

static void succeed_in_filling(void)
{
    EXPECT(fill_if_dead());
}

static void copy_and_load(void)
{
    arc_weak *own = &own_weak[explore_thread()];
    EXPECT(arc_weak_copy(own, &weak));
    (void)can_load(own);
    EXPECT(arc_weak_store(own, NULL));
}

#define ON_TARGET .set_up = make_target, .prepare = warm_up

const struct scenario weak_scenarios[] = {
    {"weak_load_against_last_release", ON_TARGET,
     .threads = {load_twice, release_target, load_twice}, .tear_down = empty_weak},
    {"weak_load_against_last_release_in_pages", .uses_pages = true, ON_TARGET,
     .threads = {load_twice, release_target}, .tear_down = empty_weak},
    {"weak_load_against_emptying", ON_TARGET, .threads = {load_twice, empty_weak_and_release}},
    {"weak_load_against_replacement", ON_TARGET,
     .threads = {load_live_target, replace_then_release}, .tear_down = empty_weak_and_release},
    {"weak_two_first_stores", .set_up = share_target, .threads = {store_own_weak, store_own_weak}},
    {"weak_against_is_unique", ON_TARGET,
     .threads = {write_if_unique, trade_weak_for_strong_and_back}, .tear_down = release_target},
    {"weak_absent_is_unique_against_release", .set_up = share_target,
     .threads = {write_if_unique, use_and_release}, .tear_down = release_target},
    {"weak_two_compare_exchanges_against_last_release", ON_TARGET,
     .threads = {fill_and_keep_the_place, release_target, fill_and_keep_the_place},
     .tear_down = withdraw_offers},
    {"weak_compare_exchange_against_replacement", ON_TARGET,
     .threads = {fail_to_fill, replace_then_release}, .tear_down = withdraw_offers_and_release},
    {"weak_compare_exchange_against_emptying", .set_up = make_dead_target, .prepare = warm_up,
     .threads = {succeed_in_filling, empty_weak}, .tear_down = withdraw_offers},
    {"weak_copy_against_emptying", ON_TARGET, .threads = {copy_and_load, empty_weak_and_release}},
    {0},
};

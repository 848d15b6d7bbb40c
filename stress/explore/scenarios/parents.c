/* A destroyed parent's memory, which its destructor lends out and its children go on reading. */
#include "steps.h"

#include <stdatomic.h>

static struct item *parent;
static _Atomic(struct item *) lent;

static void read_parent(struct item *child)
{
    (void)child;
    explore_yield();
    EXPECT(parent->id == 0);
    arc_release(arc_retain(parent));
}

static void make_family(void)
{
    parent = item_new();
    parent->member = item_new();
    parent->member->member = item_new();
    parent->member->on_destroy = parent->member->member->on_destroy = read_parent;
}

static void release_within_a_budget(void)
{
    arc_set_budget(1);
    arc_release(parent);
    explore_yield();
    (void)arc_drain(1);
}

static void lend_and_wait(struct item *item)
{
    /* Release and acquire: the two threads hand the item over, as a program's own queue would. */
    atomic_store_explicit(&lent, arc_retain(item), memory_order_release);
    while (atomic_load_explicit(&lent, memory_order_acquire))
        explore_yield();
}

static void make_lender(void)
{
    make_family();
    parent->on_destroy = lend_and_wait;
}

static void release_parent(void)
{
    arc_release(parent);
}

static void use_and_give_back(void)
{
    struct item *item;
    /* Acquire and release: pair with lend_and_wait(). */
    while (!(item = atomic_load_explicit(&lent, memory_order_acquire)))
        explore_yield();
    item_write(item);
    arc_release(item);
    atomic_store_explicit(&lent, NULL, memory_order_release);
}

const struct scenario parents_scenarios[] = {
    {"parents_outlast_children_that_another_thread_destroys", .set_up = make_family,
     .prepare = take_record, .threads = {release_within_a_budget, arc_flush_all}},
    {"parents_may_be_lent_to_another_thread", .set_up = make_lender, .prepare = take_record,
     .threads = {release_parent, use_and_give_back}},
    {0},
};

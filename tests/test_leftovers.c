/* Who destroys the objects that a budget, a drain or arc_release_later() has left. */
#include "support.h"

enum {
    LENGTH = 10,
    WAKING_BACKLOG = 16,
    AN_HOUR_MS = 3600000,
    PATIENCE_MS = 30000
};

static arc_slot slot;

static void leave_by_release(size_t budget)
{
    struct probe *list = new_probe_list(LENGTH);
    arc_set_budget(budget);
    arc_release(list);
    arc_set_budget(ARC_UNLIMITED);
}

static void leave_by_store(size_t budget)
{
    arc_slot own = {0};
    arc_slot_give(&own, new_probe_list(LENGTH));
    arc_set_budget(budget);
    arc_slot_store(&own, NULL);
    arc_set_budget(ARC_UNLIMITED);
}

/* `prepare` makes the argument of `call` before there are any leftovers. */
static void assert_destroys_leftovers(void *(*prepare)(void), task_fn *call)
{
    void (*const ways[])(size_t) = {leave_by_release, leave_by_store};
    for (size_t way = 0; way < LENGTH_OF(ways); way++) {
        for (size_t budget = 0; budget < 3; budget++) {
            void *argument = prepare();
            forget_deaths();
            ways[way](budget);
            assert_int_equal(deaths(), budget);
            call(argument);
            assert_int_equal(deaths(), LENGTH);
        }
    }
    arc_slot_store(&slot, NULL);
}

static void *new_number(void)
{
    return arc_new_float(1);
}

static void *new_number_in_slot(void)
{
    arc_value *number = new_number();
    arc_slot_store(&slot, number);
    return number;
}

static void give_to_slot(void *object)
{
    arc_slot_give(&slot, object);
}

static void *fill_slot_and_make_another(void)
{
    give_to_slot(new_number());
    return new_number();
}

static void *begin_guard(void)
{
    static arc_guard guard;
    give_to_slot(new_number());
    assert_non_null(arc_slot_borrow(&slot, &guard));
    return &guard;
}

static void end_guard(void *guard)
{
    arc_guard_end(guard);
}

TEST(a_last_release_destroys_what_a_budget_left)
{
    assert_destroys_leftovers(new_number, release_object);
}

TEST(a_release_that_is_not_the_last_destroys_what_a_budget_left)
{
    assert_destroys_leftovers(new_number_in_slot, release_object);
}

TEST(a_store_destroys_what_a_budget_left)
{
    assert_destroys_leftovers(fill_slot_and_make_another, give_to_slot);
}

TEST(a_guard_end_destroys_what_a_budget_left)
{
    assert_destroys_leftovers(begin_guard, end_guard);
}

TEST(retains_loads_and_borrows_leave_what_a_budget_left)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    ARC_AUTO arc_value *number = new_number_in_slot();
    leave_by_release(0);
    ARC_AUTO void *retained = arc_retain(number);
    ARC_AUTO void *loaded = arc_slot_load(&slot);
    assert_ptr_equal(arc_slot_borrow(&slot, &guard), number);
    arc_set_budget(arc_set_budget(1));
    assert_int_equal(deaths(), 0);
    arc_slot_store(&slot, NULL);
}

TEST(a_release_that_is_not_the_last_leaves_what_a_drain_left)
{
    ARC_AUTO arc_value *number = new_number();
    arc_release_later(new_probe_list(LENGTH));
    assert_true(arc_drain(2));
    arc_release(arc_retain(number));
    assert_int_equal(deaths(), 2);
}

TEST(a_release_that_is_not_the_last_leaves_what_was_to_be_released_later)
{
    ARC_AUTO arc_value *number = new_number();
    arc_release_later(new_probe(0));
    arc_release(arc_retain(number));
    assert_int_equal(deaths(), 0);
}

/* The period never ends, so only the backlog can be what wakes it. */
static void assert_reclaimer_wakes_for(task_fn *let_go)
{
    assert_true(arc_reclaimer_start(AN_HOUR_MS));
    arc_set_budget(0);
    bool has_woken = true;
    for (size_t round = 0; round < 3 && has_woken; round++) {
        /* Lets it fall asleep. It may wake before a backlog is whole, and so miss the end of it. */
        sleep_ms(20);
        const size_t before = deaths();
        for (size_t i = 0; i < WAKING_BACKLOG; i++)
            let_go(new_probe(i));
        for (size_t waited = 0; deaths() == before && waited < PATIENCE_MS; waited++)
            sleep_ms(1);
        has_woken = deaths() > before;
    }
    arc_set_budget(ARC_UNLIMITED);
    arc_reclaimer_stop();
    assert_true(has_woken);
}

static void pass_through_slot(void *object)
{
    arc_slot_give(&slot, object);
    arc_slot_store(&slot, NULL);
}

TEST(a_backlog_of_releases_wakes_the_reclaimer)
{
    assert_reclaimer_wakes_for(release_object);
}

TEST(a_backlog_of_stores_wakes_the_reclaimer)
{
    assert_reclaimer_wakes_for(pass_through_slot);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_last_release_destroys_what_a_budget_left),
        CASE(a_release_that_is_not_the_last_destroys_what_a_budget_left),
        CASE(a_store_destroys_what_a_budget_left),
        CASE(a_guard_end_destroys_what_a_budget_left),
        CASE(retains_loads_and_borrows_leave_what_a_budget_left),
        CASE(a_release_that_is_not_the_last_leaves_what_a_drain_left),
        CASE(a_release_that_is_not_the_last_leaves_what_was_to_be_released_later),
        CASE(a_backlog_of_releases_wakes_the_reclaimer),
        CASE(a_backlog_of_stores_wakes_the_reclaimer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

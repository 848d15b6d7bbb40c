/* arc_slot_update(). */
#include "support.h"

enum {
    UPDATES = 500
};

static arc_slot slot;

/* Empties the slot. */
static size_t take_id(void)
{
    ARC_AUTO const struct probe *probe = arc_slot_exchange(&slot, NULL);
    assert_non_null(probe);
    return probe->id;
}

static void *count_one_more(void *unused, void *current)
{
    (void)unused;
    const struct probe *probe = current;
    REQUIRE(!probe || probe->is_alive);
    return new_probe(probe ? probe->id + 1 : 1);
}

TEST(update_consumes_the_result_and_releases_what_it_displaces)
{
    assert_true(arc_slot_update(&slot, count_one_more, NULL));
    assert_int_equal(deaths(), 0);
    assert_true(arc_slot_update(&slot, count_one_more, NULL));
    assert_int_equal(deaths(), 1);
    assert_int_equal(take_id(), 2);
    assert_int_equal(deaths(), 2);
}

/* The first call is overtaken by a store of the id 10. */
static void *count_after_a_rival(void *calls, void *current)
{
    if (++*(size_t *)calls == 1) {
        arc_slot_give(&slot, new_probe(10));
        arc_flush();
    }
    return count_one_more(NULL, current);
}

TEST(update_starts_again_after_another_store)
{
    size_t calls = 0;
    arc_slot_give(&slot, new_probe(0));
    assert_true(arc_slot_update(&slot, count_after_a_rival, &calls));
    assert_int_equal(calls, 2);
    assert_int_equal(deaths(), 3);
    assert_int_equal(take_id(), 11);
}

static void *refuse(void *unused, void *current)
{
    (void)unused, (void)current;
    errno = ERANGE;
    return NULL;
}

TEST(null_result_changes_nothing)
{
    arc_slot_give(&slot, new_probe(5));
    assert_fails(arc_slot_update(&slot, refuse, NULL), ERANGE);
    assert_int_equal(take_id(), 5);
}

TEST(null_arguments_are_refused)
{
    assert_fails(arc_slot_update(NULL, count_one_more, NULL), EINVAL);
    assert_fails(arc_slot_update(&slot, NULL, NULL), EINVAL);
}

static void *keep(void *unused, void *current)
{
    (void)unused;
    return arc_retain(current);
}

TEST(result_may_be_the_current_object)
{
    ARC_AUTO struct probe *probe = new_probe(5);
    arc_slot_store(&slot, probe);
    assert_true(arc_slot_update(&slot, keep, NULL));
    assert_int_equal(arc_count(probe), 2);
    assert_int_equal(take_id(), 5);
}

static void *hand_over(void *object, void *current)
{
    (void)current;
    return object;
}

TEST(unboxed_values_come_and_go)
{
    assert_true(arc_slot_update(&slot, hand_over, arc_int32(1)));
    assert_true(arc_slot_update(&slot, keep, NULL));
    assert_ptr_equal(arc_slot_exchange(&slot, NULL), arc_int32(1));
}

TEST(cycle_that_an_update_closes_is_collected)
{
    struct probe *probe = new_probe(0);
    assert_true(arc_slot_update(&probe->next, hand_over, probe));
    assert_int_equal(arc_collect_cycles(), 1);
}

TEST(update_keeps_to_one_budget)
{
    arc_slot_give(&slot, new_probe_list(10));
    arc_release_later(new_probe_list(10));
    arc_set_budget(2);
    const bool updated = arc_slot_update(&slot, count_one_more, NULL);
    arc_set_budget(ARC_UNLIMITED);
    assert_true(updated);
    assert_int_equal(deaths(), 2);
    assert_int_equal(take_id(), 1);
}

TEST(updates_in_a_batch_leave_nothing_behind)
{
    arc_batch_begin();
    for (size_t i = 0; i < UPDATES; i++)
        assert_true(arc_slot_update(&slot, count_one_more, NULL));
    arc_batch_end();
    assert_int_equal(deaths(), UPDATES - 1);
    assert_int_equal(take_id(), UPDATES);
}

static void count_many(void *unused)
{
    for (size_t i = 0; i < UPDATES; i++)
        REQUIRE(arc_slot_update(&slot, count_one_more, unused));
}

TEST(racing_updates_lose_none)
{
    run_on_racing_threads(count_many, NULL);
    assert_int_equal(take_id(), RACING_THREADS * UPDATES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(update_consumes_the_result_and_releases_what_it_displaces),
        CASE(update_starts_again_after_another_store),
        CASE(null_result_changes_nothing),
        CASE(null_arguments_are_refused),
        CASE(result_may_be_the_current_object),
        CASE(unboxed_values_come_and_go),
        CASE(cycle_that_an_update_closes_is_collected),
        CASE(update_keeps_to_one_budget),
        CASE(updates_in_a_batch_leave_nothing_behind),
        CASE(racing_updates_lose_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Borrowing: what a guard keeps alive, and for how long. */
#include "support.h"

static size_t deaths_after_flush(void)
{
    arc_flush_all();
    return deaths();
}

TEST(borrow_leaves_the_count_alone)
{
    ARC_AUTO struct probe *owner = new_probe_list(2);
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const struct probe *borrowed = arc_slot_borrow(&owner->next, &guard);
    assert_int_equal(borrowed->id, 1);
    assert_int_equal(arc_count(borrowed), 1);
}

TEST(displaced_object_lives_until_its_guard_ends)
{
    struct reader reader = {0};
    arc_slot_give(&reader.slot, new_probe(0));
    reader_borrow(&reader);
    arc_slot_store(&reader.slot, NULL);
    assert_int_equal(deaths_after_flush(), 0);
    reader_end(&reader);
    assert_int_equal(deaths_after_flush(), 1);
}

TEST(borrow_on_another_thread_outlasts_the_release_of_an_exchanged_value)
{
    struct reader reader = {0};
    struct sleeper sleeper;
    arc_slot_give(&reader.slot, new_probe(0));
    sleeper_start(&sleeper, reader_borrow, &reader);
    arc_release(arc_slot_exchange(&reader.slot, NULL));
    const size_t deaths_while_borrowed = deaths_after_flush();
    sleeper_finish(&sleeper, reader_end);
    assert_int_equal(deaths_while_borrowed, 0);
    assert_int_equal(deaths_after_flush(), 1);
}

TEST(borrow_outlives_its_container)
{
    struct probe *owner = new_probe_list(3);
    arc_guard guard = ARC_GUARD_INIT;
    const struct probe *borrowed = arc_slot_borrow(&owner->next, &guard);
    run_on_thread(release_object, owner);
    assert_int_equal(deaths_after_flush(), 1);
    assert_true(borrowed->is_alive);
    arc_guard_end(&guard);
    assert_int_equal(deaths_after_flush(), 3);
}

TEST(borrow_outlives_its_container_and_the_last_outside_reference)
{
    struct probe *owner = new_probe_list(2);
    struct probe *outside = arc_slot_load(&owner->next);
    arc_guard guard = ARC_GUARD_INIT;
    assert_ptr_equal(arc_slot_borrow(&owner->next, &guard), outside);
    arc_release(owner);
    assert_false(arc_is_unique(outside));
    arc_release(outside);
    assert_int_equal(deaths_after_flush(), 1);
    arc_guard_end(&guard);
    assert_int_equal(deaths_after_flush(), 2);
}

TEST(borrowed_object_may_be_retained_and_stored_after_it_was_displaced)
{
    ARC_AUTO struct probe *owner = new_probe_list(2);
    arc_guard guard = ARC_GUARD_INIT;
    struct probe *borrowed = arc_slot_borrow(&owner->next, &guard);
    arc_slot_store(&owner->next, NULL);
    arc_flush();
    ARC_AUTO struct probe *kept = arc_retain(borrowed);
    arc_slot_store(&owner->next, borrowed);
    arc_guard_end(&guard);
    assert_int_equal(deaths_after_flush(), 0);
    assert_int_equal(arc_count(kept), 2);
}

TEST(ending_an_idle_guard_disturbs_no_other)
{
    struct probe *owner = new_probe_list(2);
    arc_guard idle = ARC_GUARD_INIT;
    arc_guard_end(&idle);
    assert_non_null(arc_slot_borrow(&owner->next, &idle));
    arc_guard_end(&idle);

    ARC_AUTO_GUARD arc_guard busy = ARC_GUARD_INIT;
    assert_non_null(arc_slot_borrow(&owner->next, &busy));
    arc_guard_end(&idle);
    arc_release(owner);
    assert_int_equal(deaths_after_flush(), 1);
}

TEST(auto_guard_ends_at_the_end_of_the_scope)
{
    struct probe *owner = new_probe_list(2);
    {
        ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
        assert_non_null(arc_slot_borrow(&owner->next, &guard));
        arc_release(owner);
        assert_int_equal(deaths_after_flush(), 1);
    }
    assert_int_equal(deaths_after_flush(), 2);
}

enum {
    MANY_GUARDS = 500
};

static void borrow_and_displace(arc_guard *guard)
{
    arc_slot slot = {0};
    arc_slot_give(&slot, new_probe(0));
    assert_non_null(arc_slot_borrow(&slot, guard));
    arc_slot_store(&slot, NULL);
}

TEST(any_number_of_guards_may_end_in_any_order)
{
    arc_guard guards[MANY_GUARDS] = {0};
    for (size_t i = 0; i < MANY_GUARDS; i++)
        borrow_and_displace(&guards[i]);
    for (size_t i = 0; i < MANY_GUARDS; i++) {
        assert_int_equal(deaths_after_flush(), i);
        /* 7 is coprime to the number of guards, so each comes up once. */
        arc_guard_end(&guards[i * 7 % MANY_GUARDS]);
    }
    assert_int_equal(deaths_after_flush(), MANY_GUARDS);
}

TEST(object_lives_until_the_last_of_its_guards_ends)
{
    struct probe *owner = new_probe_list(2);
    arc_guard guards[MANY_GUARDS] = {0};
    for (size_t i = 0; i < MANY_GUARDS; i++)
        assert_non_null(arc_slot_borrow(&owner->next, &guards[i]));
    arc_release(owner);
    for (size_t i = 0; i < MANY_GUARDS; i++) {
        assert_int_equal(deaths_after_flush(), 1);
        arc_guard_end(&guards[i]);
    }
    assert_int_equal(deaths_after_flush(), 2);
}

/* The list is dropped at the first step, so only the guard holds what is left of it. */
static void assert_walk_frees_only_what_is_behind(void)
{
    const size_t length = 50;
    arc_slot head = {0};
    arc_guard guard = ARC_GUARD_INIT;
    arc_slot_give(&head, new_probe_list(length));
    const struct probe *node = arc_slot_borrow(&head, &guard);
    arc_slot_store(&head, NULL);
    for (size_t id = 0; id < length; id++) {
        assert_int_equal(deaths_after_flush(), id);
        assert_int_equal(node->id, id);
        const size_t before = deaths();
        node = arc_slot_borrow(&node->next, &guard);
        assert_int_equal(deaths(), before);
    }
    assert_null(node);
    assert_int_equal(deaths_after_flush(), length);
    arc_guard_end(&guard);
}

TEST(hand_over_hand_walk_frees_only_what_is_behind)
{
    assert_walk_frees_only_what_is_behind();
}

TEST(loads_and_walks_work_beside_many_guards)
{
    ARC_AUTO struct probe *owner = new_probe_list(2);
    arc_guard guards[MANY_GUARDS] = {0};
    for (size_t i = 0; i < MANY_GUARDS; i++)
        assert_non_null(arc_slot_borrow(&owner->next, &guards[i]));
    ARC_AUTO struct probe *loaded = arc_slot_load(&owner->next);
    assert_int_equal(loaded->id, 1);
    assert_walk_frees_only_what_is_behind();
    for (size_t i = 0; i < MANY_GUARDS; i++)
        arc_guard_end(&guards[i]);
}

static void walk_and_replace(void *head)
{
    const size_t length = 8;
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    for (size_t round = 0; round < 1000; round++) {
        arc_slot_give(head, new_probe_list(length));
        arc_flush();
        size_t id = 0;
        for (const struct probe *node = arc_slot_borrow(head, &guard); node;
             node = arc_slot_borrow(&node->next, &guard))
            REQUIRE(node->is_alive && node->id == id++);
        REQUIRE(id == length);
    }
}

TEST(walkers_see_whole_lists_while_others_drop_them)
{
    ARC_AUTO struct probe *owner = new_probe(0);
    run_on_racing_threads(walk_and_replace, &owner->next);
}

/* Leaves the guard as all that keeps the probe alive. */
static void borrow_alone(struct probe *probe, arc_guard *guard)
{
    arc_slot slot = {0};
    arc_slot_give(&slot, probe);
    assert_ptr_equal(arc_slot_borrow(&slot, guard), probe);
    arc_slot_store(&slot, NULL);
    arc_flush();
}

TEST(move_ends_one_borrow_and_hands_over_the_other)
{
    arc_guard to = ARC_GUARD_INIT;
    arc_guard from = ARC_GUARD_INIT;
    struct probe *moved = new_probe(0);
    borrow_alone(new_probe(1), &to);
    borrow_alone(moved, &from);
    arc_guard_move(&to, &from);
    assert_int_equal(deaths(), 1);
    arc_guard_end(&from);
    arc_flush();
    assert_true(moved->is_alive);
    arc_guard_end(&to);
    assert_int_equal(deaths(), 2);
}

TEST(move_to_itself_does_nothing_and_move_from_an_idle_guard_ends)
{
    arc_guard guard = ARC_GUARD_INIT;
    borrow_alone(new_probe(0), &guard);
    arc_guard_move(&guard, &guard);
    arc_flush();
    assert_int_equal(deaths(), 0);
    arc_guard_move(&guard, &(arc_guard)ARC_GUARD_INIT);
    assert_int_equal(deaths(), 1);
}

TEST(any_number_of_guards_can_be_moved)
{
    arc_guard guards[20] = {ARC_GUARD_INIT};
    for (size_t i = 0; i < LENGTH_OF(guards); i++)
        borrow_alone(new_probe(i), &guards[i]);
    for (size_t i = 1; i < LENGTH_OF(guards); i++) {
        arc_guard_move(&guards[0], &guards[i]);
        assert_int_equal(deaths(), i);
    }
    arc_guard_end(&guards[0]);
}

static void end_both_guards(struct probe *probe)
{
    arc_guard *guards = probe->context;
    arc_guard_end(&guards[0]);
    arc_guard_end(&guards[1]);
}

TEST(destructor_that_a_move_runs_may_use_both_guards)
{
    arc_guard guards[2] = {ARC_GUARD_INIT};
    borrow_alone(new_probe_calling(end_both_guards, guards), &guards[0]);
    borrow_alone(new_probe(0), &guards[1]);
    arc_guard_move(&guards[0], &guards[1]);
    assert_int_equal(deaths(), 2);
    assert_true(is_filled_with(guards, sizeof guards, 0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(borrow_leaves_the_count_alone),
        CASE(displaced_object_lives_until_its_guard_ends),
        CASE(borrow_on_another_thread_outlasts_the_release_of_an_exchanged_value),
        CASE(borrow_outlives_its_container),
        CASE(borrow_outlives_its_container_and_the_last_outside_reference),
        CASE(borrowed_object_may_be_retained_and_stored_after_it_was_displaced),
        CASE(ending_an_idle_guard_disturbs_no_other),
        CASE(auto_guard_ends_at_the_end_of_the_scope),
        CASE(any_number_of_guards_may_end_in_any_order),
        CASE(object_lives_until_the_last_of_its_guards_ends),
        CASE(hand_over_hand_walk_frees_only_what_is_behind),
        CASE(loads_and_walks_work_beside_many_guards),
        CASE(walkers_see_whole_lists_while_others_drop_them),
        CASE(move_ends_one_borrow_and_hands_over_the_other),
        CASE(move_to_itself_does_nothing_and_move_from_an_idle_guard_ends),
        CASE(any_number_of_guards_can_be_moved),
        CASE(destructor_that_a_move_runs_may_use_both_guards),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

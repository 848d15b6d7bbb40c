/* arc_weak_compare_exchange() and arc_weak_copy(). No control block may be left over. */
#include "counting.h"
#include "rings.h"

static arc_weak weak;
static arc_weak copy;

static bool reads_as(const arc_weak *source, const void *object)
{
    ARC_AUTO void *found = arc_weak_load(source);
    return found == object;
}

static int empty_both(void **state)
{
    assert_true(arc_weak_store(&weak, NULL) && arc_weak_store(&copy, NULL));
    return expect_all_returned(state);
}

#define WEAK_CASE(name) cmocka_unit_test_setup_teardown(name, start_afresh, empty_both)

/* Points `weak` at the object, and returns that. */
static void *named(void *object)
{
    assert_true(arc_weak_store(&weak, object));
    return object;
}

TEST(match_stores_and_retains_neither_object)
{
    ARC_AUTO struct probe *first = new_probe(0);
    ARC_AUTO struct probe *second = new_probe(1);
    assert_true(arc_weak_compare_exchange(&weak, NULL, first) && reads_as(&weak, first));
    assert_true(arc_weak_compare_exchange(&weak, first, first) && reads_as(&weak, first));
    assert_true(arc_weak_compare_exchange(&weak, first, second) && reads_as(&weak, second));
    assert_true(arc_weak_compare_exchange(&weak, second, NULL) && reads_as(&weak, NULL));
    assert_true(arc_is_unique(first) && arc_is_unique(second));
}

TEST(mismatch_changes_nothing)
{
    ARC_AUTO struct probe *other = new_probe(0);
    assert_fails(arc_weak_compare_exchange(&weak, other, other), EAGAIN);
    ARC_AUTO struct probe *target = named(new_probe(1));
    assert_fails(arc_weak_compare_exchange(&weak, NULL, other), EAGAIN);
    assert_fails(arc_weak_compare_exchange(&weak, other, NULL), EAGAIN);
    assert_true(reads_as(&weak, target) && arc_is_unique(other));
    assert_int_equal(arc_count(target), 1);
}

TEST(dead_target_matches_only_null)
{
    arc_release(named(new_probe(0)));
    ARC_AUTO struct probe *successor = new_probe(1);
    assert_fails(arc_weak_compare_exchange(&weak, successor, successor), EAGAIN);
    assert_true(arc_weak_compare_exchange(&weak, NULL, successor) && reads_as(&weak, successor));
}

static void appoint_successor(struct probe *probe)
{
    if (probe->id != 0)
        return;
    REQUIRE(!arc_weak_compare_exchange(&weak, probe, probe->context) && errno == EAGAIN);
    REQUIRE(arc_weak_compare_exchange(&weak, NULL, probe) && reads_as(&weak, NULL));
    REQUIRE(arc_weak_compare_exchange(&weak, NULL, probe->context));
}

TEST(target_counts_as_null_in_its_destructor)
{
    ARC_AUTO struct probe *successor = new_probe(0);
    arc_release(named(new_probe_calling(appoint_successor, successor)));
    assert_true(reads_as(&weak, successor));
}

TEST(collected_target_counts_as_null_and_so_does_its_copy)
{
    ARC_AUTO struct probe *successor = new_probe(0);
    arc_release(named(new_ring_calling(appoint_successor, successor)));
    assert_true(arc_weak_copy(&copy, &weak));
    assert_int_equal(arc_collect_cycles(), RING_LENGTH);
    assert_true(reads_as(&weak, successor) && reads_as(&copy, NULL));
}

TEST(unboxed_values_are_compared_and_copied)
{
    assert_true(arc_weak_compare_exchange(&weak, NULL, arc_int32(1)));
    assert_fails(arc_weak_compare_exchange(&weak, arc_int32(2), NULL), EAGAIN);
    assert_true(arc_weak_compare_exchange(&weak, arc_int32(1), arc_bool(true)));
    assert_true(arc_weak_copy(&copy, &weak) && reads_as(&copy, arc_bool(true)));
}

TEST(null_weak_references_are_refused)
{
    assert_fails(arc_weak_compare_exchange(NULL, NULL, NULL), EINVAL);
    assert_fails(arc_weak_copy(NULL, &weak), EINVAL);
    assert_fails(arc_weak_copy(&weak, NULL), EINVAL);
}

TEST(compare_exchange_without_memory_changes_nothing)
{
    ARC_AUTO struct probe *target = named(new_probe(0));
    ARC_AUTO struct probe *desired = new_probe(1);
    refusal_countdown = 1;
    assert_fails(arc_weak_compare_exchange(&weak, target, desired), ENOMEM);
    assert_true(reads_as(&weak, target) && arc_is_unique(desired));
    assert_int_equal(arc_count(target), 1);
}

TEST(compare_exchange_keeps_to_one_budget)
{
    ARC_AUTO struct probe *target = named(new_probe(0));
    struct probe *list = new_probe_list(10);
    arc_set_budget(0);
    arc_release(list);
    arc_set_budget(2);
    const bool exchanged = arc_weak_compare_exchange(&weak, target, NULL);
    arc_set_budget(ARC_UNLIMITED);
    assert_true(exchanged);
    assert_int_equal(deaths(), 2);
}

struct election {
    arc_value *candidates;
    atomic_size_t winners;
};

static void stand(void *argument)
{
    struct election *election = argument;
    ARC_AUTO struct probe *own = new_probe(0);
    REQUIRE(arc_array_push(election->candidates, own));
    const bool won = arc_weak_compare_exchange(&weak, NULL, own);
    REQUIRE(won == reads_as(&weak, own));
    atomic_fetch_add_explicit(&election->winners, won, memory_order_relaxed);
}

TEST(one_of_several_threads_replaces_a_dead_target)
{
    arc_release(named(new_probe(0)));
    struct election election = {.candidates = arc_new_array(0)};
    run_on_racing_threads(stand, &election);
    arc_release(election.candidates);
    assert_int_equal(election.winners, 1);
}

TEST(copy_outlasts_its_source_and_keeps_nothing_alive)
{
    struct probe *target = named(new_probe(0));
    assert_true(arc_weak_copy(&copy, &weak) && reads_as(&weak, target));
    assert_true(arc_weak_store(&weak, NULL) && reads_as(&copy, target));
    assert_false(arc_is_unique(target));
    arc_release(target);
    assert_int_equal(deaths(), 1);
    assert_true(reads_as(&copy, NULL));
}

TEST(copy_of_an_empty_or_dead_reference_replaces_a_live_one)
{
    ARC_AUTO struct probe *old = new_probe(0);
    assert_true(arc_weak_store(&copy, old) && arc_weak_copy(&copy, &weak));
    assert_true(reads_as(&copy, NULL) && arc_is_unique(old));
    arc_release(named(new_probe(1)));
    assert_true(arc_weak_store(&copy, old) && arc_weak_copy(&copy, &weak));
    assert_true(reads_as(&copy, NULL) && arc_is_unique(old));
}

TEST(copy_to_itself_changes_nothing)
{
    ARC_AUTO struct probe *target = named(new_probe(0));
    assert_true(arc_weak_copy(&weak, &weak) && reads_as(&weak, target));
}

TEST(copy_allocates_nothing)
{
    ARC_AUTO struct probe *target = named(new_probe(0));
    refusal_countdown = 1;
    assert_true(arc_weak_copy(&copy, &weak));
    assert_int_equal(refusal_countdown, 1);
    refusal_countdown = 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WEAK_CASE(match_stores_and_retains_neither_object),
        WEAK_CASE(mismatch_changes_nothing),
        WEAK_CASE(dead_target_matches_only_null),
        WEAK_CASE(target_counts_as_null_in_its_destructor),
        WEAK_CASE(collected_target_counts_as_null_and_so_does_its_copy),
        WEAK_CASE(unboxed_values_are_compared_and_copied),
        WEAK_CASE(null_weak_references_are_refused),
        WEAK_CASE(compare_exchange_without_memory_changes_nothing),
        WEAK_CASE(compare_exchange_keeps_to_one_budget),
        WEAK_CASE(one_of_several_threads_replaces_a_dead_target),
        WEAK_CASE(copy_outlasts_its_source_and_keeps_nothing_alive),
        WEAK_CASE(copy_of_an_empty_or_dead_reference_replaces_a_live_one),
        WEAK_CASE(copy_to_itself_changes_nothing),
        WEAK_CASE(copy_allocates_nothing),
    };
    return cmocka_run_group_tests(tests, install_allocator, NULL);
}

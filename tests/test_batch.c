/* Batches: releases that wait, and cancel against later retains. */
#include "support.h"

static void begin_and_release(void *object)
{
    arc_batch_begin();
    arc_release(object);
}

static void end_batch(void *unused)
{
    (void)unused;
    arc_batch_end();
}

TEST(release_waits_for_the_end_of_the_batch)
{
    begin_and_release(new_probe_list(3));
    assert_int_equal(deaths(), 0);
    arc_batch_end();
    assert_int_equal(deaths(), 3);
}

TEST(only_the_outermost_end_applies_the_releases)
{
    arc_batch_begin();
    begin_and_release(new_probe(0));
    arc_batch_end();
    assert_int_equal(deaths(), 0);
    arc_batch_end();
    assert_int_equal(deaths(), 1);
    arc_release(new_probe(1));
    assert_int_equal(deaths(), 2);
}

struct census {
    const void *object;
    size_t count;
};

static void take_census(void *argument)
{
    struct census *census = argument;
    census->count = arc_count(census->object);
}

static size_t count_seen_elsewhere(const void *object)
{
    struct census census = {object, 0};
    run_on_thread(take_census, &census);
    return census.count;
}

TEST(retain_cancels_a_waiting_release_without_touching_the_shared_count)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    begin_and_release(arc_retain(probe));
    for (size_t i = 0; i < 3; i++) {
        assert_int_equal(count_seen_elsewhere(probe), 2);
        arc_retain(probe);
        assert_int_equal(count_seen_elsewhere(probe), 2);
        arc_release(probe);
    }
    arc_batch_end();
    assert_int_equal(count_seen_elsewhere(probe), 1);
}

TEST(count_leaves_out_the_releases_that_wait_in_the_batch)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    arc_batch_begin();
    for (size_t count = 2; count <= 1000; count++)
        assert_int_equal(arc_count(arc_retain(probe)), count);
    for (size_t count = 1000; count > 1; count--) {
        arc_release(probe);
        assert_int_equal(arc_count(probe), count - 1);
    }
    arc_batch_end();
    assert_int_equal(arc_count(probe), 1);
}

TEST(reference_taken_in_a_batch_outlives_it)
{
    struct probe *owner = new_probe_list(2);
    begin_and_release(arc_slot_load(&owner->next));
    ARC_AUTO struct probe *kept = arc_slot_load(&owner->next);
    arc_release(owner);
    arc_batch_end();
    assert_int_equal(deaths(), 1);
    assert_int_equal(arc_count(kept), 1);
}

TEST(null_and_unboxed_values_leave_no_trace_in_a_batch)
{
    /* Enough objects, one to a batch, that some fall where those values would. */
    enum {
        OBJECTS = 4096
    };
    static struct probe *probes[OBJECTS];
    for (size_t i = 0; i < OBJECTS; i++)
        probes[i] = new_probe(i);
    for (size_t i = 0; i < OBJECTS; i++) {
        begin_and_release(NULL);
        arc_release(arc_int32(7));
        assert_int_equal(arc_count(arc_retain(probes[i])), 2);
        arc_release(probes[i]);
        assert_null(arc_retain(NULL));
        assert_ptr_equal(arc_retain(arc_int32(7)), arc_int32(7));
        arc_batch_end();
        assert_int_equal(arc_count(probes[i]), 1);
    }
    for (size_t i = 0; i < OBJECTS; i++)
        arc_release(probes[i]);
}

TEST(objects_that_crowd_a_batch_keep_their_own_counts)
{
    /* Of many sizes, so that their addresses are uneven and some compete for a place. */
    enum {
        OBJECTS = 128
    };
    void *objects[OBJECTS];
    for (size_t i = 0; i < OBJECTS; i++)
        objects[i] = arc_retain(arc_alloc(i * i, NULL));
    arc_batch_begin();
    for (size_t i = 0; i < OBJECTS; i++)
        arc_release(objects[i]);
    for (size_t i = 0; i < OBJECTS; i++) {
        arc_release(arc_retain(objects[i]));
        assert_int_equal(arc_count(objects[i]), 1);
        assert_int_equal(count_seen_elsewhere(objects[i]), 2);
    }
    arc_batch_end();
    for (size_t i = 0; i < OBJECTS; i++) {
        assert_int_equal(count_seen_elsewhere(objects[i]), 1);
        arc_release(objects[i]);
    }
}

TEST(batch_holds_back_a_bounded_number_of_objects)
{
    const size_t bound = 128;
    const size_t total = 10000;
    arc_batch_begin();
    for (size_t released = 1; released <= total; released++) {
        arc_release(new_probe(0));
        assert_in_range(released - deaths(), 0, bound);
    }
    arc_batch_end();
    assert_int_equal(deaths(), total);
}

TEST(flush_applies_the_batch_and_leaves_it_open)
{
    begin_and_release(new_probe(0));
    arc_flush();
    assert_int_equal(deaths(), 1);
    arc_release(new_probe(1));
    assert_int_equal(deaths(), 1);
    arc_batch_end();
}

TEST(batch_belongs_to_its_own_thread)
{
    struct sleeper sleeper;
    sleeper_start(&sleeper, begin_and_release, new_probe(0));
    arc_release(new_probe(1));
    const size_t deaths_after_release = deaths();
    arc_flush_all();
    const size_t deaths_after_flush = deaths();
    sleeper_finish(&sleeper, end_batch);
    assert_int_equal(deaths_after_release, 1);
    assert_int_equal(deaths_after_flush, 1);
    assert_int_equal(deaths(), 2);
}

static void release_and_expect_death(void *object)
{
    const size_t before = deaths();
    arc_release(object);
    REQUIRE(deaths() == before + 1);
}

TEST(thread_exit_ends_an_open_batch)
{
    run_on_thread(begin_and_release, new_probe(0));
    assert_int_equal(deaths(), 1);
    run_on_thread(release_and_expect_death, new_probe(1));
}

TEST(end_without_a_begin_changes_nothing)
{
    arc_batch_end();
    release_and_expect_death(new_probe(0));
    begin_and_release(new_probe(1));
    assert_int_equal(deaths(), 1);
    arc_batch_end();
    assert_int_equal(deaths(), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(release_waits_for_the_end_of_the_batch),
        CASE(only_the_outermost_end_applies_the_releases),
        CASE(retain_cancels_a_waiting_release_without_touching_the_shared_count),
        CASE(count_leaves_out_the_releases_that_wait_in_the_batch),
        CASE(reference_taken_in_a_batch_outlives_it),
        CASE(null_and_unboxed_values_leave_no_trace_in_a_batch),
        CASE(objects_that_crowd_a_batch_keep_their_own_counts),
        CASE(batch_holds_back_a_bounded_number_of_objects),
        CASE(flush_applies_the_batch_and_leaves_it_open),
        CASE(batch_belongs_to_its_own_thread),
        CASE(thread_exit_ends_an_open_batch),
        CASE(end_without_a_begin_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* arc_make_immortal(). A sanitizer's leak check, at the exit, must pass over all that this leaves.
 */
#include "heat.h"
#include "rings.h"
#include "support.h"

enum {
    EXTRA_RELEASES = 1000
};

static void release_too_often(void *object)
{
    for (size_t i = 0; i < EXTRA_RELEASES; i++)
        arc_release(object);
}

static void assert_survives_releases(struct probe *probe)
{
    release_too_often(probe);
    arc_flush_all();
    assert_int_equal(deaths(), 0);
    assert_true(probe->is_alive);
}

static struct probe *new_immortal(void)
{
    struct probe *probe = new_probe(0);
    arc_make_immortal(probe);
    return probe;
}

TEST(no_kind_of_release_destroys_it)
{
    struct probe *probe = new_immortal();
    arc_slot slot = {0};
    arc_slot_give(&slot, probe);
    arc_slot_give(&slot, NULL);
    arc_release_later(probe);
    arc_batch_begin();
    release_too_often(probe);
    arc_batch_end();
    run_on_racing_threads(release_too_often, probe);
    assert_survives_releases(probe);
}

TEST(it_outlives_an_owner)
{
    struct probe *owner = new_probe(0);
    struct probe *child = owner->child = new_immortal();
    arc_release(owner);
    assert_int_equal(deaths(), 1);
    assert_true(child->is_alive);
}

TEST(releases_that_were_already_waiting_do_not_destroy_it)
{
    struct probe *probe = arc_retain(new_probe(0));
    arc_release_later(probe);
    arc_batch_begin();
    arc_release(probe);
    arc_make_immortal(probe);
    arc_batch_end();
    assert_survives_releases(probe);
}

TEST(it_stops_counting_as_live_but_what_it_owns_does_not)
{
    const size_t alive = arc_live_objects();
    struct probe *head = new_probe_list(2);
    arc_make_immortal(head);
    assert_int_equal(arc_live_objects(), alive + 1);
    arc_slot_store(&head->next, NULL);
    assert_int_equal(deaths(), 1);
}

static void make_immortal(void *object)
{
    arc_make_immortal(object);
}

TEST(only_the_first_call_has_an_effect)
{
    const size_t alive = arc_live_objects();
    struct probe *probe = new_probe(0);
    run_on_racing_threads(make_immortal, probe);
    release_too_often(probe);
    arc_make_immortal(probe);
    assert_int_equal(arc_live_objects(), alive);
}

TEST(null_and_unboxed_values_are_ignored)
{
    const size_t alive = arc_live_objects();
    arc_make_immortal(NULL);
    arc_make_immortal(arc_int32(1));
    arc_make_immortal(arc_bool(true));
    assert_int_equal(arc_live_objects(), alive);
}

TEST(it_is_never_unique)
{
    assert_false(arc_is_unique(new_immortal()));
}

TEST(weak_references_go_on_finding_it)
{
    arc_weak weak = {0};
    struct probe *probe = new_probe(0);
    assert_true(arc_weak_store(&weak, probe));
    arc_make_immortal(probe);
    assert_survives_releases(probe);
    assert_ptr_equal(arc_weak_load(&weak), probe);
    assert_true(arc_weak_store(&weak, NULL));
}

TEST(interned_string_stays_interned)
{
    arc_value *name = arc_intern("name", 4);
    arc_make_immortal(name);
    release_too_often(name);
    assert_ptr_equal(arc_intern("name", 4), name);
}

TEST(collector_spares_its_cycle)
{
    struct probe *ring = new_ring(RING_LENGTH);
    arc_make_immortal(ring);
    release_too_often(ring);
    assert_int_equal(arc_collect_cycles(), 0);
    assert_true(is_whole_ring(ring, RING_LENGTH));
    arc_slot_store(&ring->next, NULL);
    assert_int_equal(deaths(), RING_LENGTH - 1);
}

static void heat_and_retain(void *object)
{
    heat(object);
    arc_retain(object);
}

TEST(hot_object_can_become_immortal)
{
    struct probe *probe = new_probe(0);
    struct sleeper holder;
    sleeper_start(&holder, heat_and_retain, probe);
    assert_int_equal(is_hot(probe), promotes());
    arc_make_immortal(probe);
    assert_survives_releases(probe);
    sleeper_finish(&holder, release_too_often);
    assert_survives_releases(probe);
}

TEST(it_may_still_be_counted_locally)
{
    struct probe *probe = new_immortal();
    run_on_thread(heat_and_retain, probe);
    assert_survives_releases(probe);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(no_kind_of_release_destroys_it),
        CASE(it_outlives_an_owner),
        CASE(releases_that_were_already_waiting_do_not_destroy_it),
        CASE(it_stops_counting_as_live_but_what_it_owns_does_not),
        CASE(only_the_first_call_has_an_effect),
        CASE(null_and_unboxed_values_are_ignored),
        CASE(it_is_never_unique),
        CASE(weak_references_go_on_finding_it),
        CASE(interned_string_stays_interned),
        CASE(collector_spares_its_cycle),
        CASE(hot_object_can_become_immortal),
        CASE(it_may_still_be_counted_locally),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

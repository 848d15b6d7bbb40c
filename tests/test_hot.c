/* Objects that threads count locally keep every promise that other objects do. */
#include "heat.h"
#include "rings.h"
#include "support.h"

enum {
    USERS = 3,
    HELD = 5,
    MANY = 3 * ARC_LOCAL_COUNT_LIMIT
};

static void retain_times(void *object, size_t times)
{
    for (size_t i = 0; i < times; i++)
        arc_retain(object);
}

static void release_times(void *object, size_t times)
{
    for (size_t i = 0; i < times; i++)
        arc_release(object);
}

static void heat_and_hold(void *object)
{
    heat(object);
    retain_times(object, HELD);
}

static void let_go(void *object)
{
    release_times(object, HELD);
}

static void start_users(struct sleeper *users, task_fn *task, void *object)
{
    for (size_t i = 0; i < USERS; i++)
        sleeper_start(&users[i], task, object);
    assert_int_equal(is_hot(object), promotes());
}

static void finish_users(struct sleeper *users, task_fn *task)
{
    for (size_t i = 0; i < USERS; i++)
        sleeper_finish(&users[i], task);
}

static void assert_dies_with_release(void *object)
{
    assert_int_equal(deaths(), 0);
    arc_release(object);
    assert_int_equal(deaths(), 1);
}

static void assert_becomes_hot(void *object, acquire_fn *acquire, const void *source)
{
    const size_t count = arc_count(object);
    heat_by(acquire, source);
    assert_int_equal(is_hot(object), promotes());
    const uint64_t word = word_of(object);
    for (size_t i = 0; i < HELD; i++) {
        assert_ptr_equal(acquire(source), object);
        assert_int_equal(word_of(object) == word, promotes());
    }
    assert_int_equal(arc_count(object), count + HELD);
    let_go(object);
    assert_int_equal(arc_count(object), count);
}

static void *load_slot(const void *slot)
{
    return arc_slot_load(slot);
}

static void *load_element(const void *array)
{
    return arc_array_get(array, 0);
}

static void *load_weak(const void *weak)
{
    return arc_weak_load(weak);
}

static void heat_weakly(void *weak)
{
    heat_by(load_weak, weak);
}

TEST(retains_make_an_object_hot)
{
    struct probe *probe = new_probe(0);
    assert_becomes_hot(probe, arc_retain, probe);
    assert_dies_with_release(probe);
}

TEST(slot_loads_make_an_object_hot)
{
    struct probe *probe = new_probe(0);
    arc_slot slot = {0};
    arc_slot_store(&slot, probe);
    assert_becomes_hot(probe, load_slot, &slot);
    arc_slot_store(&slot, NULL);
    arc_flush();
    assert_dies_with_release(probe);
}

TEST(array_loads_make_an_object_hot)
{
    struct probe *probe = new_probe(0);
    arc_value *array = arc_new_array(1);
    assert_true(arc_array_give(array, 0, probe));
    assert_becomes_hot(probe, load_element, array);
    heat_by(load_element, array);
    assert_dies_with_release(array);
}

TEST(weak_loads_make_an_object_hot)
{
    struct probe *probe = new_probe(0);
    arc_weak weak = {0};
    assert_true(arc_weak_store(&weak, probe));
    assert_becomes_hot(probe, load_weak, &weak);
    assert_dies_with_release(probe);
    assert_true(arc_weak_store(&weak, NULL));
}

TEST(the_last_release_destroys_while_the_users_sleep)
{
    struct probe *probe = new_probe(0);
    struct sleeper users[USERS];
    start_users(users, heat, probe);
    assert_dies_with_release(probe);
    finish_users(users, NULL);
}

TEST(references_counted_by_sleepers_can_be_released_elsewhere)
{
    struct probe *probe = new_probe(0);
    struct sleeper users[USERS];
    start_users(users, heat_and_hold, probe);
    release_times(probe, (size_t)USERS * HELD);
    assert_dies_with_release(probe);
    finish_users(users, NULL);
}

TEST(the_count_includes_every_threads_references)
{
    struct probe *probe = new_probe(0);
    struct sleeper users[USERS];
    start_users(users, heat_and_hold, probe);
    assert_int_equal(arc_count(probe), 1 + USERS * HELD);
    arc_release(probe);
    assert_int_equal(deaths(), 0);
    finish_users(users, let_go);
    assert_int_equal(deaths(), 1);
}

TEST(an_object_is_unique_only_if_no_thread_holds_it)
{
    struct probe *probe = new_probe(0);
    struct sleeper users[USERS];
    start_users(users, heat_and_hold, probe);
    assert_false(arc_is_unique(probe));
    finish_users(users, let_go);
    start_users(users, heat, probe);
    assert_true(arc_is_unique(probe));
    finish_users(users, NULL);
    assert_dies_with_release(probe);
}

static void require_empty(void *weak)
{
    REQUIRE(arc_weak_load(weak) == NULL);
}

TEST(a_weak_reference_empties_for_the_thread_that_counted_its_target)
{
    struct probe *probe = new_probe(0);
    arc_weak weak = {0};
    struct sleeper user;
    assert_true(arc_weak_store(&weak, probe));
    sleeper_start(&user, heat_weakly, &weak);
    assert_dies_with_release(probe);
    assert_null(arc_weak_load(&weak));
    sleeper_finish(&user, require_empty);
    assert_true(arc_weak_store(&weak, NULL));
}

TEST(a_dead_hot_cycle_is_collected)
{
    struct probe *ring = new_ring(RING_LENGTH);
    struct sleeper users[USERS];
    start_users(users, heat, ring);
    arc_release(ring);
    assert_int_equal(arc_collect_cycles(), RING_LENGTH);
    finish_users(users, NULL);
}

TEST(a_cycle_held_only_by_local_counts_is_kept)
{
    struct probe *ring = new_ring(RING_LENGTH);
    struct sleeper users[USERS];
    start_users(users, heat_and_hold, ring);
    arc_release(ring);
    assert_int_equal(arc_collect_cycles(), 0);
    assert_true(is_whole_ring(ring, RING_LENGTH));
    finish_users(users, let_go);
    assert_int_equal(arc_collect_cycles(), RING_LENGTH);
}

/* Enough retains to promote the parent, were it alive. New probes would take its block if free. */
static void visit_parent(struct probe *child)
{
    const struct probe *parent = child->context;
    for (size_t i = 0; i < MANY; i++)
        arc_release(arc_retain(parent));
    struct probe *other = new_probe(0);
    REQUIRE(other != parent && parent->id == HELD && !parent->is_alive);
    arc_release(other);
}

TEST(a_hot_parent_keeps_its_memory_for_its_hot_child)
{
    struct probe *parent = new_probe(HELD);
    struct sleeper users[USERS];
    struct sleeper child_users[USERS];
    parent->child = new_probe_calling(visit_parent, parent);
    start_users(users, heat, parent);
    start_users(child_users, heat, parent->child);
    arc_release(parent);
    assert_int_equal(deaths(), 3);
    finish_users(child_users, NULL);
    finish_users(users, NULL);
}

#ifdef TESTS_CAN_FORK
static struct probe *inherited;

static bool inherited_dies_on_time(void)
{
    release_times(inherited, (size_t)(USERS + 1) * HELD);
    const bool lived = deaths() == 0 && arc_count(inherited) == 1;
    heat(inherited);
    arc_release(inherited);
    return lived && deaths() == 1;
}

TEST(a_forked_child_inherits_every_local_count)
{
    struct sleeper users[USERS];
    inherited = new_probe(0);
    start_users(users, heat_and_hold, inherited);
    heat_and_hold(inherited);
    assert_true(holds_in_child(inherited_dies_on_time));
    finish_users(users, let_go);
    let_go(inherited);
    assert_dies_with_release(inherited);
}
#endif

TEST(references_outlive_the_thread_that_counted_them)
{
    struct probe *probe = new_probe(0);
    run_on_thread(heat_and_hold, probe);
    assert_false(is_hot(probe));
    assert_int_equal(arc_count(probe), 1 + HELD);
    let_go(probe);
    assert_dies_with_release(probe);
}

TEST(a_budget_of_zero_postpones_a_hot_objects_death_until_a_flush)
{
    struct probe *probe = new_probe(0);
    struct sleeper users[USERS];
    start_users(users, heat, probe);
    const size_t budget = arc_set_budget(0);
    arc_release(probe);
    const size_t early = deaths();
    arc_flush();
    arc_set_budget(budget);
    assert_int_equal(early, 0);
    assert_int_equal(deaths(), 1);
    finish_users(users, NULL);
}

TEST(a_batch_releases_references_that_were_counted_locally)
{
    struct probe *probe = new_probe(0);
    struct sleeper users[USERS];
    start_users(users, heat_and_hold, probe);
    heat_and_hold(probe);
    arc_batch_begin();
    retain_times(probe, HELD);
    release_times(probe, (size_t)(USERS + 2) * HELD);
    arc_batch_end();
    assert_int_equal(arc_count(probe), 1);
    heat(probe);
    assert_int_equal(deaths(), 0);
    arc_batch_begin();
    arc_release(probe);
    arc_batch_end();
    assert_int_equal(deaths(), 1);
    finish_users(users, NULL);
}

TEST(a_thread_can_hold_more_references_than_a_local_count)
{
    struct probe *probe = new_probe(0);
    heat(probe);
    retain_times(probe, MANY);
    assert_int_equal(arc_count(probe), 1 + MANY);
    heat(probe);
    retain_times(probe, MANY);
    release_times(probe, (size_t)2 * MANY);
    assert_dies_with_release(probe);
}

/* Stands for that many retains or releases of the shared count, which would take too long. */
static void add_references(void *object, int64_t references)
{
    __atomic_fetch_add(arc_count_word(object), (uint64_t)references << 32, __ATOMIC_RELAXED);
}

static void outgrow_a_hot_count(bool in_batch)
{
    const int64_t near_limit = (1 << 28) - MANY;
    const int64_t far_past_it = 1 << 30;
    struct probe *probe = new_probe(0);
    heat(probe);
    add_references(probe, near_limit);
    if (in_batch)
        arc_batch_begin();
    retain_times(probe, (size_t)4 * MANY);
    if (in_batch)
        arc_batch_end();
    assert_false(is_hot(probe));
    add_references(probe, far_past_it);
    retain_times(probe, MANY);
    assert_int_equal(arc_count(probe), 1 + near_limit + far_past_it + (int64_t)5 * MANY);
    release_times(probe, (size_t)5 * MANY);
    add_references(probe, -near_limit - far_past_it);
    assert_dies_with_release(probe);
}

TEST(a_hot_count_that_outgrows_its_room_stays_exact)
{
    outgrow_a_hot_count(false);
}

TEST(a_hot_count_stays_exact_when_no_retain_is_sampled)
{
    outgrow_a_hot_count(true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(retains_make_an_object_hot),
        CASE(slot_loads_make_an_object_hot),
        CASE(array_loads_make_an_object_hot),
        CASE(weak_loads_make_an_object_hot),
        CASE(the_last_release_destroys_while_the_users_sleep),
        CASE(references_counted_by_sleepers_can_be_released_elsewhere),
        CASE(the_count_includes_every_threads_references),
        CASE(an_object_is_unique_only_if_no_thread_holds_it),
        CASE(a_weak_reference_empties_for_the_thread_that_counted_its_target),
        CASE(a_dead_hot_cycle_is_collected),
        CASE(a_cycle_held_only_by_local_counts_is_kept),
        CASE(a_hot_parent_keeps_its_memory_for_its_hot_child),
#ifdef TESTS_CAN_FORK
        CASE(a_forked_child_inherits_every_local_count),
#endif
        CASE(references_outlive_the_thread_that_counted_them),
        CASE(a_budget_of_zero_postpones_a_hot_objects_death_until_a_flush),
        CASE(a_batch_releases_references_that_were_counted_locally),
        CASE(a_thread_can_hold_more_references_than_a_local_count),
        CASE(a_hot_count_that_outgrows_its_room_stays_exact),
        CASE(a_hot_count_stays_exact_when_no_retain_is_sampled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

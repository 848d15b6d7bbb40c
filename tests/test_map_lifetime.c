/* When a map's values die: displaced, under a budget, with the map, and in cycles. */
#include "maps.h"
#include "rings.h"
#include "support.h"

enum {
    KEYS = 600,
    DEEP = 5000,
    MOST_QUEUED = 4096
};

TEST(displaced_value_dies_before_the_call_returns)
{
    ARC_AUTO arc_map *map = new_numbered_map(KEYS);
    for (size_t key = 0; key < KEYS; key++) {
        forget_deaths();
        struct probe *given = new_probe(0);
        assert_true(arc_map_give(map, &key, sizeof key, given));
        assert_int_equal(deaths(), 1);
        if (key % 3 == 0)
            assert_true(arc_map_set(map, &key, sizeof key, arc_int32(1)));
        else if (key % 3 == 1)
            assert_true(arc_map_compare_exchange(map, &key, sizeof key, given, NULL));
        else
            arc_release(arc_map_take(map, &key, sizeof key));
        assert_int_equal(deaths(), 2);
    }
    assert_int_equal(arc_queued_releases(), 0);
}

static arc_guard readers_guard;

static void borrow_first(void *map)
{
    const size_t key = 0;
    REQUIRE(arc_map_borrow(map, &key, sizeof key, &readers_guard));
}

static void end_borrow(void *map)
{
    (void)map;
    arc_guard_end(&readers_guard);
}

TEST(stalled_reader_holds_back_a_bounded_amount_of_garbage)
{
    ARC_AUTO arc_map *map = new_numbered_map(1);
    struct sleeper reader;
    sleeper_start(&reader, borrow_first, map);
    for (size_t key = 1; key <= (size_t)3 * MOST_QUEUED; key++) {
        add_numbers(map, key - 1, key + 1);
        remove_numbers(map, key - 1, key);
        assert_in_range(2 * key - deaths(), 1, MOST_QUEUED + 1);
        assert_in_range(arc_queued_releases(), 0, MOST_QUEUED + 1);
    }
    sleeper_finish(&reader, end_borrow);
}

/* These keys reach every shard, and resize each. */
static void churn(void *map)
{
    add_numbers(map, KEYS, (size_t)2 * KEYS);
    remove_numbers(map, KEYS, (size_t)2 * KEYS);
}

static void use_the_same_map(struct probe *probe)
{
    churn(probe->context);
    run_on_thread(churn, probe->context);
    arc_release(arc_map_take(probe->context, KEY("key")));
}

TEST(destructor_may_use_the_map_that_released_it)
{
    ARC_AUTO arc_map *map = arc_new_map();
    assert_true(arc_map_give(map, KEY("key"), new_probe_calling(use_the_same_map, map)));
    assert_true(arc_map_set(map, KEY("key"), arc_int32(1)));
    assert_int_equal(arc_map_size(map), 0);

    struct probe *probe = new_probe_calling(use_the_same_map, map);
    assert_true(arc_map_give(map, KEY("key"), probe));
    assert_true(arc_map_compare_exchange(map, KEY("key"), probe, NULL));
    arc_flush();
    assert_int_equal(deaths(), 2 + 4 * KEYS);
}

TEST(get_and_borrow_run_no_destructor)
{
    ARC_AUTO arc_map *map = new_numbered_map(1);
    leave_in_queue(new_probe(0));
    borrow_first(map);
    void *found = arc_map_get(map, &(size_t){0}, sizeof(size_t));
    assert_int_equal(deaths(), 0);
    arc_release(found);
    end_borrow(map);
}

TEST(budget_of_0_runs_no_destructor)
{
    arc_map *map = new_numbered_map(KEYS);
    arc_set_budget(0);
    add_numbers(map, 0, KEYS);
    churn(map);
    arc_release(map);
    const size_t died = deaths();
    arc_set_budget(ARC_UNLIMITED);
    assert_int_equal(died, 0);
    arc_flush();
    assert_int_equal(deaths(), 3 * KEYS);
}

TEST(one_change_spends_one_budget)
{
    ARC_AUTO arc_map *map = arc_new_map();
    struct probe *lists[KEYS];
    for (size_t key = 0; key < KEYS; key++) {
        lists[key] = new_probe_list(10);
        assert_true(arc_map_give(map, &key, sizeof key, lists[key]));
    }
    arc_set_budget(3);
    size_t most = 0;
    for (size_t key = 0; key < KEYS; key++) {
        forget_deaths();
        REQUIRE(key % 8 == 0 ? arc_map_give(map, &key, sizeof key, new_probe(0))
                             : arc_map_compare_exchange(map, &key, sizeof key, lists[key], NULL));
        most = deaths() > most ? deaths() : most;
    }
    arc_set_budget(ARC_UNLIMITED);
    assert_in_range(most, 1, 3);
}

TEST(dying_map_releases_each_value_within_the_budget)
{
    arc_map *map = new_numbered_map(KEYS);
    arc_set_budget(5);
    arc_release(map);
    const size_t died = deaths();
    arc_set_budget(ARC_UNLIMITED);
    assert_in_range(died, 0, 5);
    arc_flush();
    assert_int_equal(deaths(), KEYS);
}

/* Consumes `inner`. */
static arc_map *nest(void *inner)
{
    for (size_t i = 0; i < DEEP; i++) {
        arc_map *map = arc_new_map();
        assert_true(arc_map_give(map, KEY("inner"), inner));
        inner = map;
    }
    return inner;
}

TEST(nested_maps_die_in_constant_stack)
{
    run_on_small_stack(release_object, nest(new_probe(0)));
    assert_int_equal(deaths(), 1);
}

TEST(long_cycle_of_maps_is_collected_in_constant_stack)
{
    struct probe *probe = new_probe(0);
    arc_slot_give(&probe->next, nest(probe));
    size_t found = 0;
    run_on_small_stack(collect_into, &found);
    assert_int_equal(found, DEEP + 1);
    assert_int_equal(deaths(), 1);
}

TEST(map_that_holds_itself_is_collected_however_it_was_stored)
{
    arc_map *maps[] = {arc_new_map(), arc_new_map(), arc_new_map(), arc_new_map()};
    assert_true(arc_map_set(maps[0], KEY("self"), maps[0]));
    assert_true(arc_map_give(maps[1], KEY("self"), arc_retain(maps[1])));
    assert_true(arc_map_compare_exchange(maps[2], KEY("self"), NULL, maps[2]));
    assert_true(arc_map_set(maps[3], KEY("self"), arc_int32(1)));
    assert_true(arc_map_set(maps[3], KEY("self"), maps[3]));
    assert_int_equal(arc_collect_cycles(), 0);
    for (size_t i = 0; i < LENGTH_OF(maps); i++)
        arc_release(maps[i]);
    assert_int_equal(arc_collect_cycles(), LENGTH_OF(maps));
}

static void find_links_gone(struct probe *probe)
{
    size_t visits = 0;
    REQUIRE(arc_map_each(probe->child, count_visit, &visits));
    REQUIRE(visits == arc_map_size(probe->child));
    REQUIRE(map_holds(probe->child, &probe->id, sizeof probe->id, NULL));
}

/* Each value has a plain reference back to the map. */
static arc_map *new_tangled_map(void)
{
    arc_map *map = arc_new_map();
    for (size_t key = 0; key < KEYS; key++) {
        struct probe *probe = new_probe_calling(find_links_gone, NULL);
        probe->id = key;
        probe->child = arc_retain(map);
        assert_true(arc_map_give(map, &key, sizeof key, probe));
    }
    return map;
}

TEST(destructors_in_a_cycle_find_its_keys_removed)
{
    arc_release(new_tangled_map());
    assert_int_equal(arc_collect_cycles(), KEYS + 1);
    assert_int_equal(deaths(), KEYS);
}

TEST(cycle_through_a_map_lives_while_a_value_is_borrowed)
{
    arc_map *map = new_tangled_map();
    struct sleeper reader;
    sleeper_start(&reader, borrow_first, map);
    arc_release(map);
    assert_int_equal(arc_collect_cycles(), 0);
    assert_int_equal(arc_map_size(map), KEYS);
    sleeper_finish(&reader, end_borrow);
    assert_int_equal(arc_collect_cycles(), KEYS + 1);
}

TEST(ring_lives_for_as_long_as_a_map_holds_it)
{
    ARC_AUTO arc_map *map = arc_new_map();
    struct probe *ring = new_ring(RING_LENGTH);
    assert_true(arc_map_give(map, KEY("ring"), ring));
    assert_int_equal(arc_collect_cycles(), 0);
    assert_true(is_whole_ring(ring, RING_LENGTH));
    assert_true(arc_map_set(map, KEY("ring"), arc_int32(0)));
    assert_int_equal(arc_collect_cycles(), RING_LENGTH);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(displaced_value_dies_before_the_call_returns),
        CASE(stalled_reader_holds_back_a_bounded_amount_of_garbage),
        CASE(destructor_may_use_the_map_that_released_it),
        CASE(get_and_borrow_run_no_destructor),
        CASE(budget_of_0_runs_no_destructor),
        CASE(one_change_spends_one_budget),
        CASE(dying_map_releases_each_value_within_the_budget),
        CASE(nested_maps_die_in_constant_stack),
        CASE(long_cycle_of_maps_is_collected_in_constant_stack),
        CASE(map_that_holds_itself_is_collected_however_it_was_stored),
        CASE(destructors_in_a_cycle_find_its_keys_removed),
        CASE(cycle_through_a_map_lives_while_a_value_is_borrowed),
        CASE(ring_lives_for_as_long_as_a_map_holds_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

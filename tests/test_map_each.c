/* Walks over a map, which may change meanwhile. */
#include "maps.h"
#include "support.h"

#include <string.h>

enum {
    KEYS = 500,
    ALL_KEYS = 8 * KEYS
};

struct walk {
    arc_map *map;
    void (*change)(const struct walk *walk, size_t visited); /* optional; runs in each visit */
    size_t total;
    unsigned visits[ALL_KEYS];
};

static bool visit(void *context, const void *key, size_t length, void *object)
{
    struct walk *walk = context;
    const struct probe *probe = object;
    const size_t number = probe->id;
    if (walk->change)
        walk->change(walk, number);
    arc_flush();
    /* Both are lent, whatever has become of the entry. */
    REQUIRE(probe->is_alive && length == sizeof number && memcmp(key, &number, length) == 0);
    walk->visits[number]++;
    walk->total++;
    return true;
}

/* The keys below `lasting` are there until they are visited, at least. */
static void assert_walk_survives(void (*change)(const struct walk *walk, size_t visited),
                                 size_t lasting)
{
    struct walk walk = {.map = new_numbered_map(KEYS), .change = change};
    assert_true(arc_map_each(walk.map, visit, &walk));
    for (size_t number = 0; number < KEYS; number++)
        assert_in_range(walk.visits[number], number < lasting, 1);
    arc_release(walk.map);
}

TEST(each_key_is_visited_once)
{
    assert_walk_survives(NULL, KEYS);
}

TEST(removed_keys_are_not_visited)
{
    ARC_AUTO arc_map *map = new_numbered_map(KEYS);
    size_t visits = 0;
    remove_numbers(map, 0, KEYS);
    assert_true(arc_map_each(map, count_visit, &visits));
    assert_int_equal(visits, 0);
}

static void remove_visited(const struct walk *walk, size_t visited)
{
    remove_numbers(walk->map, visited, visited + 1);
}

TEST(visit_may_remove_its_key)
{
    assert_walk_survives(remove_visited, KEYS);
}

static void remove_and_add_again(const struct walk *walk, size_t visited)
{
    REQUIRE(walk->visits[visited] == 0);
    remove_visited(walk, visited);
    add_numbers(walk->map, visited, visited + 1);
}

TEST(key_that_its_visit_puts_back_is_not_visited_again)
{
    assert_walk_survives(remove_and_add_again, KEYS);
}

static void grow_or_shrink(const struct walk *walk, size_t visited)
{
    (void)visited;
    if (walk->total % 200 == 0)
        add_numbers(walk->map, KEYS, ALL_KEYS);
    else if (walk->total % 200 == 100)
        remove_numbers(walk->map, KEYS, ALL_KEYS);
}

TEST(lasting_keys_are_visited_once_while_the_map_grows_and_shrinks)
{
    assert_walk_survives(grow_or_shrink, KEYS);
}

static void remove_most(const struct walk *walk, size_t visited)
{
    (void)visited;
    if (walk->total == 20)
        remove_numbers(walk->map, 30, KEYS);
}

TEST(lasting_keys_are_visited_once_when_most_others_go)
{
    assert_walk_survives(remove_most, 30);
}

static void walk_again(const struct walk *walk, size_t visited)
{
    size_t visits = 0;
    if (visited % 100 == 0)
        REQUIRE(arc_map_each(walk->map, count_visit, &visits) && visits == KEYS);
}

TEST(walks_nest)
{
    assert_walk_survives(walk_again, KEYS);
}

static void write_to_every_shard(void *map)
{
    add_numbers(map, 0, (size_t)2 * KEYS);
    remove_numbers(map, KEYS, (size_t)2 * KEYS);
}

static void wait_for_a_writer(const struct walk *walk, size_t visited)
{
    (void)visited;
    if (walk->total % 100 == 0)
        run_on_thread(write_to_every_shard, walk->map);
}

TEST(visit_holds_no_lock_that_another_thread_needs)
{
    assert_walk_survives(wait_for_a_writer, KEYS);
}

static bool stop_at_third(void *visits, const void *key, size_t length, void *object)
{
    errno = ENOENT;
    return count_visit(visits, key, length, object) && *(size_t *)visits < 3;
}

TEST(walk_stops_when_told_with_the_errno_of_the_visit)
{
    ARC_AUTO arc_map *map = new_numbered_map(KEYS);
    size_t visits = 0;
    assert_fails(arc_map_each(map, stop_at_third, &visits), ENOENT);
    assert_int_equal(visits, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(each_key_is_visited_once),
        CASE(removed_keys_are_not_visited),
        CASE(visit_may_remove_its_key),
        CASE(key_that_its_visit_puts_back_is_not_visited_again),
        CASE(lasting_keys_are_visited_once_while_the_map_grows_and_shrinks),
        CASE(lasting_keys_are_visited_once_when_most_others_go),
        CASE(walks_nest),
        CASE(visit_holds_no_lock_that_another_thread_needs),
        CASE(walk_stops_when_told_with_the_errno_of_the_visit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* What each call on a map does with keys and references. */
#include "maps.h"
#include "support.h"
#include "values.h"

#include <stdlib.h>
#include <string.h>

enum {
    MANY = 3000,
    LONGEST_KEY = 300
};

TEST(new_map_is_an_empty_object)
{
    ARC_AUTO arc_map *map = arc_new_map();
    assert_int_equal(arc_kind_of(map), ARC_KIND_OBJECT);
    assert_int_equal(arc_map_size(map), 0);
    assert_true(arc_is_unique(map));
}

TEST(set_borrows_give_consumes_and_get_and_take_are_owned)
{
    ARC_AUTO arc_map *map = arc_new_map();
    ARC_AUTO struct probe *probe = new_probe(0);
    assert_true(arc_map_set(map, KEY("set"), probe));
    assert_true(arc_map_give(map, KEY("given"), arc_retain(probe)));
    assert_int_equal(arc_count(probe), 3);
    ARC_AUTO void *got = arc_map_get(map, KEY("set"));
    ARC_AUTO void *taken = arc_map_take(map, KEY("given"));
    assert_true(got == probe && taken == probe);
    assert_int_equal(arc_count(probe), 4);
    assert_int_equal(arc_map_size(map), 1);
    assert_null(arc_map_get(map, KEY("given")));
}

TEST(set_replaces_the_object_of_a_key_that_is_there)
{
    ARC_AUTO arc_map *map = arc_new_map();
    assert_true(arc_map_give(map, KEY("key"), new_probe(0)));
    assert_true(arc_map_set(map, KEY("key"), arc_int32(7)));
    assert_true(map_holds(map, KEY("key"), arc_int32(7)));
    assert_int_equal(arc_map_size(map), 1);
}

TEST(object_that_only_the_map_owns_can_replace_itself)
{
    ARC_AUTO arc_map *map = arc_new_map();
    struct probe *probe = new_probe(0);
    assert_true(arc_map_give(map, KEY("key"), probe));
    assert_true(arc_map_set(map, KEY("key"), probe));
    assert_true(arc_map_compare_exchange(map, KEY("key"), probe, probe));
    arc_flush();
    assert_int_equal(deaths(), 0);
    assert_int_equal(arc_count(probe), 1);
}

TEST(key_is_copied)
{
    ARC_AUTO arc_map *map = arc_new_map();
    char key[] = "old";
    assert_true(arc_map_set(map, KEY(key), arc_int32(1)));
    key[0] = 'x';
    assert_null(arc_map_get(map, KEY(key)));
    assert_true(map_holds(map, KEY("old"), arc_int32(1)));
}

TEST(null_with_length_0_is_the_empty_key)
{
    ARC_AUTO arc_map *map = arc_new_map();
    assert_true(arc_map_set(map, NULL, 0, arc_int32(1)));
    assert_true(map_holds(map, "unread", 0, arc_int32(1)));
    assert_null(arc_map_get(map, KEY("\0")));
    assert_ptr_equal(arc_map_take(map, NULL, 0), arc_int32(1));
}

/* Each key fills a block of its own, where AddressSanitizer sees a read past either end. */
TEST(key_of_any_length_and_alignment_is_told_from_its_neighbours)
{
    static const char zeros[LONGEST_KEY + 8];
    ARC_AUTO arc_map *map = arc_new_map();
    for (int32_t length = 1; length <= LONGEST_KEY; length++)
        assert_true(arc_map_set(map, &zeros[length % 8], (size_t)length, arc_int32(length)));
    for (size_t length = 1; length <= LONGEST_KEY; length++) {
        char *key = calloc(length, 1);
        REQUIRE(key != NULL);
        assert_true(map_holds(map, key, length, arc_int32((int32_t)length)));
        for (size_t i = 0; i < length; i++) {
            key[i] = 1;
            assert_null(arc_map_get(map, key, length));
            key[i] = 0;
        }
        free(key);
    }
}

TEST(keys_survive_growth_and_shrinking)
{
    ARC_AUTO arc_map *map = new_numbered_map(MANY);
    assert_int_equal(arc_map_size(map), MANY);
    remove_numbers(map, 10, MANY);
    add_numbers(map, MANY, MANY + 10);
    assert_int_equal(arc_map_size(map), 20);
    for (size_t number = 0; number < MANY + 10; number++)
        assert_int_equal(has_number(map, number), number < 10 || number >= MANY);
}

TEST(compare_exchange_adds_replaces_and_removes_only_what_it_expects)
{
    ARC_AUTO struct probe *first = new_probe(1);
    ARC_AUTO struct probe *second = new_probe(2);
    void *const states[] = {NULL, first, second};
    for (size_t i = 0; i < 27; i++) {
        void *held = states[i % 3];
        const void *expected = states[i / 3 % 3];
        void *desired = states[i / 9];
        ARC_AUTO arc_map *map = arc_new_map();
        assert_true(!held || arc_map_set(map, KEY("key"), held));
        const bool matches = held == expected;
        errno = UNTOUCHED_ERRNO;
        assert_int_equal(arc_map_compare_exchange(map, KEY("key"), expected, desired), matches);
        assert_int_equal(errno, matches ? UNTOUCHED_ERRNO : EAGAIN);
        const void *result = matches ? desired : held;
        assert_true(map_holds(map, KEY("key"), result));
        assert_int_equal(arc_map_size(map), result != NULL);
        arc_flush();
        assert_int_equal(arc_count(first), 1 + (result == first));
        assert_int_equal(arc_count(second), 1 + (result == second));
    }
}

TEST(borrowed_object_outlives_its_key_and_its_map)
{
    arc_map *map = arc_new_map();
    arc_guard guards[10] = {ARC_GUARD_INIT}; /* more than a thread has hazards */
    for (size_t i = 0; i < LENGTH_OF(guards); i++) {
        add_numbers(map, i, i + 1);
        const struct probe *probe = arc_map_borrow(map, &i, sizeof i, &guards[i]);
        assert_int_equal(probe->id, i);
    }
    remove_numbers(map, 0, 3);
    add_numbers(map, 3, 4);
    arc_release(map);
    arc_flush();
    assert_int_equal(deaths(), 1);
    for (size_t i = 0; i < LENGTH_OF(guards); i++)
        arc_guard_end(&guards[i]);
    arc_flush();
    assert_int_equal(deaths(), 1 + LENGTH_OF(guards));
}

TEST(borrow_of_a_missing_key_lets_go_of_what_the_guard_had)
{
    ARC_AUTO arc_map *map = arc_new_map();
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    assert_true(arc_map_give(map, KEY("key"), new_probe(0)));
    assert_non_null(arc_map_borrow(map, KEY("key"), &guard));
    arc_release(arc_map_take(map, KEY("key")));
    assert_null(arc_map_borrow(map, KEY("key"), &guard));
    assert_int_equal(deaths(), 0);
    arc_flush();
    assert_int_equal(deaths(), 1);
}

TEST(one_guard_walks_down_maps_that_only_it_keeps_alive)
{
    arc_map *inner = arc_new_map();
    arc_map *outer = arc_new_map();
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    assert_true(arc_map_give(inner, KEY("down"), new_probe(7)));
    assert_true(arc_map_give(outer, KEY("down"), inner));
    assert_ptr_equal(arc_map_borrow(outer, KEY("down"), &guard), inner);
    arc_release(outer);
    const struct probe *probe = arc_map_borrow(inner, KEY("down"), &guard);
    arc_flush();
    assert_true(probe->is_alive && probe->id == 7);
}

TEST(calls_that_succeed_or_miss_leave_errno_alone)
{
    ARC_AUTO arc_map *map = NULL;
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    size_t visits = 0;
    assert_keeps_errno(map = new_numbered_map(MANY));
    assert_keeps_errno(has_number(map, 0));
    assert_keeps_errno(arc_map_get(map, KEY("missing")));
    assert_keeps_errno(arc_map_borrow(map, KEY("missing"), &guard));
    assert_keeps_errno(arc_map_take(map, KEY("missing")));
    assert_keeps_errno(arc_map_each(map, count_visit, &visits));
    assert_keeps_errno(remove_numbers(map, 0, MANY));
    assert_keeps_errno(arc_map_size(map));
}

static void assert_keyed_calls_are_refused(void *map, const void *key, size_t length)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    arc_guard guard = ARC_GUARD_INIT;
    assert_fails(arc_map_get(map, key, length), EINVAL);
    assert_fails(arc_map_borrow(map, key, length, &guard), EINVAL);
    assert_fails(arc_map_set(map, key, length, probe), EINVAL);
    assert_fails(arc_map_give(map, key, length, arc_retain(probe)), EINVAL);
    assert_fails(arc_map_take(map, key, length), EINVAL);
    assert_fails(arc_map_compare_exchange(map, key, length, NULL, probe), EINVAL);
    assert_int_equal(arc_count(probe), 1);
}

TEST(anything_but_a_map_is_refused)
{
    void *const others[] = {NULL, arc_int32(1), arc_new_array(1), arc_new_channel(1), new_probe(0)};
    for (size_t i = 0; i < LENGTH_OF(others); i++) {
        assert_keyed_calls_are_refused(others[i], KEY("key"));
        assert_fails(arc_map_size(others[i]), EINVAL);
        assert_fails(arc_map_each(others[i], count_visit, NULL), EINVAL);
        arc_release(others[i]);
    }
}

TEST(null_key_object_guard_or_visitor_is_refused)
{
    ARC_AUTO arc_map *map = arc_new_map();
    assert_true(arc_map_set(map, KEY("key"), arc_int32(1)));
    assert_keyed_calls_are_refused(map, NULL, 1);
    assert_fails(arc_map_set(map, KEY("key"), NULL), EINVAL);
    assert_fails(arc_map_give(map, KEY("key"), NULL), EINVAL);
    assert_fails(arc_map_borrow(map, KEY("key"), NULL), EINVAL);
    assert_fails(arc_map_each(map, NULL, NULL), EINVAL);
    assert_true(map_holds(map, KEY("key"), arc_int32(1)));
}

static arc_map *map_of(const void *key, size_t length, void *object)
{
    arc_map *map = arc_new_map();
    assert_true(arc_map_give(map, key, length, object));
    return map;
}

TEST(format_shows_entries)
{
    assert_formats_as(arc_new_map(), "{}");
    assert_formats_as(map_of(KEY("a"), map_of(NULL, 0, new_probe(0))), "{\"a\": {\"\": <probe>}}");
    ARC_AUTO arc_map *map = map_of(KEY("a"), arc_int32(1));
    assert_true(arc_map_set(map, KEY("b"), arc_int32(2)));
    char text[32];
    arc_format(text, sizeof text, map);
    assert_string_equal(text, text[2] == 'a' ? "{\"a\": 1, \"b\": 2}" : "{\"b\": 2, \"a\": 1}");
}

TEST(formatted_keys_stay_text)
{
    assert_formats_as(map_of(KEY("\": \n\0\x1b[2J%s%n\\\xff"), arc_int32(1)),
                      "{\"\\\": \\n\\x00\\x1b[2J%s%n\\\\\\xff\": 1}");
}

TEST(format_cuts_a_large_map_and_one_inside_itself)
{
    ARC_AUTO arc_map *large = new_numbered_map(100);
    char text[64];
    errno = 0;
    const size_t length = arc_format(text, sizeof text, large);
    assert_int_equal(errno, ERANGE);
    assert_string_equal(text + length - 3, "...");

    ARC_AUTO arc_map *map = arc_new_map();
    assert_true(arc_map_set(map, KEY("self"), map));
    assert_formats_as(arc_retain(map), "{\"self\": ...}");
    arc_release(arc_map_take(map, KEY("self")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(new_map_is_an_empty_object),
        CASE(set_borrows_give_consumes_and_get_and_take_are_owned),
        CASE(set_replaces_the_object_of_a_key_that_is_there),
        CASE(object_that_only_the_map_owns_can_replace_itself),
        CASE(key_is_copied),
        CASE(null_with_length_0_is_the_empty_key),
        CASE(key_of_any_length_and_alignment_is_told_from_its_neighbours),
        CASE(keys_survive_growth_and_shrinking),
        CASE(compare_exchange_adds_replaces_and_removes_only_what_it_expects),
        CASE(borrowed_object_outlives_its_key_and_its_map),
        CASE(borrow_of_a_missing_key_lets_go_of_what_the_guard_had),
        CASE(one_guard_walks_down_maps_that_only_it_keeps_alive),
        CASE(calls_that_succeed_or_miss_leave_errno_alone),
        CASE(anything_but_a_map_is_refused),
        CASE(null_key_object_guard_or_visitor_is_refused),
        CASE(format_shows_entries),
        CASE(formatted_keys_stay_text),
        CASE(format_cuts_a_large_map_and_one_inside_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* How much memory a map holds, and what it can do with none to be had. */
#include "counting.h"
#include "maps.h"

enum {
    MANY = 10000,
    FEW = 100
};

static size_t bytes_for_new_map(size_t keys)
{
    const size_t before = bytes_out;
    ARC_AUTO arc_map *map = new_numbered_map(keys);
    return bytes_out - before;
}

TEST(memory_falls_with_the_entries)
{
    const size_t fresh = bytes_for_new_map(FEW);
    ARC_AUTO arc_map *map = new_numbered_map(MANY);
    remove_numbers(map, FEW, MANY);
    assert_in_range(bytes_out, 1, 2 * fresh);
}

TEST(memory_does_not_grow_with_the_keys_that_came_and_went)
{
    const size_t fresh = bytes_for_new_map(FEW);
    ARC_AUTO arc_map *map = new_numbered_map(FEW);
    for (size_t key = 0; key < MANY; key++) {
        remove_numbers(map, key, key + 1);
        add_numbers(map, key + FEW, key + FEW + 1);
        assert_in_range(bytes_out, 1, 2 * fresh);
    }
}

static void read_first(void *map)
{
    REQUIRE(has_number(map, 0));
}

TEST(large_keys_that_were_removed_do_not_pile_up_beside_a_reader)
{
    static const char key[1 << 20];
    ARC_AUTO arc_map *map = new_numbered_map(1);
    struct sleeper reader;
    sleeper_start(&reader, read_first, map);
    for (size_t i = 0; i < 48; i++) {
        assert_true(arc_map_set(map, key, sizeof key, arc_int32(1)));
        assert_ptr_equal(arc_map_take(map, key, sizeof key), arc_int32(1));
        assert_in_range(bytes_out, 1, 18 * sizeof key);
    }
    sleeper_finish(&reader, NULL);
}

TEST(replacing_reading_and_walking_need_no_memory)
{
    ARC_AUTO arc_map *map = new_numbered_map(FEW);
    ARC_AUTO struct probe *probe = new_probe(0);
    size_t visits = 0;
    refusal_countdown = 1;
    for (size_t key = 0; key < FEW; key++) {
        assert_true(has_number(map, key));
        assert_true(arc_map_set(map, &key, sizeof key, arc_int32(1)));
        assert_true(arc_map_give(map, &key, sizeof key, arc_retain(probe)));
        assert_true(arc_map_compare_exchange(map, &key, sizeof key, probe, arc_int32(2)));
    }
    assert_true(arc_map_each(map, count_visit, &visits));
    assert_int_equal(refusal_countdown, 1);
    refusal_countdown = 0;
}

TEST(removal_needs_no_memory_and_shrinks_once_there_is_some)
{
    const size_t fresh = bytes_for_new_map(FEW);
    ARC_AUTO arc_map *map = new_numbered_map(MANY);
    size_t refusals = 0;
    for (size_t key = (size_t)10 * FEW; key < MANY; key++) {
        refusal_countdown = 1;
        assert_keeps_errno(remove_numbers(map, key, key + 1));
        refusals += refusal_countdown == 0;
    }
    refusal_countdown = 0;
    assert_true(refusals > 0);
    remove_numbers(map, FEW, (size_t)10 * FEW);
    assert_in_range(bytes_out, 1, 2 * fresh);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        COUNTED_CASE(memory_falls_with_the_entries),
        COUNTED_CASE(memory_does_not_grow_with_the_keys_that_came_and_went),
        COUNTED_CASE(large_keys_that_were_removed_do_not_pile_up_beside_a_reader),
        COUNTED_CASE(replacing_reading_and_walking_need_no_memory),
        COUNTED_CASE(removal_needs_no_memory_and_shrinks_once_there_is_some),
    };
    return cmocka_run_group_tests(tests, install_allocator, NULL);
}

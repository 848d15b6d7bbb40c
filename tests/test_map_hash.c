/* White box: no choice of keys makes searches long, and keys whose hashes do agree stay apart. */
#include "containers/hash.h"
#include "map/walk.h"
#include "maps.h"
#include "support.h"

enum {
    KEY_BITS = 12,
    KEYS = 1 << KEY_BITS,
    LONG_KEY = 200, /* past the pad, so that it takes the other hash */
    /* A random hash puts a key 1.5 places from its home, on average, in the fullest table. */
    MOST_MEAN_DISTANCE = 4
};

static void assert_well_spread(const arc_map *map, size_t keys)
{
    assert_int_equal(arc_map_size(map), keys);
    size_t distance = 0;
    for (size_t shard = 0; shard < ARC_MAP_SHARDS; shard++) {
        assert_in_range(arc_map_count(map, shard), 1, 3 * keys / ARC_MAP_SHARDS);
        const arc_map_table *table = arc_table_of(map, shard);
        for (size_t place = 0; place < table->capacity; place++) {
            const size_t home = arc_home_of(table, arc_tag_at(table, place));
            if (arc_entry_at(table, place))
                distance += (place + table->capacity - home) % table->capacity;
        }
    }
    assert_in_range(distance, 0, MOST_MEAN_DISTANCE * keys);
}

static void add(arc_map *map, const void *key, size_t length)
{
    assert_true(arc_map_set(map, key, length, arc_bool(true)));
}

/* Makes every string of KEY_BITS blocks, each of which is one of the two given. */
static void assert_blocks_spread(const char *zero, const char *one, size_t size)
{
    ARC_AUTO arc_map *map = arc_new_map();
    char key[KEY_BITS * ARC_HASH_BLOCK];
    for (size_t bits = 0; bits < KEYS; bits++) {
        for (size_t i = 0; i < KEY_BITS; i++)
            memcpy(&key[i * size], bits >> i & 1 ? one : zero, size);
        add(map, key, KEY_BITS * size);
    }
    assert_well_spread(map, KEYS);
}

TEST(keys_that_collide_under_polynomial_hashes_spread)
{
    assert_blocks_spread("Aa", "BB", 2); /* times 31 */
    assert_blocks_spread("Ez", "FY", 2); /* times 33 */
}

TEST(keys_that_reorder_the_same_words_spread)
{
    assert_blocks_spread("aaaaaaaa", "bbbbbbbb", 8);
    assert_blocks_spread("aaaaaaaabbbbbbbb", "bbbbbbbbaaaaaaaa", 16);
}

TEST(keys_that_differ_only_in_the_top_bits_of_words_spread)
{
    assert_blocks_spread("\0\0\0\0\0\0\0\0", "\0\0\0\0\0\0\0\x80", 8);
}

TEST(keys_that_differ_only_in_length_spread)
{
    static const char zeros[KEYS / 2];
    ARC_AUTO arc_map *map = arc_new_map();
    for (size_t length = 0; length < sizeof zeros; length++)
        add(map, zeros, length);
    assert_well_spread(map, sizeof zeros);
}

TEST(counters_spread_wherever_they_are_in_a_key)
{
    static const size_t lengths[] = {2, 3, 4, 7, 8, 15, 16, 17, 33, 128, 129};
    for (size_t i = 0; i < 3 * LENGTH_OF(lengths); i++) {
        ARC_AUTO arc_map *map = arc_new_map();
        const size_t length = lengths[i / 3];
        char key[LONG_KEY] = {0};
        for (size_t number = 0; number < KEYS / 2; number++) {
            memcpy(&key[(length - 2) * (i % 3) / 2], &(uint16_t){(uint16_t)number}, 2);
            add(map, key, length);
        }
        assert_well_spread(map, KEYS / 2);
    }
}

static uint64_t hash_in(const arc_map *map, const void *bytes, size_t length)
{
    const arc_key key = arc_key_in(map, bytes, length);
    return (uint64_t)key.tag * ARC_MAP_SHARDS + key.shard;
}

TEST(every_bit_and_the_length_of_a_key_reach_its_hash)
{
    ARC_AUTO arc_map *map = arc_new_map();
    unsigned char key[LONG_KEY] = {0};
    size_t agreements = 0;
    for (size_t length = 1; length <= sizeof key; length++) {
        const uint64_t plain = hash_in(map, key, length);
        agreements += plain == hash_in(map, key, length - 1);
        for (size_t bit = 0; bit < 8 * length; bit++) {
            key[bit / 8] = (unsigned char)(1U << bit % 8);
            agreements += plain == hash_in(map, key, length);
            key[bit / 8] = 0;
        }
    }
    /* Chance gives one in some 200,000 runs. */
    assert_in_range(agreements, 0, 1);
}

static bool copy_first_keys(void *copy, const void *key, size_t length, void *object)
{
    return arc_map_set(copy, key, length, object) && arc_map_size(copy) < KEYS / 2;
}

TEST(keys_taken_in_the_order_of_another_map_spread)
{
    ARC_AUTO arc_map *source = new_numbered_map((size_t)2 * KEYS);
    ARC_AUTO arc_map *copy = arc_new_map();
    assert_false(arc_map_each(source, copy_first_keys, copy));
    assert_well_spread(copy, KEYS / 2);
}

/* Spares the keys of each shard that a walk comes to last. */
static bool remove_early_key(void *map, const void *key, size_t length, void *object)
{
    const bool is_late =
        arc_map_count(map, arc_key_in(map, key, length).shard) == KEYS / 2 / ARC_MAP_SHARDS;
    return is_late || arc_map_compare_exchange(map, key, length, object, NULL);
}

TEST(keys_that_outlast_removals_in_the_order_of_a_walk_spread)
{
    ARC_AUTO arc_map *map = new_numbered_map((size_t)4 * KEYS);
    assert_true(arc_map_each(map, remove_early_key, map));
    assert_well_spread(map, KEYS / 2);
}

TEST(taking_the_first_key_of_each_walk_leaves_walks_short)
{
    ARC_AUTO arc_map *map = new_numbered_map((size_t)4 * KEYS);
    size_t places_searched = 0;
    for (size_t taken = 0; taken < (size_t)4 * KEYS; taken++) {
        arc_map_walk walk = {.map = map};
        assert_true(arc_map_walk_next(&walk));
        places_searched += walk.table->capacity - walk.places_left;
        /* Other removals in the shard must not send the next walk back. */
        arc_release(arc_map_take(map, walk.key.bytes, walk.key.length));
        add(map, "busy", 4);
        assert_non_null(arc_map_take(map, "busy", 4));
        arc_map_walk_end(&walk);
    }
    assert_in_range(places_searched, 1, (size_t)16 * 4 * KEYS);
}

TEST(removed_keys_leave_searches_short)
{
    ARC_AUTO arc_map *map = new_numbered_map(KEYS);
    for (size_t number = 0; number < (size_t)4 * KEYS; number++) {
        remove_numbers(map, number, number + 1);
        add_numbers(map, KEYS + number, KEYS + number + 1);
    }
    assert_well_spread(map, KEYS);
    for (size_t shard = 0; shard < ARC_MAP_SHARDS; shard++) {
        const arc_map_table *table = arc_table_of(map, shard);
        size_t used = 0;
        for (size_t place = 0; place < table->capacity; place++)
            used += arc_tag_at(table, place) != 0;
        assert_in_range(used, 1, table->capacity * 3 / 4);
    }
}

/* A first word that cancels the secret pad gives every key the same hash. */
TEST(keys_with_the_same_hash_stay_apart)
{
    enum {
        TWINS = 50
    };
    ARC_AUTO arc_map *map = arc_new_map();
    uint64_t key[2] = {0 - arc_secret.pad[0], 0};
    const uint64_t hash = hash_in(map, key, sizeof key);
    for (key[1] = 0; key[1] < TWINS; key[1]++) {
        assert_int_equal(hash_in(map, key, sizeof key), hash);
        assert_true(arc_map_set(map, key, sizeof key, arc_int32((int32_t)key[1])));
    }
    for (key[1] = 0; key[1] < TWINS; key[1] += 2)
        assert_ptr_equal(arc_map_take(map, key, sizeof key), arc_int32((int32_t)key[1]));
    for (key[1] = 0; key[1] < TWINS; key[1]++)
        assert_true(
            map_holds(map, key, sizeof key, key[1] % 2 ? arc_int32((int32_t)key[1]) : NULL));
    size_t visits = 0;
    assert_true(arc_map_each(map, count_visit, &visits));
    assert_int_equal(visits, TWINS / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(keys_that_collide_under_polynomial_hashes_spread),
        CASE(keys_that_reorder_the_same_words_spread),
        CASE(keys_that_differ_only_in_the_top_bits_of_words_spread),
        CASE(keys_that_differ_only_in_length_spread),
        CASE(counters_spread_wherever_they_are_in_a_key),
        CASE(every_bit_and_the_length_of_a_key_reach_its_hash),
        CASE(keys_taken_in_the_order_of_another_map_spread),
        CASE(keys_that_outlast_removals_in_the_order_of_a_walk_spread),
        CASE(taking_the_first_key_of_each_walk_leaves_walks_short),
        CASE(removed_keys_leave_searches_short),
        CASE(keys_with_the_same_hash_stay_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Maps: lookups with no lock against every change; see src/map/table.c. */
#include "crowd.h"
#include "steps.h"

#include <errno.h>
#include <string.h>

/* What the tables' sizes come to. A scenario fails if they no longer bring about its resize. */
enum {
    KEYS_BEFORE_GROWTH = 3,
    KEYS_IN_A_LARGE_TABLE = 9
};

enum key {
    CHANGING,
    STEADY,
    NEW = KEYS_BEFORE_GROWTH,
    OTHER_NEW
};

struct tally {
    unsigned winners;
    unsigned misses;
    unsigned visits[CROWD_KEYS];
};

static size_t first_capacity;
static struct item *original; /* the first value of CHANGING, where a scenario holds it */

static struct tally *tally(void)
{
    return scenario_notes();
}

static void add(unsigned key)
{
    struct item *item = item_new();
    item->payload[0] = (int)key;
    EXPECT(arc_map_give(crowd, CROWD_KEY(key), item));
}

/* Flushes, so that whatever no hazard protects is freed at once. */
static void take(unsigned key)
{
    struct item *item = arc_map_take(crowd, CROWD_KEY(key));
    EXPECT(item);
    item_use(item);
    arc_release(item);
    arc_flush();
}

static bool has(unsigned key)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    ARC_AUTO struct item *owned = NULL;
    const struct item *item = explore_choose(2) ? arc_map_borrow(crowd, CROWD_KEY(key), &guard)
                                                : (owned = arc_map_get(crowd, CROWD_KEY(key)));
    item_use(item);
    EXPECT(!item || item->payload[0] == (int)key);
    return item != NULL;
}

static void make_map_of(unsigned count)
{
    make_crowd(count + 2);
    for (unsigned key = 0; key < count; key++)
        add(key);
}

static void make_empty_map(void)
{
    make_map_of(0);
}

static void make_map(void)
{
    make_map_of(STEADY + 1);
}

static void make_full_map(void)
{
    make_map_of(KEYS_BEFORE_GROWTH);
    first_capacity = crowd_capacity();
}

static void make_sparse_map(void)
{
    make_map_of(KEYS_IN_A_LARGE_TABLE);
    for (unsigned key = STEADY + 1; key < KEYS_IN_A_LARGE_TABLE; key++)
        arc_release(arc_map_take(crowd, CROWD_KEY(key)));
    arc_flush();
    first_capacity = crowd_capacity();
}

static void release_map(void)
{
    arc_release(crowd);
}

static void release_resized_map(void)
{
    EXPECT(crowd_capacity() != first_capacity);
    release_map();
}

static void always_find(void)
{
    EXPECT(has(CHANGING) && has(CHANGING));
}

static void find_the_steady_key(void)
{
    (void)has(CHANGING);
    EXPECT(has(STEADY));
}

static void replace(void)
{
    add(CHANGING);
    arc_flush();
}

static void take_changing(void)
{
    take(CHANGING);
}

static void take_and_add_again(void)
{
    take(CHANGING);
    add(CHANGING);
}

static void grow(void)
{
    add(NEW);
    arc_flush();
}

/* The old table is left pointing at a freed entry. */
static void grow_then_take(void)
{
    grow();
    take(CHANGING);
}

static void add_another(void)
{
    add(OTHER_NEW);
}

static void expect_every_key(void)
{
    for (unsigned key = 0; key <= OTHER_NEW; key++)
        EXPECT(has(key));
    EXPECT(arc_map_size(crowd) == OTHER_NEW + 1);
    release_resized_map();
}

static void replace_and_read_back(void)
{
    ARC_AUTO struct item *item = item_new();
    EXPECT(arc_map_set(crowd, CROWD_KEY(CHANGING), item));
    meet(2);
    ARC_AUTO struct item *found = arc_map_get(crowd, CROWD_KEY(CHANGING));
    EXPECT(found == item);
}

static void grow_and_meet(void)
{
    grow();
    meet(2);
}

static void hold_original(void)
{
    make_map();
    original = arc_map_get(crowd, CROWD_KEY(CHANGING));
}

static void take_and_count(void)
{
    ARC_AUTO struct item *item = arc_map_take(crowd, CROWD_KEY(CHANGING));
    item_use(item);
    tally()->winners += item == original;
}

/* The key stays only if the store came second, and then the take got the original. */
static void expect_one_order(void)
{
    EXPECT(has(CHANGING) == (tally()->winners == 1));
    arc_release(original);
    release_map();
}

static void exchange_original_for(struct item *item)
{
    bool won = arc_map_compare_exchange(crowd, CROWD_KEY(CHANGING), original, item);
    EXPECT(won || errno == EAGAIN);
    tally()->winners += won;
    arc_release(item);
}

static void exchange_for_new(void)
{
    exchange_original_for(item_new());
}

static void exchange_for_nothing(void)
{
    exchange_original_for(NULL);
}

static void expect_one_winner(void)
{
    EXPECT(tally()->winners == 1);
    arc_release(original);
    release_map();
}

static void expect_one_key(void)
{
    EXPECT(has(CHANGING) && arc_map_size(crowd) == 1);
    release_map();
}

static void add_then_load_the_slot(void)
{
    add(STEADY + 1);
    ARC_AUTO struct item *item = arc_slot_load(&the_slot);
    tally()->misses += !item;
}

static void fill_the_slot_then_look_up(void)
{
    fill_the_slot();
    bool found = has(STEADY + 1);
    tally()->misses += !found;
}

static void expect_at_most_one_miss(void)
{
    EXPECT(tally()->misses < 2);
    empty_the_slot();
    release_map();
}

static bool count_visit(void *context, const void *key, size_t length, void *object)
{
    unsigned *visits = context;
    const struct item *item = object;
    item_use(item);
    EXPECT(length == sizeof *crowd_keys && memcmp(key, &crowd_keys[item->payload[0]], length) == 0);
    visits[item->payload[0]]++;
    explore_yield();
    return true;
}

static void walk(void)
{
    EXPECT(arc_map_each(crowd, count_visit, tally()->visits));
    for (unsigned key = STEADY; key < KEYS_BEFORE_GROWTH; key++)
        EXPECT(tally()->visits[key] == 1);
    /* Once for each time that it was added. */
    EXPECT(tally()->visits[CHANGING] <= 2 && tally()->visits[NEW] <= 1);
}

static void grow_take_and_add_again(void)
{
    grow();
    take_and_add_again();
}

static void put_map_in_slot(void)
{
    make_map();
    arc_slot_give(&the_slot, crowd);
}

/* The one guard lets go of the map as it takes the value. */
static void borrow_through_the_map(void)
{
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    const arc_map *map = arc_slot_borrow(&the_slot, &guard);
    if (!map)
        return;
    const struct item *item = arc_map_borrow(map, CROWD_KEY(CHANGING), &guard);
    EXPECT(item);
    explore_yield();
    item_use(item);
}

static void drop_the_map(void)
{
    empty_the_slot();
    arc_flush();
}

#define ON(make) .set_up = (make), .prepare = warm_up

const struct scenario maps_scenarios[] = {
    {"maps_lookup_against_replacement", ON(make_map), .threads = {always_find, replace},
     .tear_down = release_map},
    {"maps_lookup_against_take_and_add", ON(make_map),
     .threads = {find_the_steady_key, find_the_steady_key, take_and_add_again},
     .tear_down = release_map},
    {"maps_lookup_against_growth", ON(make_full_map),
     .threads = {find_the_steady_key, grow_then_take}, .tear_down = release_resized_map},
    {"maps_lookup_against_shrinking", ON(make_sparse_map),
     .threads = {find_the_steady_key, take_changing}, .tear_down = release_resized_map},
    {"maps_store_survives_growth", ON(make_full_map),
     .threads = {replace_and_read_back, grow_and_meet}, .tear_down = release_resized_map},
    {"maps_store_against_take", ON(hold_original), .threads = {replace, take_and_count},
     .tear_down = expect_one_order},
    {"maps_two_adders_grow_a_table", ON(make_full_map), .threads = {grow, add_another},
     .tear_down = expect_every_key},
    {"maps_two_adders_of_a_key", ON(make_empty_map), .threads = {replace, replace},
     .tear_down = expect_one_key},
    {"maps_one_exchange_adds_a_key", ON(make_empty_map),
     .threads = {exchange_for_new, exchange_for_new}, .tear_down = expect_one_winner},
    {"maps_one_exchange_displaces_a_value", ON(hold_original),
     .threads = {exchange_for_new, exchange_for_new, exchange_for_nothing},
     .tear_down = expect_one_winner},
    {"maps_addition_and_slot_fit_one_order", ON(make_map),
     .threads = {add_then_load_the_slot, fill_the_slot_then_look_up},
     .tear_down = expect_at_most_one_miss},
    {"maps_walk_against_changes", ON(make_full_map), .threads = {walk, grow_take_and_add_again},
     .tear_down = release_resized_map},
    {"maps_borrow_outlives_the_map", ON(put_map_in_slot),
     .threads = {borrow_through_the_map, drop_the_map}},
    {0},
};

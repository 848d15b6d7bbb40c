/* Reuse of the per-thread pages, seen through the addresses that objects get. */
#include "support.h"

#include <stdlib.h>

enum {
    ROUNDS = 20,
    OBJECTS_PER_ROUND = 50000,
    OBJECTS = ROUNDS * OBJECTS_PER_ROUND
};

static void *objects[OBJECTS_PER_ROUND];
static uintptr_t addresses[OBJECTS];

static void produce(void *round)
{
    uintptr_t *record = &addresses[*(const size_t *)round * OBJECTS_PER_ROUND];
    for (size_t i = 0; i < OBJECTS_PER_ROUND; i++) {
        objects[i] = new_probe(i);
        record[i] = (uintptr_t)objects[i];
    }
}

static void consume(void *unused)
{
    (void)unused;
    for (size_t i = 0; i < OBJECTS_PER_ROUND; i++)
        arc_release(objects[i]);
}

static int compare_addresses(const void *left, const void *right)
{
    const uintptr_t a = *(const uintptr_t *)left;
    const uintptr_t b = *(const uintptr_t *)right;
    return (a > b) - (a < b);
}

/* Without reuse, each round would add its own worth of addresses. */
static void assert_addresses_were_reused(void)
{
    qsort(addresses, OBJECTS, sizeof addresses[0], compare_addresses);
    size_t distinct = 1;
    for (size_t i = 1; i < OBJECTS; i++)
        distinct += addresses[i] != addresses[i - 1];
    assert_in_range(distinct, OBJECTS_PER_ROUND, OBJECTS / 4);
}

TEST(thread_reuses_what_it_freed)
{
    for (size_t round = 0; round < ROUNDS; round++) {
        produce(&round);
        consume(NULL);
    }
    assert_addresses_were_reused();
}

TEST(producer_reuses_what_consumers_freed)
{
    for (size_t round = 0; round < ROUNDS; round++) {
        produce(&round);
        run_on_thread(consume, NULL);
    }
    assert_addresses_were_reused();
}

TEST(pages_of_exited_threads_are_reused)
{
    for (size_t round = 0; round < ROUNDS; round++) {
        run_on_thread(produce, &round);
        consume(NULL);
    }
    assert_addresses_were_reused();
}

TEST(emptied_pages_of_sleeping_threads_are_reused)
{
    struct sleeper sleepers[ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        sleeper_start(&sleepers[round], produce, &round);
        consume(NULL);
    }
    for (size_t round = 0; round < ROUNDS; round++)
        sleeper_finish(&sleepers[round], NULL);
    assert_addresses_were_reused();
}

#ifdef __linux__
static void make_a_million(void *list)
{
    *(struct probe **)list = new_probe_list(OBJECTS);
}

static void assert_trim_returns_the_memory(struct probe *list, size_t at_start)
{
    const size_t growth = resident_bytes() - at_start;
    assert_true(growth > OBJECTS * sizeof *list / 2);
    arc_release(list);
    assert_keeps_errno(arc_trim());
    assert_in_range(resident_bytes(), 0, at_start + growth / 20);
}

TEST(trim_returns_what_an_exited_thread_allocated)
{
    struct probe *list;
    arc_trim();
    const size_t at_start = resident_bytes();
    run_on_thread(make_a_million, &list);
    assert_trim_returns_the_memory(list, at_start);
}

TEST(trim_returns_what_a_sleeping_thread_allocated)
{
    static struct probe *list;
    static struct sleeper sleeper;
    arc_trim();
    const size_t at_start = resident_bytes();
    sleeper_start(&sleeper, make_a_million, &list);
    assert_trim_returns_the_memory(list, at_start);
    sleeper_finish(&sleeper, NULL);
}

static void make_and_queue(void *unused)
{
    (void)unused;
    arc_release_later(new_probe(0));
}

TEST(ten_thousand_short_lived_threads_leave_memory_flat)
{
    run_on_thread(make_and_queue, NULL);
    const size_t at_start = resident_bytes();
    for (size_t i = 0; i < 10000; i++)
        run_on_thread(make_and_queue, NULL);
    assert_in_range(resident_bytes(), 0, at_start + ((size_t)1 << 20));
}
#endif

TEST(trim_keeps_live_objects_and_settles_no_queue)
{
    ARC_AUTO struct probe *survivor = new_probe(1);
    arc_release(new_probe_list(OBJECTS_PER_ROUND));
    arc_release_later(new_probe(0));
    arc_trim();
    assert_true(survivor->is_alive);
    assert_int_equal(deaths(), OBJECTS_PER_ROUND);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(thread_reuses_what_it_freed),
        CASE(producer_reuses_what_consumers_freed),
        CASE(pages_of_exited_threads_are_reused),
        CASE(emptied_pages_of_sleeping_threads_are_reused),
#ifdef __linux__
        CASE(trim_returns_what_an_exited_thread_allocated),
        CASE(trim_returns_what_a_sleeping_thread_allocated),
        CASE(ten_thousand_short_lived_threads_leave_memory_flat),
#endif
        CASE(trim_keeps_live_objects_and_settles_no_queue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

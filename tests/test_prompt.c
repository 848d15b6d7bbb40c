/* When the reference that a store displaces is released, in a program that never flushes. */
#include "support.h"

#include <stdatomic.h>

enum {
    MANY_STORES = 5000, /* far more than the process may fence for at once */
    BURST = 32,
    REFILL_MS = 40, /* earns a burst's fences back, even by a coarse clock */
    PATIENCE_MS = 30000,
    WORKERS = 2
};

static arc_slot slot;
static arc_value *array;

/*
 * Each of these displaces `old`, the only reference to which is in the slot or the array's one
 * element. They store unboxed values, which leave nothing to release afterwards.
 */

static void by_slot_store(void *old)
{
    (void)old;
    arc_slot_store(&slot, arc_int32(1));
}

static void by_slot_give(void *old)
{
    (void)old;
    arc_slot_give(&slot, arc_int32(1));
}

static void by_slot_compare_exchange(void *old)
{
    assert_true(arc_slot_compare_exchange(&slot, old, NULL));
}

/* The caller gets the old object, and must find that it has the only reference. */
static void release_last(void *result, const void *old)
{
    assert_ptr_equal(result, old);
    assert_true(arc_is_unique(result));
    arc_release(result);
}

static void by_slot_exchange(void *old)
{
    release_last(arc_slot_exchange(&slot, NULL), old);
}

static void by_array_set(void *old)
{
    (void)old;
    assert_true(arc_array_set(array, 0, arc_int32(1)));
}

static void by_array_give(void *old)
{
    (void)old;
    assert_true(arc_array_give(array, 0, arc_int32(1)));
}

static void by_array_compare_exchange(void *old)
{
    assert_true(arc_array_compare_exchange(array, 0, old, NULL));
}

static void by_array_take(void *old)
{
    release_last(arc_array_take(array, 0), old);
}

static void by_array_pop(void *old)
{
    release_last(arc_array_pop(array), old);
    assert_true(arc_array_push(array, arc_int32(1)));
}

static const struct call {
    const char *name;
    void (*displace)(void *old);
    bool is_on_array;
} calls[] = {
    {"arc_slot_store", by_slot_store, false},
    {"arc_slot_give", by_slot_give, false},
    {"arc_slot_compare_exchange", by_slot_compare_exchange, false},
    {"arc_slot_exchange", by_slot_exchange, false},
    {"arc_array_set", by_array_set, true},
    {"arc_array_give", by_array_give, true},
    {"arc_array_compare_exchange", by_array_compare_exchange, true},
    {"arc_array_take", by_array_take, true},
    {"arc_array_pop", by_array_pop, true},
};

static void assert_call_releases(const struct call *call, size_t times)
{
    array = arc_new_array(1);
    forget_deaths();
    for (size_t i = 1; i <= times; i++) {
        struct probe *old = new_probe(i);
        if (call->is_on_array)
            assert_true(arc_array_give(array, 0, old));
        else
            arc_slot_give(&slot, old);
        call->displace(old);
        if (deaths() != i)
            fail_msg("%zu calls of %s destroyed %zu objects", i, call->name, deaths());
    }
    arc_release(array);
}

/* A thread that holds a guard counts as a reader for as long as it sleeps. */
static struct reader bystander;
static struct sleeper bystander_thread;

static void start_bystander(void)
{
    arc_slot_give(&bystander.slot, new_probe(0));
    sleeper_start(&bystander_thread, reader_borrow, &bystander);
}

static void finish_bystander(void)
{
    sleeper_finish(&bystander_thread, reader_end);
    arc_slot_store(&bystander.slot, NULL);
}

TEST(with_no_reader_every_displacing_call_releases_before_it_returns)
{
    for (size_t i = 0; i < LENGTH_OF(calls); i++)
        assert_call_releases(&calls[i], MANY_STORES);
}

TEST(own_reads_do_not_delay_a_threads_stores)
{
    arc_guard guard = ARC_GUARD_INIT;
    for (size_t i = 0; i < MANY_STORES; i++) {
        arc_slot_give(&slot, new_probe(i));
        assert_int_equal(deaths(), i);
        arc_release(arc_slot_load(&slot));
        assert_non_null(arc_slot_borrow(&slot, &guard));
        arc_guard_end(&guard);
    }
    arc_slot_store(&slot, NULL);
}

static void assert_weak_stores_queue_nothing(size_t times)
{
    arc_weak weak = {0};
    ARC_AUTO struct probe *target = new_probe(0);
    for (size_t i = 0; i < times; i++) {
        assert_true(arc_weak_store(&weak, target));
        assert_false(arc_is_unique(target));
        assert_true(arc_weak_store(&weak, NULL));
        assert_int_equal(arc_queued_releases(), 0);
        assert_true(arc_is_unique(target));
    }
}

TEST(with_no_reader_a_weak_store_queues_nothing)
{
    assert_weak_stores_queue_nothing(MANY_STORES);
}

TEST(beside_a_reader_a_burst_of_any_displacing_call_releases_before_it_returns)
{
    start_bystander();
    for (size_t i = 0; i < LENGTH_OF(calls); i++) {
        sleep_ms(REFILL_MS);
        assert_call_releases(&calls[i], BURST);
    }
    sleep_ms(REFILL_MS);
    assert_weak_stores_queue_nothing(BURST);
    finish_bystander();
}

TEST(beside_a_reader_a_modest_rate_of_stores_releases_before_each_returns)
{
    start_bystander();
    sleep_ms(REFILL_MS);
    forget_deaths();
    for (size_t i = 0; i < 200; i++) {
        arc_slot_give(&slot, new_probe(i));
        arc_slot_give(&slot, new_probe(i));
        assert_int_equal(deaths(), 2 * i + 1);
        sleep_ms(1);
    }
    arc_slot_store(&slot, NULL);
    finish_bystander();
}

/* The memory of a weak reference's target waits for a fence too, and must hold nothing up. */
TEST(beside_a_reader_a_burst_releases_objects_that_have_weak_references)
{
    arc_weak weaks[BURST] = {{0}};
    start_bystander();
    sleep_ms(REFILL_MS);
    forget_deaths();
    size_t late = 0;
    for (size_t i = 0; i < BURST; i++) {
        struct probe *probe = new_probe(i);
        assert_true(arc_weak_store(&weaks[i], probe));
        arc_slot_give(&slot, probe);
        late += deaths() != i;
    }
    arc_slot_store(&slot, NULL);
    for (size_t i = 0; i < BURST; i++)
        assert_true(arc_weak_store(&weaks[i], NULL));
    finish_bystander();
    assert_int_equal(late, 0);
}

TEST(beside_a_reader_a_release_left_for_later_does_not_delay_a_store)
{
    start_bystander();
    sleep_ms(REFILL_MS);
    forget_deaths();
    size_t late = 0;
    for (size_t i = 0; i < BURST; i++) {
        arc_release_later(arc_new_float(1));
        arc_slot_give(&slot, new_probe(i));
        late += deaths() != i;
    }
    arc_slot_store(&slot, NULL);
    finish_bystander();
    assert_int_equal(late, 0);
}

static void store_many(void *target)
{
    for (size_t i = 0; i < MANY_STORES; i++)
        arc_slot_give(target, new_probe(i));
    arc_slot_store(target, NULL);
}

TEST(stores_are_prompt_again_after_a_flood)
{
    start_bystander();
    store_many(&slot);
    sleep_ms(REFILL_MS);
    /* A thread that is queueing looks for a fence only every few stores. */
    for (size_t i = 0; i < BURST; i++)
        arc_slot_give(&slot, new_probe(i));
    arc_slot_store(&slot, NULL);
    assert_int_equal(deaths(), MANY_STORES + BURST);
    finish_bystander();
}

static void read_once(void *source)
{
    arc_release(arc_slot_load(source));
}

TEST(a_reader_that_sleeps_without_a_guard_stops_delaying_stores)
{
    static struct sleeper sleeper;
    arc_slot_give(&slot, new_probe(0));
    sleeper_start(&sleeper, read_once, &slot);
    sleep_ms(REFILL_MS);
    arc_slot_store(&slot, NULL);
    assert_call_releases(&calls[0], MANY_STORES);
    sleeper_finish(&sleeper, NULL);
}

/* Calls nothing in the library, so whatever dies is other threads' work. */
static bool deaths_reach(size_t count)
{
    for (size_t waited = 0; deaths() < count && waited < PATIENCE_MS; waited++)
        sleep_ms(1);
    return deaths() == count;
}

static atomic_bool is_stopping;

static void keep_loading(void *source)
{
    while (!atomic_load_explicit(&is_stopping, memory_order_relaxed)) {
        ARC_AUTO const struct probe *setting = arc_slot_load(source);
        REQUIRE(setting->is_alive);
    }
}

static void keep_borrowing(void *source)
{
    while (!atomic_load_explicit(&is_stopping, memory_order_relaxed)) {
        ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
        const struct probe *setting = arc_slot_borrow(source, &guard);
        REQUIRE(setting->is_alive);
    }
}

static void assert_old_settings_die(task_fn *read)
{
    enum {
        ROUNDS = 20,
        RELOADS = 5
    };
    struct thread workers[WORKERS];
    arc_slot_give(&slot, new_probe(0));
    atomic_store_explicit(&is_stopping, false, memory_order_relaxed);
    for (size_t i = 0; i < WORKERS; i++)
        thread_start(&workers[i], read, &slot);
    sleep_ms(REFILL_MS);

    bool all_died = true;
    for (size_t round = 1; round <= ROUNDS && all_died; round++) {
        for (size_t i = 0; i < RELOADS; i++)
            arc_slot_give(&slot, new_probe(i));
        all_died = deaths_reach(round * RELOADS);
        sleep_ms(RELOADS);
    }

    atomic_store_explicit(&is_stopping, true, memory_order_relaxed);
    for (size_t i = 0; i < WORKERS; i++)
        thread_join(&workers[i]);
    arc_slot_store(&slot, NULL);
    assert_true(all_died);
}

TEST(settings_reloaded_while_workers_load_them_die_with_no_further_store)
{
    assert_old_settings_die(keep_loading);
}

TEST(settings_reloaded_while_workers_borrow_them_die_with_no_further_store)
{
    assert_old_settings_die(keep_borrowing);
}

static void store_many_without_destroying(void *target)
{
    arc_set_budget(0);
    store_many(target);
}

/* What this thread stores has no destructor, so every death is of something the sleeper left. */
static void assert_others_clear_what_is_left_by(task_fn *burst)
{
    static struct sleeper sleeper;
    static arc_slot sleepers_slot;
    start_bystander();
    forget_deaths();
    sleeper_start(&sleeper, burst, &sleepers_slot);
    for (size_t waited = 0; deaths() < MANY_STORES && waited < PATIENCE_MS; waited++) {
        arc_slot_give(&slot, arc_new_float(1));
        sleep_ms(1);
    }
    const size_t cleared = deaths();
    sleeper_finish(&sleeper, NULL);
    arc_slot_store(&slot, NULL);
    finish_bystander();
    assert_int_equal(cleared, MANY_STORES);
}

TEST(threads_that_go_on_storing_clear_a_sleepers_queue)
{
    assert_others_clear_what_is_left_by(store_many);
}

TEST(threads_that_go_on_storing_clear_what_a_sleepers_budget_left)
{
    assert_others_clear_what_is_left_by(store_many_without_destroying);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(with_no_reader_every_displacing_call_releases_before_it_returns),
        CASE(own_reads_do_not_delay_a_threads_stores),
        CASE(with_no_reader_a_weak_store_queues_nothing),
        CASE(beside_a_reader_a_burst_of_any_displacing_call_releases_before_it_returns),
        CASE(beside_a_reader_a_modest_rate_of_stores_releases_before_each_returns),
        CASE(beside_a_reader_a_burst_releases_objects_that_have_weak_references),
        CASE(beside_a_reader_a_release_left_for_later_does_not_delay_a_store),
        CASE(stores_are_prompt_again_after_a_flood),
        CASE(a_reader_that_sleeps_without_a_guard_stops_delaying_stores),
        CASE(settings_reloaded_while_workers_load_them_die_with_no_further_store),
        CASE(settings_reloaded_while_workers_borrow_them_die_with_no_further_store),
        CASE(threads_that_go_on_storing_clear_a_sleepers_queue),
        CASE(threads_that_go_on_storing_clear_what_a_sleepers_budget_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

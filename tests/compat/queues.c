#include "check.h"

#include <pthread.h>

static arc_slot slot;

static void displace(void *object)
{
    arc_slot_give(&slot, made(object));
    arc_slot_store(&slot, NULL);
}

static void a_queue_settles_by_4096_entries(void)
{
    for (size_t i = 1; i <= 9000; i++) {
        displace(counted());
        CHECK(i - destroyed <= 4096);
    }
}

static void a_queue_settles_by_16_mib(void)
{
    for (size_t i = 1; i <= 6; i++) {
        displace(arc_alloc((size_t)4 << 20, count_death));
        CHECK(i - destroyed <= 4);
    }
}

static void a_queue_settles_by_a_store_20_ms_later(void)
{
    displace(counted());
    sleep_ms(40);
    displace(arc_alloc(8, NULL));
    CHECK(destroyed == 1);
}

static void a_prompt_object_settles_the_queue(void)
{
    static const arc_type type = {.size = 8, .destroy = count_death, .flags = ARC_TYPE_PROMPT};
    displace(counted());
    displace(arc_new(&type));
    CHECK(destroyed == 2);
}

static void *displace_one(void *unused)
{
    displace(counted());
    return unused;
}

static void a_queue_settles_by_the_exit_of_its_thread(void)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, displace_one, NULL) == 0);
    CHECK(pthread_join(thread, NULL) == 0 && destroyed == 1);
}

static void release_later_runs_no_destructor_and_a_drain_keeps_its_limit(void)
{
    for (size_t i = 0; i < 10; i++)
        arc_release_later(counted());
    CHECK(destroyed == 0 && arc_queued_releases() == 10);
    CHECK(arc_drain(3) && destroyed <= 3);
    CHECK(!arc_drain(ARC_UNLIMITED) && destroyed == 10 && arc_queued_releases() == 0);
}

static void a_budget_of_zero_runs_no_destructor_until_a_flush(void)
{
    CHECK(arc_set_budget(0) == ARC_UNLIMITED);
    arc_guard guard = ARC_GUARD_INIT;
    arc_slot_give(&slot, counted());
    CHECK(arc_slot_borrow(&slot, &guard));
    displace(counted());
    arc_guard_end(&guard);
    arc_release(counted());
    CHECK(destroyed == 0);
    arc_flush();
    CHECK(destroyed == 3 && arc_set_budget(ARC_UNLIMITED) == 0);
}

static void a_budget_bounds_each_release_and_store(void)
{
    arc_value *array = made(arc_new_array(20));
    for (size_t i = 0; i < 20; i++)
        CHECK(arc_array_give(array, i, counted()));
    arc_set_budget(2);
    arc_release(array);
    CHECK(destroyed <= 2);
    for (size_t i = 0; i < 20; i++) {
        size_t before = destroyed;
        arc_slot_give(&slot, i < 19 ? counted() : NULL);
        CHECK(destroyed - before <= 2);
    }
    CHECK(arc_set_budget(ARC_UNLIMITED) == 2);
}

static void releases_wait_for_the_end_of_the_outermost_batch(void)
{
    void *object = counted();
    arc_batch_end();
    arc_batch_begin();
    arc_batch_begin();
    arc_release(arc_retain(object));
    arc_release(object);
    arc_batch_end();
    CHECK(destroyed == 0);
    arc_batch_end();
    CHECK(destroyed == 1);
}

static void a_batch_holds_back_at_most_128_objects(void)
{
    arc_batch_begin();
    for (size_t i = 1; i <= 500; i++) {
        arc_release(counted());
        CHECK(i - destroyed <= 128);
    }
    arc_flush();
    CHECK(destroyed == 500);
    arc_batch_end();
}

static void the_reclaimer_settles_a_sleeping_thread(void)
{
    CHECK_FAILS(arc_reclaimer_start(0), EINVAL);
    CHECK(arc_reclaimer_start(1));
    CHECK_FAILS(arc_reclaimer_start(1), EBUSY);
    arc_release_later(counted());
    for (int i = 0; i < 30000 && destroyed == 0; i++)
        sleep_ms(1);
    CHECK(destroyed == 1);
    arc_release_later(counted());
    arc_reclaimer_stop();
    CHECK(destroyed == 2);
}

int main(void)
{
    RUN(a_queue_settles_by_4096_entries);
    RUN(a_queue_settles_by_16_mib);
    RUN(a_queue_settles_by_a_store_20_ms_later);
    RUN(a_prompt_object_settles_the_queue);
    RUN(a_queue_settles_by_the_exit_of_its_thread);
    RUN(release_later_runs_no_destructor_and_a_drain_keeps_its_limit);
    RUN(a_budget_of_zero_runs_no_destructor_until_a_flush);
    RUN(a_budget_bounds_each_release_and_store);
    RUN(releases_wait_for_the_end_of_the_outermost_batch);
    RUN(a_batch_holds_back_at_most_128_objects);
    RUN(the_reclaimer_settles_a_sleeping_thread);
}

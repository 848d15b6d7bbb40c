/* Many threads, and destructors that use the library while others do. */
#include "support.h"

#include "thread/registry.h"

enum {
    SHORT_LIVED = 10000,
    AT_ONCE = 1000,
    GENERATIONS = 20,
    FAMILIES = 100
};

static arc_slot shared;

static size_t thread_records(void)
{
    size_t count = 0;
    ARC_EACH_RECORD (record)
        count++;
    return count;
}

static void store_and_load(void *unused)
{
    (void)unused;
    arc_slot_give(&shared, new_probe(0));
    arc_release(arc_slot_load(&shared));
}

TEST(short_lived_threads_share_one_record_and_leave_nothing_queued)
{
    run_on_small_stack(store_and_load, NULL);
    const size_t records = thread_records();
    for (size_t i = 1; i < SHORT_LIVED; i++)
        run_on_small_stack(store_and_load, NULL);
    assert_int_equal(thread_records(), records);
    assert_int_equal(deaths(), SHORT_LIVED - 1);
    arc_slot_store(&shared, NULL);
}

static void borrow_and_queue(void *argument)
{
    struct reader *reader = argument;
    arc_slot_give(&reader->slot, new_probe(0));
    reader_borrow(reader);
    arc_slot_store(&reader->slot, NULL);
    arc_release_later(new_probe(0));
}

TEST(thousand_threads_at_once_each_have_a_guard_and_a_queue)
{
    static struct sleeper sleepers[AT_ONCE];
    static struct reader readers[AT_ONCE];
    for (size_t i = 0; i < AT_ONCE; i++)
        sleeper_start(&sleepers[i], borrow_and_queue, &readers[i]);
    arc_flush_all();
    const size_t destroyed = deaths();
    for (size_t i = 0; i < AT_ONCE; i++)
        sleeper_finish(&sleepers[i], reader_end);
    assert_int_equal(destroyed, AT_ONCE);
    assert_int_equal(deaths(), 2 * AT_ONCE);
}

static void leave_an_heir(struct probe *probe)
{
    if (probe->id == GENERATIONS)
        return;
    struct probe *heir = new_probe_calling(leave_an_heir, NULL);
    heir->id = probe->id + 1;
    arc_slot_store(&shared, heir);
    arc_release_later(heir);
    arc_slot_store(&shared, NULL);
    if (probe->id % 3 == 0)
        arc_flush();
    else if (probe->id % 3 == 1)
        arc_flush_all();
    else
        REQUIRE(!arc_drain(1));
}

static void found_families(void *unused)
{
    (void)unused;
    for (size_t i = 0; i < FAMILIES; i++) {
        arc_set_budget(i % 2 ? 1 : ARC_UNLIMITED);
        arc_release(new_probe_calling(leave_an_heir, NULL));
    }
}

TEST(destructors_that_queue_flush_and_store_on_racing_threads_each_run_once)
{
    assert_true(arc_reclaimer_start(1));
    run_on_racing_threads(found_families, NULL);
    arc_reclaimer_stop();
    arc_flush_all();
    assert_int_equal(deaths(), RACING_THREADS * FAMILIES * (GENERATIONS + 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(short_lived_threads_share_one_record_and_leave_nothing_queued),
        CASE(thousand_threads_at_once_each_have_a_guard_and_a_queue),
        CASE(destructors_that_queue_flush_and_store_on_racing_threads_each_run_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Release queues: when they settle by themselves, flushing, and thread exit. */
#include "support.h"

enum {
    QUEUE_ENTRIES = 4096,
    QUEUE_MEBIBYTES = 16,
    QUEUE_AGE_MS = 20
};

TEST(flush_settles_the_queue_with_its_cascades)
{
    leave_in_queue(new_probe_list(100));
    arc_flush();
    assert_int_equal(deaths(), 100);
    assert_int_equal(arc_queued_releases(), 0);
}

static void queue_context(struct probe *probe)
{
    leave_in_queue(probe->context);
}

TEST(flush_settles_what_destructors_displace)
{
    struct probe *inner = new_probe_calling(queue_context, new_probe(0));
    leave_in_queue(new_probe_calling(queue_context, inner));
    arc_flush();
    assert_int_equal(deaths(), 3);
}

TEST(count_leaves_out_the_queued_releases_of_this_thread)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    struct reader reader = {0};
    arc_slot_store(&reader.slot, probe);
    reader_borrow(&reader);
    arc_slot_store(&reader.slot, NULL);
    assert_int_equal(arc_queued_releases(), 1);
    assert_int_equal(arc_count(probe), 1);
    reader_end(&reader);
}

static void borrow_and_displace(void *argument)
{
    struct reader *reader = argument;
    reader_borrow(reader);
    arc_slot_store(&reader->slot, NULL);
}

TEST(release_queued_by_another_thread_is_still_a_reference)
{
    ARC_AUTO struct probe *probe = new_probe(0);
    struct reader reader = {0};
    struct sleeper sleeper;
    arc_slot_store(&reader.slot, probe);
    sleeper_start(&sleeper, borrow_and_displace, &reader);
    const size_t queued = arc_queued_releases();
    const size_t count = arc_count(probe);
    sleeper_finish(&sleeper, reader_end);
    assert_int_equal(queued, 1);
    assert_int_equal(count, 2);
}

/* The objects are made first, so that the stores come too fast for the queue's age to settle it. */
static void assert_backlog_stays_below(size_t limit, const arc_type *type, size_t size)
{
    static struct probe *probes[4 * QUEUE_ENTRIES];
    const size_t stores = 4 * limit;
    for (size_t i = 0; i < stores; i++)
        probes[i] = new_probe_as(type, size);

    arc_slot slot = {0};
    for (size_t displaced = 0; displaced < stores; displaced++) {
        arc_slot_give(&slot, probes[displaced]);
        assert_in_range(displaced - deaths(), 0, limit - 1);
    }
    arc_slot_store(&slot, NULL);
}

TEST(queue_settles_by_4096_entries)
{
    assert_backlog_stays_below(QUEUE_ENTRIES, &probe_type, probe_type.size);
}

TEST(queue_settles_by_16_mebibytes)
{
    assert_backlog_stays_below(QUEUE_MEBIBYTES, &probe_type, (size_t)1 << 20);
}

TEST(displacing_a_prompt_object_settles_the_queue)
{
    static arc_type prompt_type;
    prompt_type = probe_type;
    prompt_type.flags = ARC_TYPE_PROMPT;
    arc_slot slot = {0};
    for (size_t round = 1; round <= 10; round++) {
        leave_in_queue(new_probe(0));
        arc_slot_give(&slot, new_probe_as(&prompt_type, prompt_type.size));
        arc_slot_store(&slot, NULL);
        assert_int_equal(deaths(), 2 * round);
    }
}

TEST(occasional_store_frees_the_old_value_before_it_returns)
{
    ARC_AUTO struct probe *owner = new_probe_list(2);
    for (size_t round = 1; round <= 3; round++) {
        sleep_ms(QUEUE_AGE_MS);
        arc_slot_give(&owner->next, new_probe(round));
        assert_int_equal(deaths(), round);
    }
}

TEST(late_store_into_an_empty_slot_settles_the_queue)
{
    ARC_AUTO struct probe *owner = new_probe(0);
    leave_in_queue(new_probe(1));
    sleep_ms(QUEUE_AGE_MS);
    arc_slot_give(&owner->next, new_probe(2));
    assert_int_equal(deaths(), 1);
}

/* A new thread's first store is always due to settle. */
static void fill_and_replace(void *argument)
{
    size_t *died = argument;
    arc_slot slot = {0};
    arc_slot_give(&slot, new_probe(1));
    arc_slot_store(&slot, NULL);
    *died = deaths();
}

TEST(retrying_a_held_back_release_does_not_put_off_an_occasional_store)
{
    struct reader reader = {0};
    arc_slot_give(&reader.slot, new_probe(0));
    borrow_and_displace(&reader);
    arc_flush();
    size_t died = 0;
    run_on_thread(fill_and_replace, &died);
    reader_end(&reader);
    assert_int_equal(died, 1);
}

TEST(thread_exit_settles_its_queue)
{
    run_on_thread(leave_in_queue, new_probe_list(3));
    assert_int_equal(deaths(), 3);
}

static void empty_slot(void *slot)
{
    arc_slot_store(slot, NULL);
}

TEST(exiting_thread_hands_over_what_is_still_borrowed)
{
    struct reader reader = {0};
    arc_slot_give(&reader.slot, new_probe(0));
    reader_borrow(&reader);
    run_on_thread(empty_slot, &reader.slot);
    assert_int_equal(deaths(), 0);
    assert_int_equal(arc_queued_releases(), 1);
    reader_end(&reader);
    arc_flush_all();
    assert_int_equal(deaths(), 1);
}

static void displace(void *object)
{
    arc_slot slot = {0};
    arc_slot_give(&slot, object);
    arc_slot_store(&slot, NULL);
}

static void queue_at_exit(void *key)
{
    REQUIRE(pthread_setspecific(*(pthread_key_t *)key, new_probe(0)) == 0);
    leave_in_queue(new_probe(1));
}

TEST(thread_local_destructor_may_use_the_library)
{
    /* The library's own key comes first, so its clean-up has run when ours is called. */
    leave_in_queue(arc_alloc(1, NULL));
    pthread_key_t key;
    assert_int_equal(pthread_key_create(&key, displace), 0);
    run_on_thread(queue_at_exit, &key);
    assert_int_equal(pthread_key_delete(key), 0);
    assert_int_equal(deaths(), 2);
}

TEST(flush_all_settles_the_queue_of_a_sleeping_thread)
{
    struct sleeper sleeper;
    sleeper_start(&sleeper, leave_in_queue, new_probe_list(3));
    arc_flush_all();
    const size_t deaths_while_asleep = deaths();
    sleeper_finish(&sleeper, NULL);
    assert_int_equal(deaths_while_asleep, 3);
}

static void die_slowly(struct probe *probe)
{
    gate_open(probe->context);
    sleep_ms(50);
}

static void assert_flush_all_waits_for(task_fn *destroy)
{
    struct gate dying = GATE_INIT;
    struct probe *probe = new_probe_calling(die_slowly, &dying);
    probe->child = new_probe(1);
    struct thread thread;
    thread_start(&thread, destroy, probe);
    gate_wait(&dying);
    arc_flush_all();
    const size_t deaths_on_return = deaths();
    thread_join(&thread);
    assert_int_equal(deaths_on_return, 2);
}

TEST(flush_all_waits_for_a_destructor_begun_by_a_flush)
{
    assert_flush_all_waits_for(queue_and_flush);
}

TEST(flush_all_waits_for_a_destructor_begun_by_a_release)
{
    assert_flush_all_waits_for(release_object);
}

TEST(flush_all_waits_for_a_destructor_begun_at_thread_exit)
{
    assert_flush_all_waits_for(leave_in_queue);
}

static void raise_flag(struct probe *probe)
{
    *(bool *)probe->context = true;
}

static void queue_and_flush_all_often(void *unused)
{
    (void)unused;
    for (size_t i = 0; i < 100; i++) {
        bool is_dead = false;
        leave_in_queue(new_probe_calling(raise_flag, &is_dead));
        arc_flush_all();
        REQUIRE(is_dead);
    }
}

TEST(racing_flush_alls_each_finish_what_was_queued_before)
{
    run_on_racing_threads(queue_and_flush_all_often, NULL);
}

TEST(stalled_reader_holds_back_only_what_it_borrowed)
{
    const size_t stores = (size_t)3 * QUEUE_ENTRIES;
    struct reader reader = {0};
    struct sleeper sleeper;
    arc_slot_give(&reader.slot, new_probe(0));
    sleeper_start(&sleeper, reader_borrow, &reader);
    for (size_t i = 0; i < stores; i++)
        arc_slot_give(&reader.slot, new_probe(i));
    arc_slot_store(&reader.slot, NULL);
    arc_flush();
    const size_t deaths_while_stalled = deaths();
    sleeper_finish(&sleeper, reader_end);
    assert_int_equal(deaths_while_stalled, stores);
}

TEST(one_guard_holds_back_one_release_of_a_popular_object)
{
    struct reader reader = {0};
    arc_slot_give(&reader.slot, new_probe(0));
    reader_borrow(&reader);
    for (size_t i = 0; i < (size_t)3 * QUEUE_ENTRIES; i++)
        arc_slot_store(&reader.slot, reader.borrowed);
    arc_slot_store(&reader.slot, NULL);
    arc_flush();
    assert_int_equal(arc_queued_releases(), 1);
    reader_end(&reader);
}

struct stall {
    struct gate reached;
    struct gate resume;
    arc_slot slot;
};

static void stall_in_destructor(struct probe *probe)
{
    struct stall *stall = probe->context;
    gate_open(&stall->reached);
    gate_wait(&stall->resume);
}

static void replace_and_flush(void *slot)
{
    arc_slot_give(slot, arc_int32(1));
    arc_flush();
}

TEST(thread_stalled_while_settling_blocks_no_load_or_borrow)
{
    struct stall stall = {.reached = GATE_INIT, .resume = GATE_INIT};
    ARC_AUTO_GUARD arc_guard guard = ARC_GUARD_INIT;
    struct thread writer;
    arc_slot_give(&stall.slot, new_probe_calling(stall_in_destructor, &stall));
    thread_start(&writer, replace_and_flush, &stall.slot);
    gate_wait(&stall.reached);
    const void *loaded = arc_slot_load(&stall.slot);
    const void *borrowed = arc_slot_borrow(&stall.slot, &guard);
    gate_open(&stall.resume);
    thread_join(&writer);
    assert_ptr_equal(loaded, arc_int32(1));
    assert_ptr_equal(borrowed, arc_int32(1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(flush_settles_the_queue_with_its_cascades),
        CASE(flush_settles_what_destructors_displace),
        CASE(count_leaves_out_the_queued_releases_of_this_thread),
        CASE(release_queued_by_another_thread_is_still_a_reference),
        CASE(queue_settles_by_4096_entries),
        CASE(queue_settles_by_16_mebibytes),
        CASE(displacing_a_prompt_object_settles_the_queue),
        CASE(occasional_store_frees_the_old_value_before_it_returns),
        CASE(late_store_into_an_empty_slot_settles_the_queue),
        CASE(retrying_a_held_back_release_does_not_put_off_an_occasional_store),
        CASE(thread_exit_settles_its_queue),
        CASE(exiting_thread_hands_over_what_is_still_borrowed),
        CASE(thread_local_destructor_may_use_the_library),
        CASE(flush_all_settles_the_queue_of_a_sleeping_thread),
        CASE(flush_all_waits_for_a_destructor_begun_by_a_flush),
        CASE(flush_all_waits_for_a_destructor_begun_by_a_release),
        CASE(flush_all_waits_for_a_destructor_begun_at_thread_exit),
        CASE(racing_flush_alls_each_finish_what_was_queued_before),
        CASE(stalled_reader_holds_back_only_what_it_borrowed),
        CASE(one_guard_holds_back_one_release_of_a_popular_object),
        CASE(thread_stalled_while_settling_blocks_no_load_or_borrow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

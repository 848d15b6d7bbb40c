/* Calls made while a thread or the process is ending. */
#include "support.h"

#include <stdlib.h>
#include <unistd.h>

/* Sanitizers retire a thread in the fourth round of its key destructors. */
enum {
    KEY_ROUNDS = 3,
    PROBES_PER_USE = 4,
    LIST = 100
};

static void use_the_library(void)
{
    arc_slot slot = {0};
    arc_weak weak = {0};
    arc_guard guard = ARC_GUARD_INIT;
    arc_slot_give(&slot, new_probe(0));
    struct probe *borrowed = arc_slot_borrow(&slot, &guard);
    REQUIRE(arc_weak_store(&weak, borrowed));
    arc_slot_give(&slot, new_probe(1));
    arc_flush();
    REQUIRE(borrowed->is_alive);
    arc_release(arc_weak_load(&weak));
    arc_guard_end(&guard);
    REQUIRE(arc_weak_store(&weak, NULL));
    arc_batch_begin();
    arc_release(arc_slot_load(&slot));
    arc_release(new_probe(2));
    arc_batch_end();
    arc_slot_store(&slot, NULL);
    arc_release_later(new_probe(3));
}

/* Its destructor runs in each of the rounds, after the library's. */
static struct {
    pthread_key_t key;
    size_t round;
    void (*task)(void);
} farewell;

static void run_farewell(void *value)
{
    farewell.round++;
    farewell.task();
    if (farewell.round < KEY_ROUNDS)
        REQUIRE(pthread_setspecific(farewell.key, value) == 0);
}

static void arm_farewell(void *unused)
{
    (void)unused;
    REQUIRE(pthread_setspecific(farewell.key, &farewell) == 0);
}

static void run_thread_with_farewell(task_fn *life, void (*task)(void))
{
    arc_flush(); /* makes the library's key first */
    farewell.round = 0;
    farewell.task = task;
    assert_int_equal(pthread_key_create(&farewell.key, run_farewell), 0);
    run_on_thread(life, NULL);
    assert_int_equal(pthread_key_delete(farewell.key), 0);
    assert_int_equal(farewell.round, KEY_ROUNDS);
}

static void use_and_arm(void *unused)
{
    arc_set_budget(0);
    use_the_library();
    arm_farewell(unused);
}

TEST(key_destructors_may_use_the_library_in_every_round)
{
    run_thread_with_farewell(use_and_arm, use_the_library);
    arc_flush_all();
    assert_int_equal(deaths(), (KEY_ROUNDS + 1) * PROBES_PER_USE);
}

TEST(first_call_of_a_thread_may_come_from_a_key_destructor)
{
    run_thread_with_farewell(arm_farewell, use_the_library);
    arc_flush_all();
    assert_int_equal(deaths(), KEY_ROUNDS * PROBES_PER_USE);
}

/* ThreadSanitizer intercepts these calls, and crashes on a thread that it has retired. */
static void use_a_file(struct probe *probe)
{
    (void)probe;
    FILE *file = tmpfile();
    REQUIRE(file && fputs("farewell", file) >= 0 && fclose(file) == 0);
}

static void leave_work_in_the_third_round(void)
{
    if (farewell.round < KEY_ROUNDS)
        return;
    arc_set_budget(0);
    arc_release(new_probe_calling(use_a_file, NULL));
}

TEST(first_call_of_a_thread_may_come_in_the_third_round)
{
    run_thread_with_farewell(arm_farewell, leave_work_in_the_third_round);
    arc_flush_all();
    assert_int_equal(deaths(), 1);
}

static struct reader reader;

static void borrow_and_arm(void *unused)
{
    arc_slot_give(&reader.slot, new_probe(0));
    reader_borrow(&reader);
    arc_slot_store(&reader.slot, NULL);
    arm_farewell(unused);
}

static void end_guard_in_second_round(void)
{
    if (farewell.round == 2)
        reader_end(&reader);
}

TEST(guard_protects_until_the_second_round_of_key_destructors)
{
    run_thread_with_farewell(borrow_and_arm, end_guard_in_second_round);
    assert_int_equal(deaths(), 1);
}

static void release_with_budget_zero(void *list)
{
    arc_set_budget(0);
    arc_release(list);
    REQUIRE(deaths() == 0);
}

TEST(thread_exit_overrides_a_budget_of_zero)
{
    run_on_thread(release_with_budget_zero, new_probe_list(LIST));
    assert_int_equal(deaths(), LIST);
}

static void cancel_self(void)
{
    REQUIRE(pthread_cancel(pthread_self()) == 0);
}

static void reach_cancellation_point(struct probe *probe)
{
    (void)probe;
    pthread_testcancel();
}

static void queue_with_cancellation_pending(void *unused)
{
    (void)unused;
    for (size_t i = 0; i < LIST; i++)
        arc_release_later(new_probe_calling(reach_cancellation_point, NULL));
    cancel_self();
}

TEST(pending_cancellation_does_not_cut_thread_exit_short)
{
    run_on_thread(queue_with_cancellation_pending, NULL);
    assert_int_equal(deaths(), LIST);
}

static void end_by_exit(void *object)
{
    (void)object;
    pthread_exit(NULL);
}

static void flush_among_probes(void *object)
{
    void *const queued[] = {new_probe_list(LIST), object, new_probe_list(LIST)};
    for (size_t i = 0; i < LENGTH_OF(queued); i++)
        arc_release_later(queued[i]);
    arc_flush_all();
    abort(); /* the destructor ends the thread */
}

static void assert_only_the_interrupted_object_is_lost(void (*destroy)(void *))
{
    /* Static, so that a leak checker sees that the loss is expected. */
    static void *volatile interrupted[2];
    static size_t count;
    const size_t alive = arc_live_objects();
    interrupted[count] = arc_alloc(1, destroy);
    run_on_thread(flush_among_probes, interrupted[count++]);
    arc_flush_all();
    assert_int_equal(deaths(), 2 * LIST);
    assert_in_range(arc_live_objects(), alive, alive + 1);
    start_afresh(NULL); /* so that the teardown accepts that loss */
}

TEST(pthread_exit_in_a_destructor_loses_only_its_object)
{
    assert_only_the_interrupted_object_is_lost(end_by_exit);
}

static void cancel_and_test(struct probe *probe)
{
    cancel_self();
    reach_cancellation_point(probe);
}

static void flush_then_meet_cancellation(void *unused)
{
    (void)unused;
    arc_release_later(new_probe_list(LIST));
    arc_release_later(new_probe_calling(cancel_and_test, NULL));
    arc_release_later(new_probe_list(LIST));
    arc_flush_all();
    REQUIRE(deaths() == 2 * LIST + 1);
    pthread_testcancel();
    abort();
}

TEST(cancellation_in_a_destructor_waits_until_the_call_returns)
{
    run_on_thread(flush_then_meet_cancellation, NULL);
    assert_int_equal(deaths(), 2 * LIST + 1);
}

static void use_the_library_at_exit(void)
{
    use_the_library();
    arc_flush_all();
    _exit(deaths() == LIST + PROBES_PER_USE ? EXIT_SUCCESS : EXIT_FAILURE);
}

static bool exit_through_a_handler(void)
{
    REQUIRE(atexit(use_the_library_at_exit) == 0);
    release_with_budget_zero(new_probe_list(LIST));
    exit(EXIT_FAILURE);
}

TEST(atexit_handler_may_use_the_library_and_settle_what_is_left)
{
    assert_true(holds_in_child(exit_through_a_handler));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(key_destructors_may_use_the_library_in_every_round),
        CASE(first_call_of_a_thread_may_come_from_a_key_destructor),
        CASE(first_call_of_a_thread_may_come_in_the_third_round),
        CASE(guard_protects_until_the_second_round_of_key_destructors),
        CASE(thread_exit_overrides_a_budget_of_zero),
        CASE(pending_cancellation_does_not_cut_thread_exit_short),
        CASE(pthread_exit_in_a_destructor_loses_only_its_object),
        CASE(cancellation_in_a_destructor_waits_until_the_call_returns),
        CASE(atexit_handler_may_use_the_library_and_settle_what_is_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

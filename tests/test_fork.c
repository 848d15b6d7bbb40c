/* fork at awkward moments: while other threads are inside calls, and inside a destructor. */
#include "rings.h"
#include "workout.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    FORKS = 40,
    BUSY_THREADS = 3
};

static struct commons commons;
static atomic_bool stopping;

static void use_every_call(void)
{
    use_everything(&commons);
    run_on_thread(use_everything, &commons);
    REQUIRE(arc_reclaimer_start(1));
    arc_reclaimer_stop();

    /* All that the missing threads left can be flushed, so the next death is this one. */
    arc_flush_all();
    forget_deaths();
    leave_in_queue(new_probe(0));
    arc_flush_all();
    REQUIRE(deaths() == 1);

    arc_collect_cycles();
    drop_ring(NULL);
    REQUIRE(arc_collect_cycles() == RING_LENGTH);
}

static void keep_busy(void *task)
{
    while (!atomic_load_explicit(&stopping, memory_order_relaxed))
        (*(task_fn **)task)(&commons);
}

static void assert_children_work_beside(task_fn *task)
{
    commons_open(&commons);
    atomic_store_explicit(&stopping, false, memory_order_relaxed);
    struct thread threads[BUSY_THREADS];
    for (size_t i = 0; i < BUSY_THREADS; i++)
        thread_start(&threads[i], keep_busy, (void *)&task);
    size_t passed = 0;
    while (passed < FORKS && passes_in_child(use_every_call))
        passed++;
    atomic_store_explicit(&stopping, true, memory_order_relaxed);
    for (size_t i = 0; i < BUSY_THREADS; i++)
        thread_join(&threads[i]);
    arc_reclaimer_stop();
    commons_close(&commons);
    assert_int_equal(passed, FORKS);
}

TEST(child_works_after_fork_amid_slot_calls)
{
    assert_children_work_beside(use_slots);
}

TEST(child_works_after_fork_amid_weak_references)
{
    assert_children_work_beside(use_weak_references);
}

TEST(child_works_after_fork_amid_interning)
{
    assert_children_work_beside(use_values);
}

TEST(child_works_after_fork_amid_pushes)
{
    assert_children_work_beside(use_arrays);
}

TEST(child_works_after_fork_amid_pool_calls)
{
    assert_children_work_beside(use_pools);
}

TEST(child_works_after_fork_amid_map_calls)
{
    assert_children_work_beside(use_maps);
}

TEST(child_works_after_fork_amid_channel_calls)
{
    assert_children_work_beside(use_channels);
}

TEST(child_works_after_fork_amid_flushes)
{
    assert_children_work_beside(use_queues);
}

TEST(child_works_after_fork_amid_collections)
{
    assert_children_work_beside(use_cycles);
}

static void use_everything_on_a_new_thread(void *shared)
{
    run_on_thread(use_everything, shared);
}

TEST(child_works_after_fork_amid_the_reclaimer_and_exiting_threads)
{
    assert_true(arc_reclaimer_start(1));
    assert_children_work_beside(use_everything_on_a_new_thread);
}

static pid_t forked;

static void fork_and_carry_on(struct probe *probe)
{
    (void)probe;
    forked = fork();
    REQUIRE(forked >= 0);
}

static void assert_both_sides_finish(task_fn *drop)
{
    commons_open(&commons);
    struct probe *probe = new_probe_calling(fork_and_carry_on, NULL);
    probe->child = new_probe_list(3);
    drop(probe);
    REQUIRE(deaths() == 4);
    use_every_call();
    commons_close(&commons);
    if (forked == 0)
        _exit(arc_live_objects() == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
    int status = -1;
    assert_int_equal(waitpid(forked, &status, 0), forked);
    assert_int_equal(status, 0);
}

static void queue_and_flush_all(void *object)
{
    leave_in_queue(object);
    arc_flush_all();
}

TEST(both_sides_finish_a_release_whose_destructor_forks)
{
    assert_both_sides_finish(release_object);
}

TEST(both_sides_finish_a_flush_whose_destructor_forks)
{
    assert_both_sides_finish(queue_and_flush_all);
}

static void close_cycle_and_collect(void *object)
{
    struct probe *probe = object;
    arc_slot_give(&probe->next, probe);
    arc_collect_cycles();
}

TEST(both_sides_finish_a_collection_whose_destructor_forks)
{
    assert_both_sides_finish(close_cycle_and_collect);
}

static void require_deaths_only_on_flush(void)
{
    REQUIRE(deaths() == 0);
    arc_flush_all();
    REQUIRE(deaths() == 1);
}

TEST(fork_runs_no_destructor_from_the_queue_of_another_thread)
{
    struct sleeper sleeper;
    sleeper_start(&sleeper, leave_in_queue, new_probe(0));
    const bool child_passed = passes_in_child(require_deaths_only_on_flush);
    require_deaths_only_on_flush();
    sleeper_finish(&sleeper, NULL);
    assert_true(child_passed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(child_works_after_fork_amid_slot_calls),
        CASE(child_works_after_fork_amid_weak_references),
        CASE(child_works_after_fork_amid_interning),
        CASE(child_works_after_fork_amid_pushes),
        CASE(child_works_after_fork_amid_pool_calls),
        CASE(child_works_after_fork_amid_map_calls),
        CASE(child_works_after_fork_amid_channel_calls),
        CASE(child_works_after_fork_amid_flushes),
        CASE(child_works_after_fork_amid_collections),
        CASE(child_works_after_fork_amid_the_reclaimer_and_exiting_threads),
        CASE(both_sides_finish_a_release_whose_destructor_forks),
        CASE(both_sides_finish_a_flush_whose_destructor_forks),
        CASE(both_sides_finish_a_collection_whose_destructor_forks),
        CASE(fork_runs_no_destructor_from_the_queue_of_another_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

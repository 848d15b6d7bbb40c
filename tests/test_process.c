/* What fork and exit do to objects and queues. */
#include "support.h"

#include <stdlib.h>
#include <unistd.h>

static bool flush_destroys_one_object(void)
{
    const size_t before = deaths();
    arc_flush_all();
    return before == 0 && deaths() == 1;
}

TEST(fork_runs_no_destructor_and_both_sides_keep_the_queue)
{
    leave_in_queue(new_probe(0));
    assert_true(holds_in_child(flush_destroys_one_object));
    assert_true(flush_destroys_one_object());
}

static struct reader reader;

static bool borrow_still_protects(void)
{
    arc_slot_store(&reader.slot, NULL);
    arc_flush_all();
    const size_t before = deaths();
    reader_end(&reader);
    return before == 0 && deaths() == 1;
}

TEST(guard_of_the_forking_thread_works_in_the_child)
{
    arc_slot_give(&reader.slot, new_probe(0));
    reader_borrow(&reader);
    assert_true(holds_in_child(borrow_still_protects));
    assert_true(borrow_still_protects());
}

static struct gate dying = GATE_INIT;
static struct gate forked = GATE_INIT;

static void wait_for_fork(struct probe *probe)
{
    (void)probe;
    gate_open(&dying);
    gate_wait(&forked);
}

static bool new_object_can_be_flushed(void)
{
    leave_in_queue(new_probe(0));
    return flush_destroys_one_object();
}

TEST(child_does_not_wait_for_a_destructor_on_a_thread_it_lacks)
{
    struct thread thread;
    thread_start(&thread, queue_and_flush, new_probe_calling(wait_for_fork, NULL));
    gate_wait(&dying);
    const bool child_worked = holds_in_child(new_object_can_be_flushed);
    gate_open(&forked);
    thread_join(&thread);
    assert_true(child_worked);
}

static void fail_the_process(struct probe *probe)
{
    (void)probe;
    _exit(EXIT_FAILURE);
}

static bool exit_with_a_queued_release(void)
{
    leave_in_queue(new_probe_calling(fail_the_process, NULL));
    exit(EXIT_SUCCESS);
}

TEST(process_exit_settles_nothing)
{
    assert_true(holds_in_child(exit_with_a_queued_release));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(fork_runs_no_destructor_and_both_sides_keep_the_queue),
        CASE(guard_of_the_forking_thread_works_in_the_child),
        CASE(child_does_not_wait_for_a_destructor_on_a_thread_it_lacks),
        CASE(process_exit_settles_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Sandboxes that refuse membarrier. Each test filters the system calls of its own child. */
#include "workout.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    MORE_THAN_A_QUEUE = 20000
};

static unsigned filter_flags = SECCOMP_FILTER_FLAG_TSYNC;

static void install_filter(struct sock_filter *steps, unsigned short length)
{
    const struct sock_fprog filter = {length, steps};
    REQUIRE(prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0);
    REQUIRE(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, filter_flags, &filter) == 0);
}

static void answer_membarrier_with(uint32_t action)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_membarrier, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, action),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    install_filter(steps, LENGTH_OF(steps));
}

static void refuse_membarrier(int error)
{
    answer_membarrier_with(SECCOMP_RET_ERRNO | (uint32_t)error);
    REQUIRE(syscall(SYS_membarrier, 0, 0, 0) == -1 && errno == error);
}

static void stay_idle(void *unused)
{
    (void)unused;
}

/* musl calls membarrier itself when a process starts its first thread, so get that over with. */
static void make_membarrier_fatal(void)
{
    run_on_thread(stay_idle, NULL);
    answer_membarrier_with(SECCOMP_RET_KILL_PROCESS);
}

static void require_only_borrowed_objects_wait(void)
{
    struct reader reader = {0};
    struct sleeper sleeper;
    errno = UNTOUCHED_ERRNO;
    arc_slot_give(&reader.slot, new_probe(0));
    REQUIRE(errno == UNTOUCHED_ERRNO);
    sleeper_start(&sleeper, reader_borrow, &reader);
    arc_slot_give(&reader.slot, new_probe(1));
    arc_slot_store(&reader.slot, NULL);
    arc_flush();
    REQUIRE(deaths() == 1);
    sleeper_finish(&sleeper, reader_end);
    arc_flush_all();
    REQUIRE(deaths() == 2);
    work_out_on_threads();
}

CHILD_TEST(enosys_from_the_start_changes_nothing)
{
    refuse_membarrier(ENOSYS);
    require_only_borrowed_objects_wait();
}

CHILD_TEST(eperm_from_the_start_changes_nothing)
{
    refuse_membarrier(EPERM);
    require_only_borrowed_objects_wait();
}

CHILD_TEST(full_fence_setting_never_calls_membarrier)
{
    REQUIRE(setenv("ARC_FENCE", "full", 1) == 0);
    make_membarrier_fatal();
    require_only_borrowed_objects_wait();
}

static void run_where_membarrier_kills(void)
{
    REQUIRE(prctl(PR_SET_DUMPABLE, 0L, 0L, 0L, 0L) == 0);
    make_membarrier_fatal();
    require_only_borrowed_objects_wait();
}

TEST(default_setting_calls_membarrier)
{
    assert_false(passes_in_child(run_where_membarrier_kills));
}

/* A reader that borrows before the refusal, takes one step after it, and then keeps its guard. */
struct early_reader {
    struct reader reader;
    task_fn *step;
    struct gate borrowed, may_step, stepped, may_exit;
};

static void read_early(void *argument)
{
    struct early_reader *early = argument;
    reader_borrow(&early->reader);
    gate_open(&early->borrowed);
    gate_wait(&early->may_step);
    early->step(&early->reader);
    gate_open(&early->stepped);
    gate_wait(&early->may_exit);
    reader_end(&early->reader);
}

/* Threads' clocks have negative numbers. Without them, nobody can tell that a reader sleeps. */
static void refuse_thread_clocks(void)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clock_gettime, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args)),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, UINT32_C(1) << 31, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    install_filter(steps, LENGTH_OF(steps));
}

static void require_releases_wait_for(task_fn *step, size_t freed_by_step, int error)
{
    struct early_reader early = {.step = step,
                                 .borrowed = GATE_INIT,
                                 .may_step = GATE_INIT,
                                 .stepped = GATE_INIT,
                                 .may_exit = GATE_INIT};
    struct thread thread;
    arc_slot_give(&early.reader.slot, new_probe(0));
    thread_start(&thread, read_early, &early);
    gate_wait(&early.borrowed);
    refuse_membarrier(error);
    refuse_thread_clocks();

    errno = UNTOUCHED_ERRNO;
    for (size_t i = 0; i < MORE_THAN_A_QUEUE; i++)
        arc_slot_give(&early.reader.slot, new_probe(0));
    arc_flush_all();
    REQUIRE(errno == UNTOUCHED_ERRNO);
    REQUIRE(deaths() == 0 && arc_queued_releases() == MORE_THAN_A_QUEUE);

    gate_open(&early.may_step);
    gate_wait(&early.stepped);
    arc_flush_all();
    REQUIRE(deaths() == freed_by_step);

    gate_open(&early.may_exit);
    thread_join(&thread);
    arc_slot_store(&early.reader.slot, NULL);
    arc_flush_all();
    REQUIRE(deaths() == MORE_THAN_A_QUEUE + 1);
    work_out_on_threads();
}

static void flush(void *unused)
{
    (void)unused;
    arc_flush();
}

CHILD_TEST(without_clocks_late_refusal_holds_releases_until_the_reader_borrows)
{
    require_releases_wait_for(reader_borrow, MORE_THAN_A_QUEUE, EPERM);
}

CHILD_TEST(without_clocks_late_refusal_holds_releases_until_the_reader_flushes)
{
    require_releases_wait_for(flush, MORE_THAN_A_QUEUE - 1, ENOSYS);
}

CHILD_TEST(without_clocks_late_refusal_holds_releases_until_the_reader_exits)
{
    require_releases_wait_for(stay_idle, 0, EPERM);
}

CHILD_TEST(after_late_refusal_a_sleeping_reader_holds_back_only_what_it_borrowed)
{
    struct reader reader = {0};
    struct sleeper sleeper;
    arc_slot_give(&reader.slot, new_probe(0));
    sleeper_start(&sleeper, reader_borrow, &reader);
    refuse_membarrier(EPERM);
    errno = UNTOUCHED_ERRNO;
    for (size_t i = 0; i < MORE_THAN_A_QUEUE; i++)
        arc_slot_give(&reader.slot, new_probe(0));
    arc_flush();
    REQUIRE(errno == UNTOUCHED_ERRNO);
    REQUIRE(deaths() == MORE_THAN_A_QUEUE - 1);
    sleeper_finish(&sleeper, reader_end);
    REQUIRE(deaths() == MORE_THAN_A_QUEUE);
}

static void store_and_flush(void *reader)
{
    arc_slot_give(&((struct reader *)reader)->slot, new_probe(0));
    arc_flush();
}

/* A filter that is not synchronised ends with its thread. */
static void store_while_the_kernel_has_no_memory(void *reader)
{
    filter_flags = 0;
    refuse_membarrier(ENOMEM);
    for (size_t i = 0; i < 3; i++)
        store_and_flush(reader);
}

static void leave_on_membarrier(int signal)
{
    (void)signal;
    /* NOLINTNEXTLINE(bugprone-signal-handler,cert-sig30-c): it is one lock-free atomic load */
    _exit(deaths() == 3 ? EXIT_SUCCESS : EXIT_FAILURE);
}

CHILD_TEST(membarrier_is_used_again_after_the_kernel_lacked_memory)
{
    struct reader reader = {0};
    struct sleeper sleeper;
    arc_slot_give(&reader.slot, new_probe(0));
    sleeper_start(&sleeper, reader_borrow, &reader);
    run_on_thread(store_while_the_kernel_has_no_memory, &reader);
    REQUIRE(deaths() == 2);
    store_and_flush(&reader);

    /* The child passes only by way of the next call to membarrier. */
    REQUIRE(signal(SIGSYS, leave_on_membarrier) != SIG_ERR);
    answer_membarrier_with(SECCOMP_RET_TRAP);
    store_and_flush(&reader);
    REQUIRE(!"membarrier was called");
}

static void refuse_once_threads_are_busy(void *unused)
{
    (void)unused;
    while (deaths() < 1000)
        sleep_ms(1);
    refuse_membarrier(ENOSYS);
}

CHILD_TEST(refusal_amid_busy_threads_loses_nothing)
{
    struct thread thread;
    thread_start(&thread, refuse_once_threads_are_busy, NULL);
    work_out_on_threads();
    thread_join(&thread);
}

int main(void)
{
    REQUIRE(unsetenv("ARC_FENCE") == 0);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(enosys_from_the_start_changes_nothing),
        cmocka_unit_test(eperm_from_the_start_changes_nothing),
        cmocka_unit_test(full_fence_setting_never_calls_membarrier),
        cmocka_unit_test(default_setting_calls_membarrier),
        cmocka_unit_test(without_clocks_late_refusal_holds_releases_until_the_reader_borrows),
        cmocka_unit_test(without_clocks_late_refusal_holds_releases_until_the_reader_flushes),
        cmocka_unit_test(without_clocks_late_refusal_holds_releases_until_the_reader_exits),
        cmocka_unit_test(after_late_refusal_a_sleeping_reader_holds_back_only_what_it_borrowed),
        cmocka_unit_test(membarrier_is_used_again_after_the_kernel_lacked_memory),
        cmocka_unit_test(refusal_amid_busy_threads_loses_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

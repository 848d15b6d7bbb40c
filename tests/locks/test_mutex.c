/* How threads wait for the library's locks. A waiter that never sleeps or wakes hangs its test. */
#include "platform/futex.h"
#include "platform/lock.h"
#include "platform/os.h"
#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    LOCK_PI = 128 + 6,
    UNLOCK_PI = 128 + 7,
    ROUNDS = 2000
};

/* Returns the operation, once the thread has given its id and is asleep in a futex call. */
static unsigned long await_sleep(const atomic_long *id)
{
    for (;; sleep_ms(1)) {
        if (*id == 0)
            continue;
        char text[256];
        (void)snprintf(text, sizeof text, "/proc/self/task/%ld/syscall", *id);
        FILE *file = fopen(text, "r");
        REQUIRE(file && fgets(text, sizeof text, file) && fclose(file) == 0);
        char *rest;
        if (strtol(text, &rest, 10) == SYS_futex) {
            (void)strtoul(rest, &rest, 16);
            return strtoul(rest, NULL, 16);
        }
    }
}

static void pass_through_lock(void *id)
{
    *(atomic_long *)id = syscall(SYS_gettid);
    errno = UNTOUCHED_ERRNO;
    arc_lock(ARC_LOCK_PAGES);
    arc_unlock(ARC_LOCK_PAGES);
    REQUIRE(errno == UNTOUCHED_ERRNO);
}

static void pass_holding_another_lock(void *id)
{
    arc_lock(ARC_LOCK_SHARED_CACHE);
    pass_through_lock(id);
    arc_unlock(ARC_LOCK_SHARED_CACHE);
}

/* Lets a waiter through once it sleeps as expected. */
static void hold_against(task_fn *pass, bool lends_priority)
{
    atomic_long id = 0;
    struct thread waiter;
    arc_lock(ARC_LOCK_PAGES);
    thread_start(&waiter, pass, &id);
    while ((await_sleep(&id) == LOCK_PI) != lends_priority)
        sleep_ms(1);
    arc_unlock(ARC_LOCK_PAGES);
    thread_join(&waiter);
}

/* The waiter inherits the policy. Without privileges, it stays an ordinary thread. */
static void hold_in_real_time(void *unused)
{
    (void)unused;
    int error = pthread_setschedparam(pthread_self(), SCHED_FIFO,
                                      &(struct sched_param){.sched_priority = 1});
    hold_against(pass_through_lock, error == 0 && ARC_HAS_FUTEX);
}

TEST(waiter_sleeps_and_lends_its_priority_if_real_time_or_holding_a_lock)
{
    hold_against(pass_through_lock, false);
    hold_against(pass_holding_another_lock, ARC_HAS_FUTEX);
    run_on_thread(hold_in_real_time, NULL);
}

static bool holds_lock_under_own_id(void)
{
    arc_lock(ARC_LOCK_PAGES);
    unsigned owner = arc_locks[ARC_LOCK_PAGES].mutex.owner;
    arc_unlock(ARC_LOCK_PAGES);
    return (owner == (unsigned)syscall(SYS_gettid)) == ARC_HAS_FUTEX;
}

TEST(child_of_fork_locks_under_its_own_thread_id)
{
    assert_true(holds_lock_under_own_id());
    assert_true(holds_in_child(holds_lock_under_own_id));
}

/* For this thread and those that it starts. The kernel's headers are missing from some toolchains.
 */
static void refuse_priority_inheritance(void)
{
    enum {
        LOAD = 0x20,
        JUMP_IF_EQUAL = 0x15,
        RETURN = 0x06,
        FILTER_MODE = 2,
        SECOND_ARGUMENT = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 24 : 28
    };
    const struct step {
        uint16_t code;
        uint8_t if_true, if_false;
        uint32_t operand;
    } steps[] = {
        {LOAD, 0, 0, 0},
        {JUMP_IF_EQUAL, 0, 4, SYS_futex},
        {LOAD, 0, 0, SECOND_ARGUMENT},
        {JUMP_IF_EQUAL, 1, 0, LOCK_PI},
        {JUMP_IF_EQUAL, 0, 1, UNLOCK_PI},
        {RETURN, 0, 0, 0x00050000 | ENOSYS},
        {RETURN, 0, 0, 0x7fff0000},
    };
    const struct {
        unsigned short length;
        const struct step *steps;
    } filter = {LENGTH_OF(steps), steps};
    REQUIRE(prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0);
    REQUIRE(prctl(PR_SET_SECCOMP, (long)FILTER_MODE, &filter) == 0);
}

static void hold_in_sandbox(void *unused)
{
    (void)unused;
    refuse_priority_inheritance();
    hold_against(pass_holding_another_lock, false);
}

TEST(waiter_sleeps_where_priority_inheritance_is_refused)
{
    run_on_thread(hold_in_sandbox, NULL);
}

static void count_under_lock(void *count)
{
    for (size_t round = 0; round < ROUNDS; round++) {
        /* So that both kinds of waiter meet. */
        bool nested = round % 3 == 0;
        if (nested)
            arc_lock(ARC_LOCK_SHARED_CACHE);
        arc_lock(ARC_LOCK_PAGES);
        size_t seen = *(size_t *)count;
        if (round % 64 == 0)
            arc_os_nap(50);
        *(size_t *)count = seen + 1;
        arc_unlock(ARC_LOCK_PAGES);
        if (nested)
            arc_unlock(ARC_LOCK_SHARED_CACHE);
    }
}

static void race_to_count(void *unused)
{
    (void)unused;
    size_t count = 0;
    run_on_racing_threads(count_under_lock, &count);
    REQUIRE(count == (size_t)RACING_THREADS * ROUNDS);
}

static void race_in_sandbox(void *unused)
{
    refuse_priority_inheritance();
    race_to_count(unused);
}

TEST(lock_excludes_with_or_without_priority_inheritance)
{
    race_to_count(NULL);
    run_on_thread(race_in_sandbox, NULL);
}

static void wait_with_cancellation_pending(void *returned)
{
    atomic_uint word = 0;
    uint64_t deadline = arc_os_now() + 2000000;
    REQUIRE(pthread_cancel(pthread_self()) == 0);
    while (arc_os_now() < deadline)
        arc_futex_wait(&word, 0, deadline);
    arc_futex_wait(&word, 1, ARC_NO_DEADLINE);
    int state;
    REQUIRE(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state) == 0);
    *(bool *)returned = true;
}

TEST(wait_ends_on_a_deadline_or_another_value_and_is_no_cancellation_point)
{
    bool returned = false;
    run_on_thread(wait_with_cancellation_pending, &returned);
    assert_true(returned);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(child_of_fork_locks_under_its_own_thread_id),
        CASE(waiter_sleeps_and_lends_its_priority_if_real_time_or_holding_a_lock),
        CASE(waiter_sleeps_where_priority_inheritance_is_refused),
        CASE(lock_excludes_with_or_without_priority_inheritance),
        CASE(wait_ends_on_a_deadline_or_another_value_and_is_no_cancellation_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

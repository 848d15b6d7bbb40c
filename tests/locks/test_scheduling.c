/* The reclaimer is scheduled like the program, not like the thread that starts it. */
#include "support.h"

#include <sched.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

struct scheduling {
    int policy;
    int nice;
    cpu_set_t processors;
};

static struct scheduling of_reclaimer;
static struct gate observed = GATE_INIT;

static struct scheduling own_scheduling(void)
{
    /* The system call, since musl's sched_getscheduler always fails. */
    struct scheduling own = {.policy = (int)syscall(SYS_sched_getscheduler, 0),
                             .nice = getpriority(PRIO_PROCESS, 0)};
    REQUIRE(sched_getaffinity(0, sizeof own.processors, &own.processors) == 0);
    return own;
}

static void observe(void *object)
{
    (void)object;
    of_reclaimer = own_scheduling();
    gate_open(&observed);
}

/* Without privileges, a thread can still choose a policy that a new one would inherit. */
static void start_from_thread_set_apart(void *unused)
{
    (void)unused;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    REQUIRE(sched_setaffinity(0, sizeof one, &one) == 0);
    (void)setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) - 1);
    REQUIRE(pthread_setschedparam(pthread_self(), SCHED_FIFO,
                                  &(struct sched_param){.sched_priority = 1}) == 0 ||
            pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0}) == 0);
    REQUIRE(arc_reclaimer_start(1));
}

TEST(reclaimer_inherits_neither_policy_nor_processor_nor_nice_value)
{
    static const arc_type observer = {.name = "observer", .size = 1, .destroy = observe};
    struct scheduling of_program = own_scheduling();
    run_on_thread(start_from_thread_set_apart, NULL);
    arc_release_later(arc_new(&observer));
    gate_wait(&observed);
    arc_reclaimer_stop();
    assert_int_equal(of_reclaimer.policy, SCHED_OTHER);
    assert_int_equal(of_reclaimer.nice, of_program.nice);
    assert_true(CPU_EQUAL(&of_reclaimer.processors, &of_program.processors));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(reclaimer_inherits_neither_policy_nor_processor_nor_nice_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

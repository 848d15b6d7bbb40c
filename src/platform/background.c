/*
 * A new thread inherits its creator's scheduling. If that is a real-time thread pinned to one
 * processor, the work moved off it would stall it all the same.
 */
#include "platform/background.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/resource.h>

#ifdef __linux__
enum {
    MOST_PROCESSORS = 8192
};

/* What taskset and nice gave the whole program, before it set any thread apart. */
static struct {
    cpu_set_t processors[MOST_PROCESSORS / CPU_SETSIZE];
    int nice;
    bool has_processors;
    bool has_nice;
} at_load;

__attribute__((constructor(101))) static void note_scheduling(void)
{
    int saved_errno = errno;
    at_load.has_processors =
        sched_getaffinity(0, sizeof at_load.processors, at_load.processors) == 0;
    errno = 0;
    at_load.nice = getpriority(PRIO_PROCESS, 0);
    at_load.has_nice = errno == 0;
    errno = saved_errno;
}

static void place_and_name(pthread_t thread, const char *name)
{
    if (at_load.has_processors)
        (void)pthread_setaffinity_np(thread, sizeof at_load.processors, at_load.processors);
    int cancel_state; /* Naming writes to a file in /proc. */
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    (void)pthread_setname_np(thread, name);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
}

void arc_background_reset_nice(void)
{
    int saved_errno = errno;
    if (at_load.has_nice)
        (void)setpriority(PRIO_PROCESS, 0, at_load.nice);
    errno = saved_errno;
}
#else
static void place_and_name(pthread_t thread, const char *name)
{
    (void)thread;
    (void)name;
}

/* The nice value belongs to the whole process here. */
void arc_background_reset_nice(void)
{
}
#endif

/* Not by the attributes of pthread_create, where a refusal would leave us with no thread. */
static void make_ordinary(pthread_t thread)
{
    int middle = (sched_get_priority_min(SCHED_OTHER) + sched_get_priority_max(SCHED_OTHER)) / 2;
    (void)pthread_setschedparam(thread, SCHED_OTHER,
                                &(struct sched_param){.sched_priority = middle});
}

int arc_background_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument)
{
    int saved_errno = errno;
    sigset_t all;
    sigset_t old;
    (void)sigfillset(&all);
    /* The thread inherits the mask, so there is no moment at which it could take a signal. */
    (void)pthread_sigmask(SIG_SETMASK, &all, &old);
    int error = pthread_create(thread, NULL, run, argument);
    (void)pthread_sigmask(SIG_SETMASK, &old, NULL);
    if (error == 0) {
        make_ordinary(*thread);
        place_and_name(*thread, name);
    }
    errno = saved_errno;
    return error == 0 || error == ENOMEM ? error : EAGAIN;
}

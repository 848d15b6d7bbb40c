#include "platform/futex.h"

#include "platform/os.h"

#include <errno.h>
#include <limits.h>

#if ARC_HAS_FUTEX
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The kernel's numbers; its header is missing from some toolchains. */
enum futex_operation {
    WAKE_PRIVATE = 128 + 1,
    LOCK_PI_PRIVATE = 128 + 6,
    UNLOCK_PI_PRIVATE = 128 + 7,
    WAIT_UNTIL_PRIVATE = 128 + 9
};

/* Returns 0 or the error. */
static int futex(atomic_uint *word, enum futex_operation operation, unsigned value,
                 const struct timespec *time)
{
    int saved_errno = errno;
    int error = syscall(SYS_futex, word, operation, value, time, NULL, UINT_MAX) < 0 ? errno : 0;
    errno = saved_errno;
    return error;
}

void arc_futex_wait(atomic_uint *word, unsigned expected, uint64_t deadline)
{
    struct timespec time = arc_os_timespec(deadline);
    (void)futex(word, WAIT_UNTIL_PRIVATE, expected, deadline == ARC_NO_DEADLINE ? NULL : &time);
}

void arc_futex_wake_one(atomic_uint *word)
{
    (void)futex(word, WAKE_PRIVATE, 1, NULL);
}

void arc_futex_wake_all(atomic_uint *word)
{
    (void)futex(word, WAKE_PRIVATE, INT_MAX, NULL);
}

/* The kernel gives a child no sleepers. */
void arc_futex_after_fork(void)
{
}

unsigned arc_futex_thread_id(void)
{
    int saved_errno = errno;
    long id = syscall(SYS_gettid);
    errno = saved_errno;
    return id > 0 ? (unsigned)id : 0;
}

bool arc_futex_thread_is_real_time(void)
{
    int saved_errno = errno;
    /* musl's function of this name always fails. */
    long policy = syscall(SYS_sched_getscheduler, 0) & ~SCHED_RESET_ON_FORK;
    errno = saved_errno;
    return policy != SCHED_OTHER && policy != SCHED_BATCH && policy != SCHED_IDLE;
}

int arc_futex_lock_pi(atomic_uint *word)
{
    /* Not for ever: a sandbox that begins meanwhile may refuse the holder's call to wake us. */
    struct timespec time = arc_os_timespec(arc_os_clock(CLOCK_REALTIME) + 1000000000);
    return futex(word, LOCK_PI_PRIVATE, 0, &time);
}

bool arc_futex_unlock_pi(atomic_uint *word)
{
    return futex(word, UNLOCK_PI_PRIVATE, 0, NULL) == 0;
}
#endif

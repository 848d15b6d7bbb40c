#include "platform/fence.h"

#include <errno.h>
#include <pthread.h>
#include <time.h>
#include <unistd.h>

#if defined(__linux__) || defined(__FreeBSD__)
#include <sys/syscall.h>
#endif

#define NO_CLOCK INT64_MIN

/* Linux's numbers, which FreeBSD shares; the header is missing from some toolchains. */
enum membarrier_command {
    PRIVATE_EXPEDITED = 1 << 3,
    REGISTER_PRIVATE_EXPEDITED = 1 << 4
};

static arc_fence_result call_membarrier(enum membarrier_command command)
{
#ifdef SYS_membarrier
    int saved_errno = errno;
    int error = syscall(SYS_membarrier, command, 0, 0) == 0 ? 0 : errno;
    errno = saved_errno;
    if (error == 0)
        return ARC_FENCE_DONE;
    return error == ENOMEM ? ARC_FENCE_NO_MEMORY : ARC_FENCE_REFUSED;
#else
    (void)command;
    return ARC_FENCE_REFUSED;
#endif
}

void arc_fence_full(void)
{
    atomic_thread_fence(memory_order_seq_cst);
}

arc_fence_result arc_fence_register(void)
{
    /* A filter can allow the one command and refuse the other, so try both. */
    arc_fence_result result = call_membarrier(REGISTER_PRIVATE_EXPEDITED);
    return result == ARC_FENCE_DONE ? call_membarrier(PRIVATE_EXPEDITED) : result;
}

arc_fence_result arc_fence_everyone(void)
{
    /* membarrier(2) does not promise that a registration survives fork. */
    return call_membarrier(PRIVATE_EXPEDITED) == ARC_FENCE_DONE ? ARC_FENCE_DONE
                                                                : arc_fence_register();
}

int64_t arc_own_cpu_clock(void)
{
#ifdef SYS_membarrier
    clockid_t clock;
    if (pthread_getcpuclockid(pthread_self(), &clock) == 0)
        return clock;
#endif
    return NO_CLOCK;
}

bool arc_read_cpu_clock(int64_t clock, uint64_t *time)
{
    int saved_errno = errno;
    struct timespec now = {0};
    bool read = clock != NO_CLOCK && clock_gettime((clockid_t)clock, &now) == 0;
    /* The thread has gone, unless a sandbox gives this answer for every thread. */
    if (!read && clock != NO_CLOCK && errno == EINVAL)
        read = clock_gettime((clockid_t)arc_own_cpu_clock(), &(struct timespec){0}) == 0;
    errno = saved_errno;
    *time = (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
    return read;
}

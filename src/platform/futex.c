#include "platform/futex.h"

#include "platform/os.h"

#include <errno.h>
#include <limits.h>

#ifdef __linux__
#include <sys/syscall.h>
#include <unistd.h>

/* The kernel's numbers; its header is missing from some toolchains. */
enum futex_operation {
    WAKE_PRIVATE = 128 + 1,
    WAIT_UNTIL_PRIVATE = 128 + 9
};

void arc_futex_wait(atomic_uint *word, unsigned expected, uint64_t deadline)
{
    int saved_errno = errno;
    struct timespec time = {(time_t)(deadline / 1000000000), (long)(deadline % 1000000000)};
    (void)syscall(SYS_futex, word, WAIT_UNTIL_PRIVATE, expected,
                  deadline == ARC_NO_DEADLINE ? NULL : &time, NULL, UINT_MAX);
    errno = saved_errno;
}

void arc_futex_wake_all(atomic_uint *word)
{
    int saved_errno = errno;
    (void)syscall(SYS_futex, word, WAKE_PRIVATE, INT_MAX);
    errno = saved_errno;
}
#else
void arc_futex_wait(atomic_uint *word, unsigned expected, uint64_t deadline)
{
    if (atomic_load_explicit(word, memory_order_relaxed) == expected && arc_os_now() < deadline)
        arc_os_nap(1000);
}

void arc_futex_wake_all(atomic_uint *word)
{
    (void)word;
}
#endif

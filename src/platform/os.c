#include "platform/os.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef __APPLE__
#include <sys/random.h>
#endif

enum {
    SPINS = 6,
    NAP_MICROSECONDS = 50
};

void arc_os_nap(unsigned microseconds)
{
    int saved_errno = errno;
    int cancel_state;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    (void)nanosleep(&(struct timespec){.tv_nsec = (long)microseconds * 1000}, NULL);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
    errno = saved_errno;
}

void arc_os_pause(unsigned times)
{
    for (; times > 0; times--) {
#if defined(__x86_64__)
        __builtin_ia32_pause();
#elif defined(__aarch64__)
        __asm__ volatile("yield");
#endif
    }
}

bool arc_os_spin(unsigned *attempts)
{
    if (*attempts >= SPINS)
        return false;
    /* Looking less and less often lets the other thread keep the cache line and get on. */
    arc_os_pause(4U << ++*attempts);
    return true;
}

void arc_os_back_off(unsigned *attempts)
{
    /* A yield would let no lower real-time priority run, and forfeits a SCHED_DEADLINE period. */
    if (!arc_os_spin(attempts))
        arc_os_nap(NAP_MICROSECONDS);
}

const char *arc_os_setting(const char *name)
{
#ifdef __linux__
    return secure_getenv(name);
#else
    return getuid() == geteuid() && getgid() == getegid() ? getenv(name) : NULL;
#endif
}

void arc_os_random_key(uint64_t key[2])
{
    int saved_errno = errno;
    if (getentropy(key, 2 * sizeof *key) != 0) {
        /* In a sandbox that refuses, the time and the randomised address space must do. */
        key[0] = (uintptr_t)key ^ arc_os_now() << 32;
        key[1] = (uintptr_t)&saved_errno ^ arc_os_now();
    }
    errno = saved_errno;
}

#include "platform/os.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    SPINS = 6,
    YIELDS = 16,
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

void arc_os_back_off(unsigned *attempts)
{
    if (*attempts >= SPINS + YIELDS) {
        /* Yielding never lets a thread of lower real-time priority run; sleeping does. */
        arc_os_nap(NAP_MICROSECONDS);
    } else if (++*attempts > SPINS) {
        int saved_errno = errno;
        (void)sched_yield();
        errno = saved_errno;
    } else {
        /* Looking less and less often lets the holder keep the cache line and get on. */
        arc_os_pause(4U << *attempts);
    }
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

static void name_thread(pthread_t thread, const char *name)
{
#ifdef __linux__
    int cancel_state; /* It writes to a file in /proc. */
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    (void)pthread_setname_np(thread, name);
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
#else
    (void)thread;
    (void)name;
#endif
}

int arc_os_start_thread(pthread_t *thread, const char *name, void *(*run)(void *), void *argument)
{
    int saved_errno = errno;
    sigset_t all;
    sigset_t old;
    (void)sigfillset(&all);
    /* The thread inherits the mask, so there is no moment at which it could take a signal. */
    (void)pthread_sigmask(SIG_SETMASK, &all, &old);
    int error = pthread_create(thread, NULL, run, argument);
    (void)pthread_sigmask(SIG_SETMASK, &old, NULL);
    if (error == 0)
        name_thread(*thread, name);
    errno = saved_errno;
    return error == 0 || error == ENOMEM ? error : EAGAIN;
}

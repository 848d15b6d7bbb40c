/* The operating system. Every function here preserves errno, and none is a cancellation point. */
#ifndef ARC_PLATFORM_OS_H
#define ARC_PLATFORM_OS_H

#include "platform/compiler.h"

#include <pthread.h>
#include <time.h>

#ifdef CLOCK_MONOTONIC_COARSE
#define ARC_CHEAP_CLOCK CLOCK_MONOTONIC_COARSE
#else
#define ARC_CHEAP_CLOCK CLOCK_MONOTONIC
#endif

static inline uint64_t arc_os_clock(clockid_t clock)
{
    struct timespec now;
    (void)clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

/* Monotonic nanoseconds. The coarse ones are up to one scheduler tick (at most 10 ms) behind. */
#define arc_os_now() arc_os_clock(CLOCK_MONOTONIC)
#define arc_os_coarse_now() arc_os_clock(ARC_CHEAP_CLOCK)

/* Sleeps for less than a second. */
void arc_os_nap(unsigned microseconds);

/* Tells the processor that this is a spin; each time takes some tens of nanoseconds. */
void arc_os_pause(unsigned times);

/* One step of waiting for another thread; `attempts` starts at 0. Spins, then yields, then naps. */
void arc_os_back_off(unsigned *attempts);

/* An environment variable; NULL if it is unset or the program runs with raised privileges. */
const char *arc_os_setting(const char *name);

/* Fills in a key that outsiders cannot guess. */
void arc_os_random_key(uint64_t key[2]);

/* Starts a named thread with every signal blocked. Returns 0, EAGAIN or ENOMEM. */
int arc_os_start_thread(pthread_t *thread, const char *name, void *(*run)(void *), void *argument);

#endif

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

static inline struct timespec arc_os_timespec(uint64_t nanoseconds)
{
    return (struct timespec){.tv_sec = (time_t)(nanoseconds / 1000000000),
                             .tv_nsec = (long)(nanoseconds % 1000000000)};
}

/*
 * Monotonic nanoseconds. The coarse ones are up to two scheduler ticks behind (20 ms at 100 Hz):
 * they tell that time has passed, and are no measure for a deadline.
 */
#define arc_os_now() arc_os_clock(CLOCK_MONOTONIC)
#define arc_os_coarse_now() arc_os_clock(ARC_CHEAP_CLOCK)

/* Sleeps for less than a second. */
void arc_os_nap(unsigned microseconds);

/* Tells the processor that this is a spin; each time takes some tens of nanoseconds. */
void arc_os_pause(unsigned times);

/* One step of a spin of some microseconds; `attempts` starts at 0. False once it is over. */
bool arc_os_spin(unsigned *attempts);

/* One step of waiting for a thread that will not wake us. Spins as above, then naps. */
void arc_os_back_off(unsigned *attempts);

/* An environment variable; NULL if it is unset or the program runs with raised privileges. */
const char *arc_os_setting(const char *name);

/* Fills in a key that outsiders cannot guess. */
void arc_os_random_key(uint64_t key[2]);

#endif

/* Sleeping until a word changes. Every call preserves errno; none is a cancellation point. */
#ifndef ARC_PLATFORM_FUTEX_H
#define ARC_PLATFORM_FUTEX_H

#include "platform/compiler.h"

/* If not, futex_portable.c stands in for futex.c. */
#ifndef ARC_HAS_FUTEX
#ifdef __linux__
#define ARC_HAS_FUTEX 1
#else
#define ARC_HAS_FUTEX 0
#endif
#endif

#define ARC_NO_DEADLINE UINT64_MAX

/* Sleeps if the word holds `expected`, at most until arc_os_now() is `deadline`. May wake early. */
void arc_futex_wait(atomic_uint *word, unsigned expected, uint64_t deadline);

/* These come after the change to the word, which they do not read. The first may wake more. */
void arc_futex_wake_one(atomic_uint *word);
void arc_futex_wake_all(atomic_uint *word);

/* In the child of a fork: forgets the parent's sleepers. */
void arc_futex_after_fork(void);

/* Priority inheritance, for mutex.c. The id is 0 if the system gives none. */
unsigned arc_futex_thread_id(void);

bool arc_futex_thread_is_real_time(void);

/* Returns 0 with the lock held, ETIMEDOUT to be called again, or why the system refuses. */
int arc_futex_lock_pi(atomic_uint *word);

/* False if the system refuses. */
bool arc_futex_unlock_pi(atomic_uint *word);

#endif

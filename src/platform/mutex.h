/*
 * A lock whose waiters spin briefly and then sleep in the kernel. On Linux, real-time ones lend the
 * holder their priority meanwhile. All zero is unlocked, and only the holder may unlock. Every
 * function preserves errno, and none is a cancellation point.
 */
#ifndef ARC_PLATFORM_MUTEX_H
#define ARC_PLATFORM_MUTEX_H

#include "platform/compiler.h"
#include "platform/tools.h"

typedef struct arc_mutex {
    atomic_uint owner;   /* 0, or the holder's thread id and perhaps a flag; see mutex.c */
    atomic_uint wakeups; /* what waiters sleep on if they cannot lend their priority */
    atomic_uint lenders; /* waiters that may be in the kernel, lending theirs */
} arc_mutex;

typedef struct arc_mutex_user {
    unsigned id;   /* the kernel's for the thread; 0 until needed, and again after a fork */
    unsigned held; /* how many mutexes */
} arc_mutex_user;

extern ARC_HIDDEN ARC_THREAD_LOCAL arc_mutex_user arc_mutex_self;

__attribute__((cold)) unsigned arc_mutex_learn_thread_id(void);
void arc_mutex_lock_contended(arc_mutex *mutex);
void arc_mutex_unlock_contended(arc_mutex *mutex);

static inline bool arc_mutex_try_lock(arc_mutex *mutex)
{
    unsigned self = arc_mutex_self.id;
    if (ARC_UNLIKELY(self == 0))
        self = arc_mutex_learn_thread_id();
    unsigned owner = 0;
    /* Acquire: pairs with the release in either unlock, so the last holder's writes are visible. */
    if (!atomic_compare_exchange_strong_explicit(&mutex->owner, &owner, self, memory_order_acquire,
                                                 memory_order_relaxed))
        return false;
    arc_mutex_self.held++;
    arc_tsan_acquire(mutex);
    return true;
}

static inline void arc_mutex_lock(arc_mutex *mutex)
{
    if (ARC_UNLIKELY(!arc_mutex_try_lock(mutex)))
        arc_mutex_lock_contended(mutex);
}

static inline void arc_mutex_unlock(arc_mutex *mutex)
{
    arc_tsan_release(mutex);
    arc_mutex_self.held--;
    unsigned self = arc_mutex_self.id;
    /* Release: pairs with the acquire by which the next holder locks. */
    if (ARC_UNLIKELY(!atomic_compare_exchange_strong_explicit(
            &mutex->owner, &self, 0, memory_order_release, memory_order_relaxed)))
        arc_mutex_unlock_contended(mutex);
}

/* In place of unlocking, in the child of a fork: the holder and waiters are the parent's. */
void arc_mutex_reset(arc_mutex *mutex);

#endif

/*
 * Threads that sleep until something under a lock changes. It does what a condition variable does,
 * but a fork leaves it usable, and a thread with no lock can see cheaply that nobody needs waking.
 *
 *     waiter                               waker
 *     lock, join, check again, unlock      make the change
 *     sleep unless `turn` has moved        lock, choose, unlock
 *     lock, leave, unlock, and try again   wake one
 *
 * A waiter cannot tell why it woke, so the two counts say only how many. `unchosen` is never less
 * than the number that would otherwise sleep on. Joining adds one to both of those. Choosing takes
 * one from both, unless nobody is asleep yet, and then the new turn keeps them all awake. Leaving
 * takes one from `unchosen` only when that counts every waiter. Waiters that a fork has left behind
 * cost the child one needless wake each.
 */
#ifndef ARC_CONTAINERS_WAITERS_H
#define ARC_CONTAINERS_WAITERS_H

#include "platform/futex.h"

/* Written only under the lock. */
typedef struct arc_waiters {
    atomic_uint unchosen;
    unsigned chosen;
    atomic_uint turn;
} arc_waiters;

/* Needs no lock, if the change before it was sequentially consistent. */
static inline bool arc_waiters_any(const arc_waiters *waiters)
{
    /* Pairs with arc_waiters_join(): we see the waiter, or its check sees our change. */
    return atomic_load_explicit(&waiters->unchosen, memory_order_seq_cst) != 0;
}

/* Returns the turn to sleep on. */
static inline unsigned arc_waiters_join(arc_waiters *waiters)
{
    /* Pairs with arc_waiters_any(). */
    atomic_fetch_add_explicit(&waiters->unchosen, 1, memory_order_seq_cst);
    return atomic_load_explicit(&waiters->turn, memory_order_relaxed);
}

static inline void arc_waiters_leave(arc_waiters *waiters)
{
    if (waiters->chosen > 0)
        waiters->chosen--;
    else
        atomic_fetch_sub_explicit(&waiters->unchosen, 1, memory_order_relaxed);
}

/* Keeps awake every waiter that is not yet asleep. */
static inline void arc_waiters_next_turn(arc_waiters *waiters)
{
    atomic_fetch_add_explicit(&waiters->turn, 1, memory_order_relaxed);
}

/* Returns whether to call arc_futex_wake_one() on `turn`, which is best done after unlocking. */
static inline bool arc_waiters_choose(arc_waiters *waiters)
{
    if (ARC_LIKELY(atomic_load_explicit(&waiters->unchosen, memory_order_relaxed) == 0))
        return false;
    atomic_fetch_sub_explicit(&waiters->unchosen, 1, memory_order_relaxed);
    waiters->chosen++;
    arc_waiters_next_turn(waiters);
    return true;
}

#endif

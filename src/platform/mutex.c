/*
 * `owner` has the layout of Linux's priority-inheriting futex. A waiter sets HAS_WAITERS in it,
 * which fails the holder's quick unlock. The kernel does that for a waiter that lends its priority,
 * and later hands it the lock. Handing a lock to a sleeper makes busy threads queue up behind each
 * other's wakeups, so only two kinds of waiter lend: a real-time thread, and one that holds another
 * mutex, through which it may have to pass a priority on.
 *
 * Any other waiter sets the flag itself and sleeps on `wakeups`, since the kernel does not let both
 * kinds sleep on one word. So does one whose system, sandbox or emulator refuses the call. It
 * updates `wakeups` before it looks at `owner`, and the holder updates `wakeups` after it lets go.
 * If the holder's update is first, the waiter sees the lock free or flags a later holder. Otherwise
 * the holder sees HAS_SLEEPERS and wakes it.
 */
#include "platform/mutex.h"

#include "platform/futex.h"
#include "platform/os.h"

#include <errno.h>

#define HAS_WAITERS 0x80000000U

enum {
    NO_THREAD_ID = 0x3fffffff, /* larger than any that the kernel gives out */
    HAS_SLEEPERS = 1           /* in `wakeups`, whose other bits count */
};

ARC_THREAD_LOCAL arc_mutex_user arc_mutex_self;

static atomic_bool unlocking_was_refused;

unsigned arc_mutex_learn_thread_id(void)
{
    unsigned id = arc_futex_thread_id();
    return arc_mutex_self.id = id != 0 ? id : NO_THREAD_ID;
}

static unsigned peek_owner(const arc_mutex *mutex)
{
    return atomic_load_explicit(&mutex->owner, memory_order_relaxed);
}

static bool lock_by_spinning(arc_mutex *mutex)
{
    for (unsigned attempts = 0; arc_os_spin(&attempts);) {
        if (peek_owner(mutex) == 0 && arc_mutex_try_lock(mutex))
            return true;
    }
    return false;
}

static void sleep_while_held(arc_mutex *mutex)
{
    /* Acquire: pairs with wake_sleepers(), so that a holder who has been there is seen gone. */
    unsigned wakeups =
        atomic_fetch_or_explicit(&mutex->wakeups, HAS_SLEEPERS, memory_order_acquire);
    unsigned owner = peek_owner(mutex);
    if (owner != 0 &&
        atomic_compare_exchange_strong_explicit(&mutex->owner, &owner, owner | HAS_WAITERS,
                                                memory_order_relaxed, memory_order_relaxed))
        arc_futex_wait(&mutex->wakeups, wakeups | HAS_SLEEPERS, ARC_NO_DEADLINE);
}

static void wake_sleepers(arc_mutex *mutex)
{
    unsigned wakeups = atomic_load_explicit(&mutex->wakeups, memory_order_relaxed);
    /* Release: pairs with sleep_while_held(). */
    while (!atomic_compare_exchange_weak_explicit(&mutex->wakeups, &wakeups,
                                                  (wakeups | HAS_SLEEPERS) + 1,
                                                  memory_order_release, memory_order_relaxed))
        continue;
    if (wakeups & HAS_SLEEPERS)
        arc_futex_wake_all(&mutex->wakeups);
}

static int lock_by_lending(arc_mutex *mutex)
{
    /* Both sequentially consistent, to pair with unlock_without_kernel(). */
    atomic_fetch_add_explicit(&mutex->lenders, 1, memory_order_seq_cst);
    bool refused = atomic_load_explicit(&unlocking_was_refused, memory_order_seq_cst);
    int error = refused ? EPERM : arc_futex_lock_pi(&mutex->owner);
    atomic_fetch_sub_explicit(&mutex->lenders, 1, memory_order_relaxed);
    return error;
}

/* While a lender waits, the kernel believes that we hold it, and would hand it over at our exit. */
static void unlock_without_kernel(arc_mutex *mutex)
{
    /* Both pair with lock_by_lending(): a lender either sees the refusal or is waited for. */
    atomic_store_explicit(&unlocking_was_refused, true, memory_order_seq_cst);
    for (unsigned attempts = 0; atomic_load_explicit(&mutex->lenders, memory_order_seq_cst) > 0;)
        arc_os_back_off(&attempts);
    (void)atomic_exchange_explicit(&mutex->owner, 0, memory_order_relaxed);
}

void arc_mutex_lock_contended(arc_mutex *mutex)
{
    while (!lock_by_spinning(mutex)) {
        bool lends = arc_mutex_self.held > 0 || arc_futex_thread_is_real_time();
        int error = lends ? lock_by_lending(mutex) : EBUSY;
        if (error == 0) {
            /* Acquire: pairs with the release in either unlock; C knows nothing of the kernel's. */
            (void)atomic_load_explicit(&mutex->owner, memory_order_acquire);
            arc_mutex_self.held++;
            arc_tsan_acquire(mutex);
            return;
        }
        if (error != ETIMEDOUT)
            sleep_while_held(mutex);
    }
}

void arc_mutex_unlock_contended(arc_mutex *mutex)
{
    /* Release: pairs with the next holder's acquire. The updates below carry it on. */
    atomic_fetch_or_explicit(&mutex->owner, HAS_WAITERS, memory_order_release);
    if (!arc_futex_unlock_pi(&mutex->owner))
        unlock_without_kernel(mutex);
    wake_sleepers(mutex);
}

void arc_mutex_reset(arc_mutex *mutex)
{
    atomic_store_explicit(&mutex->owner, 0, memory_order_relaxed);
    atomic_store_explicit(&mutex->wakeups, 0, memory_order_relaxed);
    atomic_store_explicit(&mutex->lenders, 0, memory_order_relaxed);
}

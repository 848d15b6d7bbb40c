/* The optional background thread that settles everyone's queue and collects cycles. */
#include "cycles/collect.h"
#include "debug/debug.h"
#include "heap/heap.h"
#include "platform/background.h"
#include "platform/fail.h"
#include "platform/futex.h"
#include "platform/mutex.h"
#include "platform/os.h"
#include "queue/flush.h"
#include "release/wakeup.h"
#include "thread/handlers.h"

#include <arc/queue.h>

static arc_mutex mutex;
static atomic_uint departures; /* changes, under the mutex, whenever a thread has left */

/* All under the mutex. */
static struct {
    pthread_t thread;
    unsigned period_ms;
    uintptr_t term; /* each stop begins a new one; a thread whose term is over leaves */
    size_t leaving; /* threads whose term is over and whose last pass is not */
} reclaimer;

static bool is_running(void)
{
    return atomic_load_explicit(&arc_wakeup.listening, memory_order_relaxed);
}

static void set_running(bool running)
{
    atomic_store_explicit(&arc_wakeup.listening, running, memory_order_relaxed);
}

/* Returns whether the term goes on. */
static bool sleep_one_period(uintptr_t term)
{
    for (uint64_t start = arc_os_now();;) {
        /* Acquire: pairs with arc_wakeup_signal(). A later signal cuts the wait below short. */
        unsigned signals = atomic_load_explicit(&arc_wakeup.signals, memory_order_acquire);
        arc_mutex_lock(&mutex);
        bool serving = reclaimer.term == term;
        uint64_t deadline = start + (uint64_t)reclaimer.period_ms * 1000000;
        arc_mutex_unlock(&mutex);
        if (!serving || atomic_exchange_explicit(&arc_wakeup.wanted, false, memory_order_relaxed) ||
            arc_os_now() >= deadline)
            return serving;
        arc_futex_wait(&arc_wakeup.signals, signals, deadline);
    }
}

static void *reclaim(void *term)
{
    arc_background_reset_nice();
    for (bool serving = true; serving;) {
        serving = sleep_one_period((uintptr_t)term);
        arc_flush_without_waiting();
        arc_collect_if_due();
        /* It frees but never allocates, so nothing else would return its blocks. */
        arc_heap_empty_cache();
        arc_empty_pages_purge_surplus();
    }
    arc_mutex_lock(&mutex);
    /* In a child that one of its destructors forked, it was never counted. */
    reclaimer.leaving -= reclaimer.leaving > 0;
    atomic_fetch_add_explicit(&departures, 1, memory_order_relaxed);
    arc_mutex_unlock(&mutex);
    arc_futex_wake_all(&departures);
    return NULL;
}

bool arc_reclaimer_start(unsigned period_ms)
{
    ARC_ENTER();
    if (period_ms == 0)
        return arc_fail(EINVAL);
    arc_mutex_lock(&mutex);
    int error = EBUSY;
    if (!is_running()) {
        reclaimer.period_ms = period_ms;
        error = arc_background_start(&reclaimer.thread, "arc-reclaimer", reclaim,
                                     (void *)reclaimer.term);
        set_running(error == 0);
    }
    arc_mutex_unlock(&mutex);
    return error == 0 || arc_fail(error);
}

void arc_reclaimer_stop(void)
{
    ARC_ENTER();
    /* A destructor cannot wait: it may be on that thread, or that thread may be waiting for it. */
    bool may_wait = !arc_self.in_frame;
    int saved_errno = errno;
    int cancel_state;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    arc_mutex_lock(&mutex);
    bool was_running = is_running();
    pthread_t thread = reclaimer.thread;
    if (was_running) {
        set_running(false);
        reclaimer.term++;
        reclaimer.leaving++;
        arc_wakeup_signal();
    }
    while (may_wait && reclaimer.leaving > 0) {
        unsigned seen = atomic_load_explicit(&departures, memory_order_relaxed);
        arc_mutex_unlock(&mutex);
        arc_futex_wait(&departures, seen, ARC_NO_DEADLINE);
        arc_mutex_lock(&mutex);
    }
    arc_mutex_unlock(&mutex);
    if (was_running)
        (void)(may_wait ? pthread_join(thread, NULL) : pthread_detach(thread));
    (void)pthread_setcancelstate(cancel_state, &cancel_state);
    errno = saved_errno;
}

/* The thread does not survive a fork, and another may have been inside the mutex. */
static void repair_child(void)
{
    arc_mutex_reset(&mutex);
    set_running(false);
    reclaimer.leaving = 0;
    reclaimer.term++;
}

ARC_HANDLERS(ARC_LAYER_RECLAIMER, [ARC_AFTER_FORK_IN_CHILD] = repair_child)

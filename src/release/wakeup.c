#include "release/wakeup.h"

#include "platform/futex.h"
#include "platform/os.h"
#include "thread/thread.h"

enum {
    NUDGE_INTERVAL_NS = 200000
};

struct arc_wakeup arc_wakeup;

void arc_wakeup_signal(void)
{
    /* Release: pairs with sleep_one_period(), which then sees why it was woken. */
    atomic_fetch_add_explicit(&arc_wakeup.signals, 1, memory_order_release);
    arc_futex_wake_all(&arc_wakeup.signals);
}

bool arc_reclaimer_wake(void)
{
    if (!atomic_load_explicit(&arc_wakeup.listening, memory_order_relaxed))
        return false;
    if (!atomic_exchange_explicit(&arc_wakeup.wanted, true, memory_order_relaxed))
        arc_wakeup_signal();
    return true;
}

void arc_reclaimer_nudge(void)
{
    if (!atomic_load_explicit(&arc_wakeup.listening, memory_order_relaxed) ||
        atomic_load_explicit(&arc_wakeup.wanted, memory_order_relaxed))
        return;
    uint64_t now = arc_os_now();
    if (now >= arc_self.next_wakeup && arc_reclaimer_wake())
        arc_self.next_wakeup = now + NUDGE_INTERVAL_NS;
}

#include "release/wakeup.h"

#include "platform/futex.h"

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

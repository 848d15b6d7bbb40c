/*
 * A token bucket, kept as one time: that until which the fences so far have used up the allowance.
 * A fence takes a few microseconds, so at this rate fences take a few percent of one thread's time,
 * however many threads there are.
 */
#include "hazard/pacing.h"

enum {
    INTERVAL_NS = 250000,
    SAVED_UP = 96, /* a burst of 32 stores, each of which hands a release off, and some to spare */
    OVERDRAFT = 4
};

static _Alignas(ARC_CACHE_LINE) _Atomic uint64_t used_until;

static bool take(uint64_t now, uint64_t most)
{
    uint64_t old = atomic_load_explicit(&used_until, memory_order_relaxed);
    do {
        if (old >= now + most * INTERVAL_NS)
            return false;
    } while (!atomic_compare_exchange_weak_explicit(&used_until, &old,
                                                    (old > now ? old : now) + INTERVAL_NS,
                                                    memory_order_relaxed, memory_order_relaxed));
    return true;
}

bool arc_pacing_allows(uint64_t now)
{
    return take(now, SAVED_UP);
}

bool arc_pacing_allows_urgent(uint64_t now)
{
    return take(now, SAVED_UP + OVERDRAFT);
}

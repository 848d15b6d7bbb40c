/*
 * A wait ends only on a wake, so a lost one shows as a deadlock; with a deadline it may also time
 * out at any turn. The kernel reads a word's latest value, and orders nothing else.
 */
#include "engine/futex.h"

#include "engine/atomics.h"
#include "engine/running.h"
#include "explore.h"

#include <errno.h>
#include <time.h>

#define HAS_WAITERS 0x80000000U

enum {
    WAKE = 128 + 1,
    LOCK_PI = 128 + 6,
    UNLOCK_PI = 128 + 7,
    WAIT_UNTIL = 128 + 9
};

static struct kernel {
    bool refuses_pi;
    uintptr_t asleep_on[THREADS];
} kernel;

void futex_reset(void)
{
    kernel = (struct kernel){.refuses_pi = explore_choose(2) == 0};
}

static long fail(int error)
{
    errno = error;
    return -1;
}

static uint64_t update(struct operation word, enum update kind, uint64_t operand)
{
    simulating = false;
    uint64_t old = atomics_update(word, kind, operand);
    simulating = true;
    return old;
}

static long wait_for_wake(struct operation word, unsigned expected, bool has_deadline)
{
    if (update(word, UPDATE_OR, 0) != expected)
        return fail(EAGAIN);
    kernel.asleep_on[running_thread] = word.address;
    do
        explore_yield();
    while (kernel.asleep_on[running_thread] && !(has_deadline && explore_choose(4) == 0));
    bool woken = !kernel.asleep_on[running_thread];
    kernel.asleep_on[running_thread] = 0;
    return woken ? 0 : fail(ETIMEDOUT);
}

static long wake(struct operation word, int most)
{
    long woken = 0;
    for (unsigned i = 0; i < THREADS && woken < most; i++) {
        if (kernel.asleep_on[i] == word.address) {
            kernel.asleep_on[i] = 0;
            woken++;
        }
    }
    return woken;
}

static long lock(struct operation word)
{
    while (update(word, UPDATE_OR, HAS_WAITERS) & ~HAS_WAITERS)
        (void)wait_for_wake(word, (unsigned)update(word, UPDATE_OR, 0), false);
    (void)update(word, UPDATE_OR, running_thread + 1);
    return 0;
}

static long unlock(struct operation word)
{
    if ((update(word, UPDATE_EXCHANGE, 0) & ~HAS_WAITERS) != running_thread + 1)
        explore_fail("unlocks a mutex that it does not hold");
    (void)wake(word, THREADS);
    return 0;
}

long futex_call(va_list arguments, const void *site)
{
    struct operation word = {(uintptr_t)va_arg(arguments, void *), sizeof(unsigned),
                             memory_order_relaxed, site};
    int operation = va_arg(arguments, int);
    unsigned value = va_arg(arguments, unsigned);
    switch (operation) {
    case WAIT_UNTIL:
        return wait_for_wake(word, value, va_arg(arguments, struct timespec *) != NULL);
    case WAKE:
        return wake(word, (int)value);
    case LOCK_PI:
        return kernel.refuses_pi ? fail(ENOSYS) : lock(word);
    case UNLOCK_PI:
        return kernel.refuses_pi ? fail(ENOSYS) : unlock(word);
    default:
        explore_fail("futex operation %d is not modelled", operation);
    }
}

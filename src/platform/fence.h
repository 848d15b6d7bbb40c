/* Store-load fences, for this thread and for all of them. */
#ifndef ARC_PLATFORM_FENCE_H
#define ARC_PLATFORM_FENCE_H

#include "platform/compiler.h"

typedef enum arc_fence_result {
    ARC_FENCE_DONE,
    ARC_FENCE_NO_MEMORY, /* the kernel had none; a later call may work */
    ARC_FENCE_REFUSED
} arc_fence_result;

/* Orders this thread's earlier stores before its later loads. Each caller names the partner. */
void arc_fence_full(void);

/* Asks the kernel for arc_fence_everyone(). */
arc_fence_result arc_fence_register(void);

/*
 * Makes every thread of the process execute a full fence at some point during the call, which turns
 * their compiler-only fences into real ones. A sandbox may refuse it at any time.
 */
arc_fence_result arc_fence_everyone(void);

/* Names the clock of the calling thread's processor time, if the system has one. */
int64_t arc_own_cpu_clock(void);

/* Reads such a clock from any thread, in nanoseconds: 0 once its thread has gone. False if refused.
 */
bool arc_read_cpu_clock(int64_t clock, uint64_t *time);

#endif

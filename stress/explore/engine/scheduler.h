/* Runs simulated threads one at a time, in an order that the seed fixes. */
#ifndef EXPLORE_SCHEDULER_H
#define EXPLORE_SCHEDULER_H

#include "explore.h"

/* Also draws the rate and the bound for preemptions. */
void scheduler_reset(void);

/* Runs `body` as the main thread. Returns NULL, or what went wrong. */
const char *run_main_thread(void (*body)(void));

/* For the main thread: runs the scenario's threads until they have all exited. */
void run_threads(const struct scenario *scenario);

/* Before each atomic operation: another thread may run first. `site` is where it is in the code. */
void consider_preemption(const void *site);

/* Whether the address is in a simulated thread's stack or thread-local storage. */
bool is_thread_private(uintptr_t address);

#endif

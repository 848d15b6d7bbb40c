/*
 * What a scenario provides, and what it may ask of the explorer.
 *
 * Scenarios are compiled like src/: every memory access and atomic operation in them is simulated.
 * Their static variables go back to their initial values after each schedule. Threads may share
 * those and the heap, but not their stacks, which the explorer does not watch.
 */
#ifndef EXPLORE_H
#define EXPLORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    EXPLORE_MOST_THREADS = 4
};

struct scenario {
    const char *name; /* NULL ends a list */
    /* Objects live in the library's pages. Otherwise each is an allocation that is never reused. */
    bool uses_pages;
    /* It turns on ARC_DEBUG's ledger, which is never freed, so only objects count as leaks. */
    bool keeps_ledger;
    /* Optional. On the main thread, before the others. */
    void (*set_up)(void);
    /* Optional. On each thread in turn, with its number from 0, before the race begins. */
    void (*prepare)(unsigned thread);
    /* The race. Each thread then exits, which is part of it. */
    void (*threads[EXPLORE_MOST_THREADS])(void);
    /* Optional. On the main thread after the others. It must let go of every object. */
    void (*tear_down)(void);
};

/* Ends the schedule as a failure. */
_Noreturn __attribute__((format(printf, 1, 2))) void explore_fail(const char *format, ...);

#define EXPECT(condition)                                                                          \
    ((condition) ? (void)0 : explore_fail("%s:%d: expected %s", __FILE__, __LINE__, #condition))

/* A number below `bound`, fixed by the seed. */
unsigned explore_choose(unsigned bound);

/* One step of waiting for another thread. Waiting for ever is reported as a deadlock. */
void explore_yield(void);

/* The running thread's number, from 0; EXPLORE_MOST_THREADS on the main thread. */
unsigned explore_thread(void);

/*
 * Zeroed memory for bookkeeping, such as counts of destructions or a history of calls. It is
 * outside the simulation: accesses are never stale, never race and order nothing.
 */
enum {
    EXPLORE_NOTES_SIZE = 4096
};
void *explore_notes(void);

/* From now on membarrier fails. */
void explore_break_membarrier(void);

/* That many calls to membarrier fail for lack of memory. */
void explore_starve_membarrier(unsigned calls);

/* From now on pthread_setspecific fails, so a thread that has no record yet never gets one. */
void explore_deny_records(void);

#endif

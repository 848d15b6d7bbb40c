/**
 * @file
 * Release queues, budgets, batches and the reclaimer.
 *
 * Most programs need nothing here. A store releases the reference that it displaces before it
 * returns if no other thread is reading slots, or if the process makes no more than about 2,000
 * such stores a second, in bursts of up to 32. If a guard or a load is using the object, the end of
 * the last guard releases it, or the loading thread's next release.
 *
 * Past that rate, displaced references wait in the storing thread's queue, and keep their objects
 * alive. *Settling* applies them. A queue settles by itself within a fraction of a millisecond
 * while its thread goes on storing, and no later than: at 4,096 entries; at 16 MiB of queued
 * objects; on a store made 20 ms after its last settle; when an #ARC_TYPE_PROMPT object is
 * displaced; and when its thread exits. If the thread sleeps, others' stores settle it within
 * milliseconds; if none stores, arc_flush_all() or the reclaimer does.
 */
#ifndef ARC_QUEUE_H
#define ARC_QUEUE_H

#include <arc/base.h>

/** Settles this thread's queue and batch, and all that their destructors add. Cannot fail. */
ARC_API void arc_flush(void);

/**
 * Like arc_flush(), for every thread's queue, but not other threads' batches. Waits for destructors
 * that other threads have begun, so hold no lock that a destructor takes. Cannot fail.
 */
ARC_API void arc_flush_all(void);

/** Consumes a reference and queues its release. Runs no destructor, and cannot fail. */
ARC_API void arc_release_later(const void *object);

/**
 * Like arc_flush(), but destroys at most `limit` objects, whatever the budget. Cannot fail.
 * @return Whether more are ready to be destroyed; always `false` inside a destructor.
 */
ARC_API bool arc_drain(size_t limit);

/** No limit, as a budget or for arc_drain(). */
#define ARC_UNLIMITED SIZE_MAX

/**
 * Sets the most objects that one release or store may destroy on this thread. The rest wait in its
 * queue for its next store or last release, or for a flush, a drain or the reclaimer, which a
 * growing backlog wakes. Once the budget is lifted, the thread's next release destroys them all.
 * With 0, the thread runs no destructor unless it flushes, drains, collects or exits. A destructor
 * cannot raise the limit of the call that runs it: what it flushes or collects then waits too.
 * Cannot fail.
 * @return The old budget, which at first is #ARC_UNLIMITED.
 */
ARC_API size_t arc_set_budget(size_t limit);

/**
 * Begins a batch on this thread; batches nest. Inside one, releases wait and cancel against later
 * retains, so an object in constant use costs no atomic instruction. A batch holds back releases of
 * at most 128 objects, and only its own thread can settle it. Cannot fail.
 */
ARC_API void arc_batch_begin(void);

/** Ends a batch; the outermost end applies its releases. Ignored outside a batch. Cannot fail. */
ARC_API void arc_batch_end(void);

/**
 * Starts a thread that settles every queue each `period_ms`. It is named `arc-reclaimer` and has
 * all signals blocked. A forked child has none until it starts its own.
 * @return `false` with `EINVAL` if the period is 0, `EBUSY` if it is already running, or `EAGAIN`
 * or `ENOMEM` if no thread can be made.
 */
ARC_API bool arc_reclaimer_start(unsigned period_ms);

/**
 * Stops the reclaimer, if it is running, after one last pass. Waits for that, except when called
 * from a destructor. Cannot fail.
 */
ARC_API void arc_reclaimer_stop(void);

/** How many releases wait in all threads' queues, not counting batches. Cannot fail. */
ARC_API size_t arc_queued_releases(void);

#endif

/**
 * @file
 * Collecting reference cycles, with no roots, no stack scan and no thread stopped.
 *
 * A cycle is collected if its links are declared fields, vector components, array elements, map
 * values or pool entries, at least one of them not an ARC_REF() or a component, and none of its
 * types is #ARC_TYPE_ACYCLIC. Before any of its destructors runs, weak references to all its
 * members read `NULL`, the slots that link them are emptied and such keys are removed. So a
 * destructor finds only live objects or `NULL` in its fields.
 */
#ifndef ARC_CYCLES_H
#define ARC_CYCLES_H

#include <arc/base.h>

/**
 * Settles every thread's queue, then destroys the cycles that nothing can reach. If the other
 * threads, the reclaimer included, are quiet it finds all of them, whichever thread dropped them;
 * if not, it leaves those in use. The time is linear in the objects that can be in a cycle, of
 * which one call examines up to 2^27 - 1. Collections take turns.
 * @return How many objects it found to be garbage, not counting those that hold no references or
 * are acyclic, which die with their owners. 0 inside a destructor, which only schedules it. If it
 * has no memory for its work it stops, sets `errno` to `ENOMEM`, and can be called again; likewise
 * with `EAGAIN` while it cannot trust readers, after `membarrier` has begun to fail.
 */
ARC_API size_t arc_collect_cycles(void);

/**
 * Turns automatic collection on or off for the whole process; it starts off. It costs amortised
 * constant time per object. It runs on the reclaimer if there is one, and otherwise inside stores,
 * but never on a thread that has a budget. Threads with no budget that make garbage faster than it
 * is collected are slowed down. Cannot fail.
 */
ARC_API void arc_set_auto_collect(bool enabled);

#endif

/*
 * The frame around everything that may kill an object:
 *
 *     bool outermost = arc_work_begin(allowance);
 *     ... drop references; the dead are taken in hand ...
 *     arc_work_end(outermost);
 *
 * Only the outermost end runs destructors, in a loop. Whatever they call nests in it and merely
 * adds to what is in hand, so the stack stays flat.
 */
#ifndef ARC_QUEUE_WORK_H
#define ARC_QUEUE_WORK_H

#include "queue/dead.h"

/* `allowance` is the most objects to destroy; a nested frame's is ignored. */
bool arc_work_begin(size_t allowance);

/* Preserves errno. */
void arc_work_end(bool outermost);

static inline void arc_work_advance_serial(arc_record *record)
{
    size_t serial = atomic_load_explicit(&record->work_serial, memory_order_relaxed);
    /* Release: pairs with work_serial() in flush.c, whose caller sees what destructors did. */
    atomic_store_explicit(&record->work_serial, serial + 1, memory_order_release);
}

static inline bool arc_work_has_errands(void)
{
    return (uintptr_t)arc_self.errands[ARC_ERRAND_COLLECT] |
           (uintptr_t)arc_self.errands[ARC_ERRAND_FLUSH_ALL];
}

/*
 * A light frame, for a thread that has a record and no detour: so it has nothing in hand, and no
 * ThreadSanitizer to tell. To other threads it is a frame like any other. The work inside may drop
 * and park references. It must preserve errno, and not run a user's code, open a frame or unpark,
 * since neither ARC_DETOUR_WORKING nor the allowance is set. If at the end `dead` is not empty or
 * the thread has other work waiting, it goes on as an unlimited frame, with no gap.
 */
static inline void arc_work_begin_lightly(arc_record *record)
{
    arc_work_advance_serial(record);
}

static inline void arc_work_end_lightly(arc_record *record, arc_dead_list dead)
{
    if (ARC_LIKELY(!dead.first) && ARC_LIKELY(!arc_self.just_parked) &&
        ARC_LIKELY(arc_backlog_is_empty(&record->backlog)) && ARC_LIKELY(!arc_work_has_errands())) {
        arc_work_advance_serial(record);
        return;
    }
    arc_self.detours |= ARC_DETOUR_WORKING;
    arc_self.allowance = SIZE_MAX;
    arc_self.dead = dead;
    arc_work_end(true);
}

/* Forgets a frame that will never end, because a destructor ended its thread. */
void arc_work_abandon(void);

/* If a frame is open, arranges for `run` to be called after the next unlimited one ends, and
 * returns true. */
bool arc_work_postpone(arc_errand errand, void (*run)(void));

/* How many threads with no record are in a frame. */
extern ARC_HIDDEN atomic_size_t arc_workers_without_record;

/* How many arc_flush_all() calls want limited frames to leave their backlogs alone. */
extern ARC_HIDDEN atomic_uint arc_flushes_waiting;

/* Forgets the frames of the threads that the fork left behind. */
void arc_work_after_fork(void);

#endif

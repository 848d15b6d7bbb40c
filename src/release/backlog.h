/* Dead objects that a budget left over, kept where any thread can take them. */
#ifndef ARC_RELEASE_BACKLOG_H
#define ARC_RELEASE_BACKLOG_H

#include "count/dead.h"
#include "thread/thread.h"

/* The backlog of all the threads that have no record. */
extern ARC_HIDDEN arc_backlog arc_common_backlog;

static inline arc_backlog *arc_own_backlog(void)
{
    return ARC_LIKELY(arc_self.record) ? &arc_self.record->backlog : &arc_common_backlog;
}

static inline bool arc_backlog_is_empty(const arc_backlog *backlog)
{
    return !atomic_load_explicit(&backlog->first, memory_order_relaxed);
}

/* Moves the thread's dead list, which is not empty, to its backlog, and sees that someone comes. */
void arc_backlog_put(void);

/* Moves a backlog to the end of the thread's dead list. Constant time for its own record's. */
void arc_backlog_take(arc_backlog *backlog);

/* Adds a list that is not empty to the end of the thread's dead list. */
void arc_dead_append(arc_dead_list list);

/* In a forked child, where a thread may have vanished between moving objects and counting them. */
void arc_backlog_recount(arc_backlog *backlog);

#endif

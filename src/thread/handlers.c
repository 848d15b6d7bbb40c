#include "thread/handlers.h"

#include "platform/lock.h"
#include "thread/registry.h"

#include <pthread.h>

static arc_handlers *highest; /* changes only while the library loads */

void arc_handlers_add(arc_handlers *handlers)
{
    arc_handlers **link = &highest;
    while (*link && (*link)->layer > handlers->layer)
        link = &(*link)->next;
    handlers->next = *link;
    *link = handlers;
}

void arc_handlers_run(arc_event event)
{
    for (const arc_handlers *handlers = highest; handlers; handlers = handlers->next) {
        if (handlers->on[event])
            handlers->on[event]();
    }
}

static void prepare_fork(void)
{
    arc_handlers_run(ARC_BEFORE_FORK);
    arc_lock_all();
}

static void resume_parent(void)
{
    arc_unlock_all();
    arc_handlers_run(ARC_AFTER_FORK_IN_PARENT);
}

static void repair_child(void)
{
    arc_locks_after_fork();
    arc_registry_after_fork();
    arc_handlers_run(ARC_AFTER_FORK_IN_CHILD);
}

/*
 * At load, not at first use: no fork can then race with it, and any handlers that the program
 * registers later run outside ours and may call the library.
 */
__attribute__((constructor(101))) static void watch_forks(void)
{
    (void)pthread_atfork(prepare_fork, resume_parent, repair_child);
}

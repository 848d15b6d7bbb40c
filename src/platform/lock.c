#include "platform/lock.h"

#include "platform/futex.h"

arc_lock_line arc_locks[ARC_LOCK_COUNT];

void arc_lock_all(void)
{
    for (arc_lock_id id = 0; id < ARC_LOCK_COUNT; id++)
        arc_lock(id);
}

void arc_unlock_all(void)
{
    for (arc_lock_id id = 0; id < ARC_LOCK_COUNT; id++)
        arc_unlock(id);
}

void arc_locks_after_fork(void)
{
    arc_mutex_self = (arc_mutex_user){0};
    arc_futex_after_fork();
    for (arc_lock_id id = 0; id < ARC_LOCK_COUNT; id++)
        arc_mutex_reset(&arc_locks[id].mutex);
}

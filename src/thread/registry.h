/* All the records there are. Claiming, returning and visiting them takes no lock. */
#ifndef ARC_THREAD_REGISTRY_H
#define ARC_THREAD_REGISTRY_H

#include "thread/record.h"

extern ARC_HIDDEN arc_group arc_first_group;

static inline arc_group *arc_group_next(const arc_group *group)
{
    /*
     * Acquire: pairs with add_group(), so the new group's memory is there. Sequentially consistent,
     * like arc_listed_readers(), since finding no group is also finding no reader.
     */
    return atomic_load_explicit(&group->next, memory_order_seq_cst);
}

static inline uint32_t arc_group_ever_claimed(const arc_group *group)
{
    return atomic_load_explicit(&group->ever_claimed, memory_order_relaxed);
}

#define ARC_EACH_GROUP(group)                                                                      \
    for (arc_group * (group) = &arc_first_group; (group); (group) = arc_group_next(group))

/* Every record that has ever had an owner. `break` only moves on to the next. */
#define ARC_EACH_RECORD(record)                                                                    \
    ARC_EACH_GROUP (its_group)                                                                     \
        for (uint32_t unvisited = arc_group_ever_claimed(its_group); unvisited;)                   \
            for (arc_record * (record) = &its_group->records[arc_take_lowest_bit(&unvisited)];     \
                 (record); (record) = NULL)

/* A record for a thread to keep; NULL if none is free and there is no memory for more. */
arc_record *arc_registry_claim(void);

/* A record for the length of one load. Needs no memory, since some are kept for this alone. */
arc_record *arc_registry_claim_briefly(void);

void arc_registry_return(arc_record *record);

/*
 * Frees the spare records. The vanished threads' own stay claimed, since their private parts may be
 * half written; their queues remain for arc_flush_all().
 */
void arc_registry_after_fork(void);

/* Tells other threads that the caller's record has a queue or a backlog, in case it goes stale. */
void arc_registry_note_waiting(const arc_record *record);

#endif

/* Which threads may hold hazards, and the fences that make those hazards visible. */
#ifndef ARC_HAZARD_READERS_H
#define ARC_HAZARD_READERS_H

#include "hazard/epoch.h"

/* After publishing a hazard: true if that is all it takes, else call arc_reader_fence(). */
static inline bool arc_reader_may_skip_fence(void)
{
    /* Pairs with arc_fence_everyone() in arc_readers_sync(), which makes it a full fence. */
    atomic_signal_fence(memory_order_seq_cst);
    return atomic_load_explicit(&arc_epoch.word, memory_order_relaxed) ==
           arc_self.record->hazards.gate.unfenced_epoch;
}

/* Lists the calling thread if need be, fences, and returns the epoch. It needs a record. */
uint64_t arc_reader_fence(void);

/* Unlists the calling thread's record, whose cells are all empty, before it gives that up. */
void arc_reader_leave(void);

/* Whether no other thread is listed. After a store in a cell, that is as good as a fence. */
static inline bool arc_reads_alone(void)
{
    ARC_EACH_GROUP (group) {
        if (arc_other_readers(group))
            return false;
    }
    return true;
}

bool arc_holds_hazards(const arc_record *record);

/* A quick scan that is enough in a process where nobody reads slots. */
static inline bool arc_no_reader_is_listed(void)
{
    return !arc_listed_readers(&arc_first_group) && !arc_group_next(&arc_first_group);
}

/*
 * After this, each reader either shows its hazard to the caller's scans, or sees the caller's
 * earlier stores when it reads its cell again. False if that cannot be had for now: membarrier has
 * begun to fail, and a reader that relied on it has not yet noticed.
 */
bool arc_readers_sync(void);

/* Likewise, but first gives busy readers a moment to fence without being interrupted. */
bool arc_readers_sync_gently(void);

/* Once the second exceeds what the first was after some stores, those need no other fence. */
uint64_t arc_fences_begun(void);
uint64_t arc_fences_finished(void);

/* While on, and from the next arc_readers_sync(), borrows mark the objects that are pinned. */
void arc_readers_watch(bool watching);

void arc_readers_after_fork(void);

#endif

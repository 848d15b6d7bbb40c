/* Settling release queues. It needs a frame, and if told that it is the outermost, may destroy. */
#ifndef ARC_QUEUE_SETTLE_H
#define ARC_QUEUE_SETTLE_H

#include "thread/record.h"

/* Empties the thread's queue. */
void arc_settle_own(bool outermost);

/* Likewise, and the frame goes on to settle what its destructors add. */
void arc_settle_own_fully(bool outermost);

/* Settles the thread's entries before position `end`, which some fence has already followed. */
void arc_settle_own_fenced(size_t end, bool outermost);

/* Empties it after the caller's fence, which may have failed. */
void arc_settle_own_after(bool fenced, bool outermost);

/* Settles the queues of these records of the group, a bit each. Returns whether it fenced. */
bool arc_settle_records(arc_group *group, uint32_t records);

void arc_settle_others(void);

/* Settles one displaced reference at once, without a queue. */
void arc_settle_one(void *object);

#endif

/* Settling release queues. It runs no destructor but adds to the dead list, so it needs a frame. */
#ifndef ARC_QUEUE_SETTLE_H
#define ARC_QUEUE_SETTLE_H

#include "platform/compiler.h"

/* Half of the 20 ms that the interface promises, as the clock may be a tick behind. */
#define ARC_SETTLE_INTERVAL_NS UINT64_C(10000000)

/* Always leaves room in the thread's queue. The frame then settles what its destructors add. */
void arc_settle_own(void);

void arc_settle_others(void);

/* Settles one displaced reference at once, without a queue. */
void arc_settle_one(void *object);

#endif

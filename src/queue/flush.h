/* Settling on request. */
#ifndef ARC_QUEUE_FLUSH_H
#define ARC_QUEUE_FLUSH_H

#include "platform/compiler.h"

/* Settles the thread's queue, destroying at most `limit` objects. */
void arc_settle_within(size_t limit);

/* Settles every thread's queue, but does not wait for other threads' open frames. */
void arc_flush_without_waiting(void);

#endif

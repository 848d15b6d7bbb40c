/* What becomes of the references that stores displace. */
#ifndef ARC_QUEUE_QUEUE_H
#define ARC_QUEUE_QUEUE_H

#include "platform/compiler.h"

/* The end of every store. Releases or queues what it displaced, which may be anything. */
void arc_after_store(void *displaced);

/* In a frame: queues the last reference to a destroyed object's memory, or settles it at once. */
void arc_queue_memory(void *key, bool at_once);

#endif

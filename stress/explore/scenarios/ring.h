/* What the collector's scenarios share: a ring of items, and ways to keep step with a trial. */
#ifndef EXPLORE_RING_H
#define EXPLORE_RING_H

#include "item.h"

/* None of this orders anything. */
struct progress {
    unsigned collectors_done;
    size_t collected;
    bool abandoned; /* set before the last hold on the ring goes */
};

struct progress *progress(void);

/* Links new items through `next`, and returns a reference to the first. */
struct item *ring_new(unsigned length);

/* Fails the schedule if the collector has emptied the item's `next`. Leaves no mark on anything. */
void expect_intact(const struct item *item);

/* A thread that collects. */
void collect(void);

/* Likewise, and fails the schedule if it finds garbage before the ring was abandoned. */
void collect_only_if_abandoned(void);

/* These wait for a collector, and stop when one is done. */
void await_pin(const void *object);
void await_suspicion(const void *object);
void await_collector(void);

/* For `tear_down`; whatever this does not free is reported as a leak. */
void collect_the_rest(void);

#endif

/* Releases that a hazard holds back, and that have been handed off to it. */
#ifndef ARC_HAZARD_HANDOFF_H
#define ARC_HAZARD_HANDOFF_H

#include "platform/compiler.h"

/*
 * Takes a reference that came out of a cell, after arc_readers_sync() or its container's death.
 * Returns a reference that no reader depends on, perhaps to another object, for the caller to drop;
 * or NULL, having handed one off.
 */
void *arc_clear_or_hand_off(void *object);

/* A position in a walk over all the handed-off references. */
typedef struct arc_handoff_walk {
    struct arc_group *group;
    uint32_t records_left; /* the lowest is the one being visited */
    unsigned cell;
    bool own_only;   /* passes over the releases that other threads handed off */
    bool own_record; /* visits only those handed to this thread */
} arc_handoff_walk;

/* False if there are none. */
bool arc_handoff_start(arc_handoff_walk *walk, bool own_only);

/* Over those handed to the calling thread, which needs a record. */
arc_handoff_walk arc_handoff_start_own(void);

/* Whether some were handed to the calling thread, and it is still reading every one of them. */
bool arc_handoff_still_needed(void);

/* Takes the next reference that no reader depends on any more, for the caller to drop; or NULL. */
void *arc_handoff_next(arc_handoff_walk *walk);

size_t arc_handoff_total(void);

/* How many of the calling thread's releases of the object are handed off. */
size_t arc_handoff_count(const void *object);

#endif

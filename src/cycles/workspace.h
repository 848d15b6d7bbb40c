/*
 * The collector's arrays. They grow during a turn, which fork waits for, so they cannot come from
 * malloc: its own fork handler may already have locked it. Each starts in a static buffer, so that
 * a small collection makes no system call, and moves to a mapping when it outgrows that.
 */
#ifndef ARC_CYCLES_WORKSPACE_H
#define ARC_CYCLES_WORKSPACE_H

#include "platform/compiler.h"

typedef enum arc_workspace {
    ARC_WORKSPACE_NODES,
    ARC_WORKSPACE_EDGES,
    ARC_WORKSPACE_STACK,
    ARC_WORKSPACES
} arc_workspace;

/*
 * Returns the array, which may have moved, and raises `*room` by at least `more` elements. NULL
 * with ENOMEM, and then nothing has changed. Needs the turn.
 */
void *arc_workspace_grow(arc_workspace which, size_t *room, size_t more, size_t element_size);

/* Gives up all the arrays. Needs the turn. */
void arc_workspace_free(void);

#endif

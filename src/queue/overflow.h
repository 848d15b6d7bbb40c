/*
 * Displaced references that cannot be settled because arc_readers_sync() is failing. They wait here
 * without bound, as nothing safe can be done with them; with no memory even for that, they leak.
 */
#ifndef ARC_QUEUE_OVERFLOW_H
#define ARC_QUEUE_OVERFLOW_H

#include "platform/compiler.h"

enum {
    ARC_SHEET_CAPACITY = 8190
};

typedef struct arc_overflow_sheet {
    struct arc_overflow_sheet *next;
    size_t count;
    void *objects[ARC_SHEET_CAPACITY];
} arc_overflow_sheet;

void arc_overflow_add(void *const *objects, size_t count);

/* Takes all the sheets if hazards can be trusted again; else NULL. */
arc_overflow_sheet *arc_overflow_take(void);

/* Returns the rest. */
arc_overflow_sheet *arc_overflow_free_first(arc_overflow_sheet *first);

size_t arc_overflow_length(void);

#endif

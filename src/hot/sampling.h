/* Choosing the objects to count per thread. */
#ifndef ARC_HOT_SAMPLING_H
#define ARC_HOT_SAMPLING_H

#include "thread/thread.h"

/* For when the gate's countdown has run out. `source` is the cell it was loaded from, or NULL. */
void arc_hot_sample(const void *object, const void *source);

/* After an increment of a shared count, by a thread whose gate is open. */
static inline void arc_hot_note_retain(arc_gate *gate, const void *object, const void *source)
{
    gate->last_retained = (uint32_t)(uintptr_t)object;
    if (ARC_UNLIKELY(--gate->countdown == 0))
        arc_hot_sample(object, source);
}

#endif

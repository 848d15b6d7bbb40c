/*
 * Some objects must not simply wait in a queue: prompt ones, large ones, and one that its own
 * destructor has stored. Looking at what a store displaced costs a cache miss, so stores look only
 * once the process has had such an object. The flag is set before that object can be in a cell.
 */
#ifndef ARC_OBJECT_URGENCY_H
#define ARC_OBJECT_URGENCY_H

#include "count/count.h"

enum {
    ARC_LARGE_OBJECT = 1024 /* bytes */
};

extern ARC_HIDDEN atomic_bool arc_urgent_objects_seen;

static inline bool arc_may_be_urgent(void)
{
    return atomic_load_explicit(&arc_urgent_objects_seen, memory_order_relaxed);
}

static inline void arc_note_urgent_object(void)
{
    if (!arc_may_be_urgent())
        atomic_store_explicit(&arc_urgent_objects_seen, true, memory_order_relaxed);
}

void arc_note_if_large_or_dying(const arc_header *header);

/* Before anything is stored in a cell. Prompt objects are noted when they are made. */
static inline void arc_note_storing(const void *object)
{
    const uintptr_t like_a_sequence = ARC_TAG_SIZED | ARC_TAG_TRACED;
    if (!arc_is_counted(object) || arc_may_be_urgent())
        return;
    const arc_header *header = arc_header_of(object);
    if (ARC_UNLIKELY(header->descriptor & ARC_TAG_UNPAGED ||
                     arc_word_peek(header) & ARC_WORD_DEAD ||
                     (header->descriptor & like_a_sequence) == like_a_sequence))
        arc_note_if_large_or_dying(header);
}

#endif

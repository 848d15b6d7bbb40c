/*
 * Hidden objects: the library's own blocks that readers protect with hazards, such as weak control
 * blocks and a map's entries. They own nothing, and count neither as live nor against a budget.
 */
#ifndef ARC_OBJECT_HIDDEN_H
#define ARC_OBJECT_HIDDEN_H

#include "debug/debug.h"
#include "object/block.h"
#include "object/type.h"

/* Zeroed; NULL with ENOMEM. Nothing asks for its size, so in a page it needs no extent. */
static inline void *arc_hidden_make(const arc_type *type, size_t size)
{
    void *object = arc_object_try_make(type, size, 0);
    if (ARC_UNLIKELY(!object))
        object = arc_object_make_slowly(type, size, 0, ARC_TAG_SIZED);
    if (object)
        arc_live_add(SIZE_MAX);
    return object;
}

/*
 * Frees the object if it is hidden and the caller has its last reference, on which no reader
 * depends. That takes no frame.
 */
static inline bool arc_hidden_try_free(const void *object)
{
    arc_header *header = arc_header_of(object);
    if (!(arc_header_type(header)->flags & ARC_TYPE_HIDDEN) || !arc_count_is_sole(header))
        return false;
    if (ARC_UNLIKELY(header->descriptor & ARC_TAG_UNPAGED)) {
        if (arc_debugging())
            return false;
        arc_object_retire(header);
    }
    arc_block_free(header);
    return true;
}

#endif

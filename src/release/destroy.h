/*
 * Destruction. Everything that may kill an object happens inside a frame:
 *
 *     bool outermost = arc_frame_begin(limit);
 *     ... arc_drop() references; objects that die join the thread's dead list ...
 *     arc_frame_end(outermost);
 *
 * Only the outermost end runs destructors, in a loop. Whatever they call nests in it and merely
 * adds to the dead list, so the stack stays flat.
 */
#ifndef ARC_RELEASE_DESTROY_H
#define ARC_RELEASE_DESTROY_H

#include "release/drop.h"

/*
 * As a limit: destroy the library's own objects, but stop at a user's destructor. No budget is
 * near.
 */
#define ARC_BUILTINS_ONLY ((size_t)UINT64_C(0xb000000000000000))

/* `limit` is the most objects to destroy; a nested frame's is ignored. */
bool arc_frame_begin(size_t limit);

/* Preserves errno. */
void arc_frame_end(bool outermost);

/*
 * Whether all there is to do is to drop its fields and put its block back in a page, which also
 * means that nothing is debugging. Most objects are like that. `word` is a dead one's.
 */
static ARC_ALWAYS_INLINE bool arc_is_trivial(const arc_header *header, uint64_t word)
{
    if (ARC_UNLIKELY(word & (ARC_WORD_WEAK | ARC_WORD_DESTROYED)))
        return false;
    const arc_type *type = arc_header_type(header);
    return ARC_LIKELY(!((header->descriptor & (ARC_TAG_SIZED | ARC_TAG_UNPAGED)) |
                        (uintptr_t)type->destroy | (type->flags & ARC_TYPE_HIDDEN)));
}

void arc_destroy_in_frame(arc_header *header, size_t limit);
void arc_destroy_trivial_owner(arc_header *header);

/* A whole frame, for an object whose last reference the caller has just given up. */
static ARC_ALWAYS_INLINE void arc_destroy(arc_header *header, size_t limit)
{
    if (!arc_is_trivial(header, arc_word_peek(header)) || ARC_UNLIKELY(limit != SIZE_MAX) ||
        ARC_UNLIKELY(arc_self.in_frame) || ARC_UNLIKELY(!arc_self.record))
        arc_destroy_in_frame(header, limit);
    else if (arc_header_type(header)->fields)
        arc_destroy_trivial_owner(header);
    else
        arc_chain_free(arc_chain_of(header));
}

/* For the outermost frame: destroys the dead list, and what dies of that, within the limit. */
void arc_destroy_dead(void);

/*
 * How a higher layer has a call made once no destructor is running. A settle is made in the same
 * frame, and the others after the next unlimited frame has ended. False if no frame is open.
 */
bool arc_frame_postpone(arc_postponed kind, void (*call)(void));

/* Forgets a frame that will never end, because a destructor ended its thread. */
void arc_frame_abandon(void);

bool arc_has_user_destructor(const arc_header *header);

/* How many threads with no record are in a frame. */
extern ARC_HIDDEN atomic_size_t arc_frames_without_record;

/* How many arc_flush_all() calls want limited frames to leave their backlogs alone. */
extern ARC_HIDDEN atomic_uint arc_flushes_waiting;

#endif

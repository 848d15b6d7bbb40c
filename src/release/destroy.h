/* Destroying dead objects: the destructor, then the references, then the memory. */
#ifndef ARC_RELEASE_DESTROY_H
#define ARC_RELEASE_DESTROY_H

#include "release/drop.h"
#include "release/frame.h"

/* If it is the outermost, destroys what it may and closes it. Preserves errno. */
void arc_frame_end(bool outermost);

/* After arc_thread_needs_attention(): whether a call with this limit can do anything about it. */
bool arc_can_attend(size_t limit);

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

/* A whole frame, for an object whose last reference the caller has given up from `word`. */
static ARC_ALWAYS_INLINE void arc_destroy(arc_header *header, uint64_t word, size_t limit)
{
    if (ARC_UNLIKELY(!arc_is_trivial(header, word)) || ARC_UNLIKELY(limit != SIZE_MAX) ||
        ARC_UNLIKELY(arc_self.in_frame) || ARC_UNLIKELY(!arc_self.record))
        arc_destroy_in_frame(header, limit);
    else if (ARC_UNLIKELY(arc_header_type(header)->fields))
        arc_destroy_trivial_owner(header);
    else
        arc_chain_free(arc_chain_of(header));
}

/* Around a call that lets go of several references, so that together they keep to one budget. */
static inline bool arc_change_begin(void)
{
    return ARC_UNLIKELY(arc_thread_has_budget()) && arc_frame_begin(arc_self.budget);
}

static inline void arc_change_end(bool outermost)
{
    if (ARC_UNLIKELY(outermost))
        arc_frame_end(true);
}

/* For the outermost frame: destroys the dead list, and what dies of that, within the limit. */
void arc_destroy_dead(void);

bool arc_has_user_destructor(const arc_header *header);

#endif

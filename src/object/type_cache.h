/*
 * Knowing that a type is good without checking its fields again.
 *
 * The answer cannot be kept by the type's address, since a type may change or be freed once its
 * objects are destroyed. So each of a thread's bins remembers the block of an object that it
 * made after a full check. While that block holds any object of the type that is not yet destroyed,
 * the type is as it was when that one was made: good, and fit for a page.
 *
 * Looking is safe, though the thread has no reference. The block is forgotten when the thread
 * lets go of its page, and until then the block stays a block, whose descriptor only this thread
 * writes. Any thread may destroy the object. But it overwrites the count word before it runs the
 * destructor, releases a link or returns, and a program must synchronise with one of those before
 * it changes the type. So even a relaxed load sees the word overwritten. Polling arc_live_objects()
 * is no such way: it orders nothing.
 */
#ifndef ARC_OBJECT_TYPE_CACHE_H
#define ARC_OBJECT_TYPE_CACHE_H

#include "object/block.h"
#include "object/type.h"

/* For a type whose size fits a page. */
static inline struct arc_bin *arc_type_cache_bin(arc_record *record, const arc_type *type)
{
    return &record->heap.bins[arc_size_class(type->size + arc_overhead(0))];
}

/* Takes what arc_new() has just made, which may be NULL, and returns it. */
static inline void *arc_type_cache_add(void *object)
{
    const arc_header *header = arc_header_of(object);
    if (!object || header->descriptor & ARC_TAG_UNPAGED)
        return object;
    struct arc_bin *bin = arc_type_cache_bin(arc_self.record, arc_header_type(header));
    if (bin->page == arc_page_of(header))
        bin->checked = header;
    return object;
}

/*
 * Whether the word is surely no link; see count/count.h. A count of one is also
 * an address, but that of the start of a region, where there is no block.
 */
static inline bool arc_is_surely_alive(const arc_header *checked)
{
    uint64_t word = arc_word_peek(checked);
    return ARC_LIKELY(word == ARC_WORD_ONE) || word & ARC_WORD_CANDIDATE;
}

/* A new object, tagged as the checked one is; NULL if there is none for the type, or no block
 * ready. */
static ARC_ALWAYS_INLINE void *arc_type_cache_try_make(const arc_type *type)
{
    arc_record *record = arc_self.record;
    if (ARC_UNLIKELY(!record) || ARC_UNLIKELY(type->size > ARC_LARGEST_BLOCK - arc_overhead(0)))
        return NULL;
    /* The library may have made one of its own in that block, but programs may not. */
    if (ARC_UNLIKELY(type->flags & ARC_TYPE_BUILTIN))
        return NULL;
    const arc_header *checked = arc_type_cache_bin(record, type)->checked;
    if (ARC_UNLIKELY(!checked))
        return NULL;
    uintptr_t tags = checked->descriptor - (uintptr_t)type;
    if (ARC_UNLIKELY(tags & ~(uintptr_t)ARC_TAG_TRACED) ||
        ARC_UNLIKELY(!arc_is_surely_alive(checked)))
        return NULL;
    return arc_object_make_in_page(record, type, type->size, tags & ARC_TAG_TRACED);
}

#endif

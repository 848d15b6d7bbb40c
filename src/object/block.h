/*
 * The memory that an object lives in.
 *
 *     in a page          | header | payload | padding | extent |
 *     its own allocation | padding | extent | header | payload |
 *
 * Only objects whose size is not their type's have an extent. In a page it comes last, so that
 * every block starts with a count word; otherwise first, so that a sanitizer sees an overrun.
 */
#ifndef ARC_OBJECT_BLOCK_H
#define ARC_OBJECT_BLOCK_H

#include "count.h"
#include "heap/heap.h"
#include "thread/thread.h"

#include <string.h>

typedef struct arc_extent {
    size_t size;
    union {
        void (*destroy)(void *object); /* arc_alloc()'s */
        uint64_t hash;                 /* an interned string's */
    };
} arc_extent;

static inline arc_extent *arc_extent_of(const arc_header *header)
{
    uintptr_t end = (uintptr_t)header;
    if (!(header->descriptor & ARC_TAG_UNPAGED))
        end += arc_page_block_size(arc_page_of(header));
    return (arc_extent *)end - 1;
}

static inline size_t arc_payload_size(const arc_header *header)
{
    return header->descriptor & ARC_TAG_SIZED ? arc_extent_of(header)->size
                                              : arc_header_type(header)->size;
}

static inline size_t arc_overhead(uintptr_t tags)
{
    return sizeof(arc_header) + (tags & ARC_TAG_SIZED ? sizeof(arc_extent) : 0);
}

static inline bool arc_fits_page(const arc_type *type, size_t size, uintptr_t tags)
{
    if (ARC_UNLIKELY(size > ARC_LARGEST_BLOCK - arc_overhead(tags)))
        return false;
    return ARC_LIKELY(type->align <= ARC_BLOCK_ALIGN);
}

static inline void *arc_object_init(arc_header *header, const arc_type *type, size_t size,
                                    uintptr_t tags)
{
    atomic_store_explicit(&header->word, ARC_WORD_ONE, memory_order_relaxed);
    header->descriptor = (uintptr_t)type | tags;
    if (tags & ARC_TAG_SIZED)
        *arc_extent_of(header) = (arc_extent){.size = size};
    return arc_object_of(header);
}

/* NULL if the cache has no block ready. */
static ARC_ALWAYS_INLINE void *arc_object_make_in_page(arc_record *record, const arc_type *type,
                                                       size_t size, uintptr_t tags)
{
    arc_header *header = arc_heap_take(&record->heap, arc_size_class(size + arc_overhead(tags)));
    if (ARC_UNLIKELY(!header))
        return NULL;
    char *payload = arc_object_of(header);
    if (ARC_LIKELY(size > 0))
        memset(payload, 0, ARC_BLOCK_ALIGN);
    for (size_t offset = ARC_BLOCK_ALIGN; ARC_SOMETIMES(offset < size); offset += ARC_BLOCK_ALIGN) {
        memset(payload + offset, 0, ARC_BLOCK_ALIGN);
        /* Keeps the compiler from making the loop one memset, which is slower at these sizes. */
        atomic_signal_fence(memory_order_seq_cst);
    }
    arc_owner_add(&record->live, 1);
    return arc_object_init(header, type, size, tags);
}

/* Adjusts arc_live_objects(); SIZE_MAX takes one away. */
void arc_live_add(size_t amount);

void *arc_object_make_slowly(const arc_type *type, size_t size, uintptr_t tags);

/* The fast path alone: NULL if it takes more. It never succeeds while anything is inspecting. */
static ARC_ALWAYS_INLINE void *arc_object_try_make(const arc_type *type, size_t size,
                                                   uintptr_t tags)
{
    if (ARC_UNLIKELY(!arc_fits_page(type, size, tags)))
        return NULL;
    arc_record *record = arc_self.record;
    return ARC_LIKELY(record) ? arc_object_make_in_page(record, type, size, tags) : NULL;
}

/* A zeroed object of a type that is known to be good; NULL with errno set. */
static ARC_ALWAYS_INLINE void *arc_object_make(const arc_type *type, size_t size, uintptr_t tags)
{
    void *object = arc_object_try_make(type, size, tags);
    return ARC_LIKELY(object) ? object : arc_object_make_slowly(type, size, tags);
}

/* Enough to free an object's memory when its header and its type are gone. */
typedef struct arc_block {
    void *start;
    size_t size; /* 0 for a block in a page */
    size_t align;
} arc_block;

/* Strikes a destroyed object from the books, and returns its memory for arc_block_free(). */
arc_block arc_object_retire(arc_header *header);

void arc_block_free(arc_block block);

/* Both at once, for an object in a page. */
static inline void arc_object_free_in_page(arc_record *record, arc_header *header)
{
    arc_owner_add(&record->live, SIZE_MAX);
    arc_heap_free(&record->heap, header);
}

/* Likewise, for a chain of them. */
static ARC_ALWAYS_INLINE void arc_objects_free_in_page(arc_record *record, arc_chain chain)
{
    arc_owner_add(&record->live, 0 - chain.count);
    arc_heap_free_chain(&record->heap, chain.first, chain.last, chain.count);
}

static inline void arc_object_free(arc_header *header)
{
    arc_record *record = arc_self.record;
    if (ARC_LIKELY(record && !(header->descriptor & ARC_TAG_UNPAGED)))
        arc_object_free_in_page(record, header);
    else
        arc_block_free(arc_object_retire(header));
}

#endif

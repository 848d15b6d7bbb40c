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

#include "count/dead.h"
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
    for (size_t offset = ARC_BLOCK_ALIGN; ARC_UNLIKELY(offset < size); offset += ARC_BLOCK_ALIGN) {
        memset(payload + offset, 0, ARC_BLOCK_ALIGN);
        /* Keeps the compiler from making the loop one memset, which is slower at these sizes. */
        atomic_signal_fence(memory_order_seq_cst);
    }
    arc_owner_add(&record->live, 1);
    return arc_object_init(header, type, size, tags);
}

/* What `live` is to a record, for the threads that have none. Only the sum means anything. */
extern ARC_HIDDEN atomic_size_t arc_live_without_record;

/* Adjusts arc_live_objects(); SIZE_MAX takes one away. */
void arc_live_add(size_t amount);

/* The slow path. It adds `unpaged_tags` if the object gets an allocation of its own. */
void *arc_object_make_slowly(const arc_type *type, size_t size, uintptr_t tags,
                             uintptr_t unpaged_tags);

/* The fast path alone: NULL if it takes more. It never succeeds while anything is debugging. */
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
    return ARC_LIKELY(object) ? object : arc_object_make_slowly(type, size, tags, 0);
}

/* Stops counting a destroyed object as live. After this, nothing reads its type. */
void arc_object_retire(arc_header *header);

/* Frees a retired object's memory. */
void arc_block_free(arc_header *header);

/* Starts a chain. Nothing may touch the payload of an object that is in one. */
static inline arc_chain arc_chain_of(arc_header *header)
{
    arc_block_poison(header);
    return (arc_chain){(arc_free_block *)header, (arc_free_block *)header, 1};
}

/* Both at once, for objects of one page that are not hidden. A chain needs a record. */
static ARC_ALWAYS_INLINE void arc_chain_free(arc_chain chain)
{
    if (chain.count == 0)
        return;
    arc_record *record = arc_self.record;
    arc_owner_add(&record->live, 0 - chain.count);
    arc_heap_free(&record->heap, chain);
}

/* Adds an object to a chain, first freeing those in it if they are of another page. */
static ARC_ALWAYS_INLINE void arc_chain_add(arc_chain *chain, arc_header *header)
{
    arc_free_block *block = (arc_free_block *)header;
    if (ARC_UNLIKELY(((uintptr_t)block ^ (uintptr_t)chain->last) >= ARC_PAGE_SIZE)) {
        arc_chain_free(*chain);
        *chain = (arc_chain){.last = block};
    }
    arc_block_poison(block);
    arc_block_link(block, chain->first);
    chain->first = block;
    chain->count++;
}

#endif

/*
 * Small blocks, through a cache that each thread has to itself. A thread allocates from one page
 * for each size. A block freed into that page is reused at once; any other is a remote free, and
 * waits in a list with others of its page, so that one atomic instruction returns many.
 */
#ifndef ARC_HEAP_HEAP_H
#define ARC_HEAP_HEAP_H

#include "heap/page.h"
#include "platform/prefetch.h"

/* `size` is from 1 to ARC_LARGEST_BLOCK. */
static inline size_t arc_size_class(size_t size)
{
    return (size - 1) / ARC_BLOCK_ALIGN;
}

/* A block that is not zeroed; NULL if the cache needs arc_heap_refill(). */
static inline void *arc_heap_take(arc_heap_cache *cache, size_t size_class)
{
    struct arc_bin *bin = &cache->bins[size_class];
    arc_free_block *block = bin->free;
    if (ARC_LIKELY(block)) {
        arc_unpoison(block, (size_class + 1) * ARC_BLOCK_ALIGN);
        bin->free = arc_block_next(block);
        /* Another thread may have freed the next block, or be reading its neighbour. */
        arc_prefetch_to_write(bin->free);
    }
    return block;
}

/* False if there is no memory. */
bool arc_heap_refill(arc_record *record, size_t size_class);

/* Frees blocks whose page is not one that the cache allocates from. */
void arc_heap_free_remotely(arc_heap_cache *cache, arc_free_block *first, arc_free_block *last,
                            size_t count);

static ARC_ALWAYS_INLINE void arc_heap_free(arc_heap_cache *cache, arc_chain chain)
{
    arc_page *page = arc_page_of(chain.last);
    struct arc_bin *bin = &cache->bins[page->size_class];
    if (ARC_UNLIKELY(bin->page != page)) {
        arc_heap_free_remotely(cache, chain.first, chain.last, chain.count);
        return;
    }
    arc_block_link(chain.last, bin->free);
    bin->free = chain.first;
}

/* Gives back every block and page in the calling thread's cache. */
void arc_heap_empty_cache(void);

/* Likewise for the cache that threads take their first blocks from. */
void arc_heap_empty_shared_cache(void);

#endif

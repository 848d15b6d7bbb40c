/*
 * Pages: 64 KiB of blocks of one size, cut from 4 MiB regions.
 *
 * At most one thread holds a page and allocates from it. Once the page is full it belongs to
 * nobody, so whichever thread frees its blocks also puts it back in circulation, and the thread
 * that filled it may sleep or exit.
 */
#ifndef ARC_HEAP_PAGE_H
#define ARC_HEAP_PAGE_H

#include "thread/record.h"

enum {
    ARC_BLOCK_ALIGN = 16,
    ARC_LARGEST_BLOCK = ARC_BLOCK_ALIGN * ARC_SIZE_CLASSES,
    ARC_PAGE_SIZE = 64 << 10,
    ARC_REGION_SIZE = 4 << 20,
    ARC_REGION_PAGES = ARC_REGION_SIZE / ARC_PAGE_SIZE,
};

/* The link overlays an object's count word. It is atomic because the collector may be looking. */
typedef struct arc_free_block {
    _Atomic uint64_t link;
} arc_free_block;

typedef struct arc_page {
    _Alignas(ARC_CACHE_LINE) _Atomic uint64_t returned; /* blocks sent home; see page.c */
    _Atomic uint32_t carved;    /* the holder writes: how many blocks have ever been handed out */
    atomic_bool has_candidates; /* may have; object/candidates.c */

    /* Fixed while any block is in use. */
    uint32_t size_class;
    uint32_t capacity;

    /* Under ARC_LOCK_PAGES. */
    struct arc_page_list *list; /* NULL while held or nearly full */
    struct arc_page *previous;
    struct arc_page *next;
} arc_page;

/* A region's first page holds only this. */
typedef struct arc_region {
    arc_page pages[ARC_REGION_PAGES];
    struct arc_region *next;
} arc_region;

static inline arc_region *arc_region_of(const void *address)
{
    return (arc_region *)((uintptr_t)address & ~(uintptr_t)(ARC_REGION_SIZE - 1));
}

static inline arc_page *arc_page_of(const void *block)
{
    return &arc_region_of(block)->pages[(uintptr_t)block % ARC_REGION_SIZE / ARC_PAGE_SIZE];
}

static inline char *arc_page_start(const arc_page *page)
{
    arc_region *region = arc_region_of(page);
    return (char *)region + (size_t)(page - region->pages) * ARC_PAGE_SIZE;
}

static inline size_t arc_page_block_size(const arc_page *page)
{
    return ((size_t)page->size_class + 1) * ARC_BLOCK_ALIGN;
}

static inline arc_free_block *arc_block_next(const arc_free_block *block)
{
    return (arc_free_block *)atomic_load_explicit(&block->link, memory_order_relaxed);
}

static inline void arc_block_link(arc_free_block *block, const arc_free_block *next)
{
    atomic_store_explicit(&block->link, (uintptr_t)next, memory_order_relaxed);
}

static inline bool arc_share_page(const void *block, const void *other)
{
    return ((uintptr_t)block ^ (uintptr_t)other) < ARC_PAGE_SIZE;
}

/* An empty chain must already name this block as its last. */
static inline void arc_chain_add(arc_chain *chain, arc_free_block *block)
{
    arc_block_link(block, chain->first);
    chain->first = block;
    chain->count++;
}

/* Finds a page with room, for the caller to hold; NULL if there is no memory. */
arc_page *arc_page_hold(size_t size_class);

/* For the holder: a list of free blocks; NULL if the page has none. */
arc_free_block *arc_page_take_blocks(arc_page *page);

/* For the holder: gives the page up. */
void arc_page_let_go(arc_page *page);

/* For anyone: returns `count` linked blocks to their page. */
void arc_page_send_home(arc_page *page, arc_free_block *first, arc_free_block *last, size_t count);

/* Likewise, for a list that ends in NULL and is not empty. */
void arc_page_send_list_home(arc_page *page, arc_free_block *first);

#endif

/* Regions of 4 MiB from the kernel, the 64 KiB pages cut from them, and those that are empty. */
#ifndef ARC_HEAP_REGION_H
#define ARC_HEAP_REGION_H

#include "platform/tools.h"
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
    _Alignas(ARC_CACHE_LINE) _Atomic uint64_t returned; /* freed blocks; see page.c */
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

/* Spares the header, which the candidate scan and the type cache read even in a free block. */
static inline void arc_block_poison(void *block)
{
    if (ARC_POISONS_BLOCKS)
        arc_poison((char *)block + ARC_BLOCK_ALIGN,
                   arc_page_block_size(arc_page_of(block)) - ARC_BLOCK_ALIGN);
}

typedef struct arc_page_list {
    arc_page *first;
    size_t length;
} arc_page_list;

/* These need ARC_LOCK_PAGES. */
void arc_page_list_add(arc_page_list *list, arc_page *page);
void arc_page_list_remove(arc_page *page); /* from whichever list it is on, if any */
void arc_empty_pages_add(arc_page *page);
arc_page *arc_empty_pages_take(void); /* NULL if it takes another region */

/* These take it themselves. */
bool arc_region_add(void);
void arc_empty_pages_purge_surplus(void);
void arc_empty_pages_purge_all(void);

/*
 * Moves on to the next page that may have candidates, and keeps it from being reused or unmapped
 * until the next call. One thread at a time, which must go on until this returns NULL.
 */
arc_page *arc_region_visit_next_page(void);

#endif

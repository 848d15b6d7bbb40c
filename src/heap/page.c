/*
 * A page's `returned` word packs a stack of freed blocks (its top and its length) with a HELD flag.
 * Blocks are pushed in chains and taken only all at once, so the stack has no ABA problem.
 *
 * A page that nobody holds is filed by how many blocks it has free:
 *
 *     under an eighth    on no list
 *     more               on its size's list of partial pages
 *     all                with the empty pages, for any size; heap/region.c
 *
 * A push that leaves the filing right takes no lock. Any other push, and every change of HELD,
 * happens under ARC_LOCK_PAGES together with the move. So the lists always agree with the words,
 * and a page cannot be reused under a pusher: until its push lands, the page is not empty.
 */
#include "heap/page.h"

#include "heap/region.h"
#include "platform/lock.h"

#define HELD (UINT64_C(1) << 63)

enum {
    COUNT_SHIFT = 32,
    CARVE_BYTES = 4096,
    PARTIAL_FRACTION = 8
};

typedef enum filing {
    FILED_NOWHERE,
    FILED_PARTIAL,
    FILED_EMPTY
} filing;

static arc_page_list partial_pages[ARC_SIZE_CLASSES];

static size_t returned_count(uint64_t word)
{
    return (word & ~HELD) >> COUNT_SHIFT;
}

static arc_free_block *returned_top(const arc_page *page, uint64_t word)
{
    return returned_count(word) ? (arc_free_block *)(arc_page_start(page) + (uint32_t)word) : NULL;
}

static uint32_t carved_count(const arc_page *page)
{
    return atomic_load_explicit(&page->carved, memory_order_relaxed);
}

/* Where the page belongs if its word is `word` and `more` blocks are about to be returned. */
static filing filing_of(const arc_page *page, uint64_t word, size_t more)
{
    if (word & HELD)
        return FILED_NOWHERE;
    size_t free_blocks = returned_count(word) + more;
    if (free_blocks == page->capacity)
        return FILED_EMPTY;
    return free_blocks >= page->capacity / PARTIAL_FRACTION ? FILED_PARTIAL : FILED_NOWHERE;
}

/* Called under the lock, and unlocks. */
static void refile(arc_page *page, filing place)
{
    arc_page_list_remove(page);
    if (place == FILED_PARTIAL)
        arc_page_list_add(&partial_pages[page->size_class], page);
    else if (place == FILED_EMPTY)
        arc_empty_pages_add(page);
    arc_unlock(ARC_LOCK_PAGES);
    if (place == FILED_EMPTY)
        arc_empty_pages_purge_surplus();
}

arc_page *arc_page_hold(size_t size_class)
{
    do {
        arc_lock(ARC_LOCK_PAGES);
        arc_page *page = partial_pages[size_class].first;
        if (page) {
            arc_page_list_remove(page);
            atomic_fetch_or_explicit(&page->returned, HELD, memory_order_relaxed);
        } else if ((page = arc_empty_pages_take()) != NULL) {
            page->size_class = (uint32_t)size_class;
            page->capacity = (uint32_t)(ARC_PAGE_SIZE / arc_page_block_size(page));
            atomic_store_explicit(&page->carved, 0, memory_order_relaxed);
            atomic_store_explicit(&page->returned, HELD, memory_order_relaxed);
        }
        arc_unlock(ARC_LOCK_PAGES);
        if (page)
            return page;
    } while (arc_region_add());
    return NULL;
}

/* Links the next few untouched blocks, so that a page becomes resident only as it is used. */
static arc_free_block *carve(arc_page *page)
{
    size_t size = arc_page_block_size(page);
    size_t carved = carved_count(page);
    size_t count = CARVE_BYTES / size;
    if (count > page->capacity - carved)
        count = page->capacity - carved;
    if (count == 0)
        return NULL;
    char *first = arc_page_start(page) + carved * size;
    char *last = first + (count - 1) * size;
    arc_unpoison(first, count * size); /* The page may have held blocks of another size. */
    for (size_t i = 0; i < count; i++)
        arc_block_poison(first + i * size);
    for (char *block = first; block != last; block += size)
        arc_block_link((arc_free_block *)block, (arc_free_block *)(block + size));
    arc_block_link((arc_free_block *)last, NULL);
    /*
     * Release: pairs with the candidate scan, which reads the first word of every carved block.
     * Sequentially consistent, so that a scan whose fence follows a marking finds its block.
     */
    atomic_store_explicit(&page->carved, (uint32_t)(carved + count), memory_order_seq_cst);
    return (arc_free_block *)first;
}

arc_free_block *arc_page_take_blocks(arc_page *page)
{
    if (atomic_load_explicit(&page->returned, memory_order_relaxed) == HELD)
        return carve(page);
    /* Acquire: pairs with try_push(), so the blocks' last users are done with them. */
    return returned_top(page,
                        atomic_exchange_explicit(&page->returned, HELD, memory_order_acquire));
}

/* NOLINTNEXTLINE(readability-non-const-parameter): a failed exchange updates `*word` */
static bool try_push(arc_page *page, uint64_t *word, arc_free_block *first, arc_free_block *last,
                     size_t count)
{
    arc_block_link(last, returned_top(page, *word));
    uint64_t pushed = (*word & HELD) | (returned_count(*word) + count) << COUNT_SHIFT |
                      (uintptr_t)first % ARC_PAGE_SIZE;
    /*
     * Release: pairs with the acquires here, in arc_page_take_blocks() and in arc_page_let_go().
     * Acquire: the push that empties a page must follow every earlier use of it.
     */
    return atomic_compare_exchange_weak_explicit(&page->returned, word, pushed,
                                                 memory_order_acq_rel, memory_order_relaxed);
}

void arc_page_return(arc_page *page, arc_free_block *first, arc_free_block *last, size_t count)
{
    uint64_t word = atomic_load_explicit(&page->returned, memory_order_relaxed);
    while (filing_of(page, word, 0) == filing_of(page, word, count)) {
        if (try_push(page, &word, first, last, count))
            return;
    }
    arc_lock(ARC_LOCK_PAGES);
    while (!try_push(page, &word, first, last, count))
        continue;
    refile(page, filing_of(page, word, count));
}

/* A page that nobody holds is fully carved, or has no block in use: counting then needs no more. */
static void carve_the_rest(arc_page *page)
{
    for (arc_free_block *first; (first = carve(page)) != NULL;)
        arc_page_return_list(page, first);
}

void arc_page_return_list(arc_page *page, arc_free_block *first)
{
    arc_free_block *last = first;
    size_t count = 1;
    for (; arc_block_next(last); last = arc_block_next(last))
        count++;
    arc_page_return(page, first, last, count);
}

void arc_page_let_go(arc_page *page)
{
    uint64_t word = atomic_load_explicit(&page->returned, memory_order_relaxed);
    bool unused = returned_count(word) == carved_count(page);
    if (!unused)
        carve_the_rest(page);
    arc_lock(ARC_LOCK_PAGES);
    /* Acquire: pairs with try_push(), in case the page is empty and goes to another size. */
    word = atomic_fetch_and_explicit(&page->returned, ~HELD, memory_order_acquire) & ~HELD;
    refile(page, unused ? FILED_EMPTY : filing_of(page, word, 0));
}

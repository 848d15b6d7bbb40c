#include "heap/heap.h"

#include "platform/lock.h"
#include "thread/handlers.h"
#include "thread/registry.h"
#include "thread/thread.h"

/*
 * A page of its own costs a thread 4 KiB for each size that it uses. That is nothing for a few
 * threads, but hundreds that each hold a few objects would waste most of their memory. So all but
 * the first few take their first blocks of each size from pages that they share.
 */
enum {
    UNSHARING_THREADS = 8,
    SHARED_BYTES = 2048, /* of each size, for each thread */
    SHARED_STEP = 128    /* taken at a time, so that threads' objects seldom share a cache line */
};

static arc_heap_cache shared_cache; /* under ARC_LOCK_SHARED_CACHE */

static ARC_NOINLINE void return_remote_list(struct arc_remote_list *remote)
{
    if (remote->page)
        arc_page_return(remote->page, remote->chain.first, remote->chain.last, remote->chain.count);
    remote->page = NULL;
}

static ARC_NOINLINE void restart_remote_list(struct arc_remote_list *remote, arc_free_block *first,
                                             arc_free_block *last, size_t count)
{
    return_remote_list(remote);
    *remote = (struct arc_remote_list){arc_page_of(last), {first, last, count}};
    if (count == remote->page->capacity)
        return_remote_list(remote);
}

void arc_heap_free_remotely(arc_heap_cache *cache, arc_free_block *first, arc_free_block *last,
                            size_t count)
{
    struct arc_remote_list *remote =
        &cache->remote_lists[(uintptr_t)last / ARC_PAGE_SIZE % ARC_REMOTE_LISTS];
    if (ARC_UNLIKELY(remote->page != arc_page_of(last))) {
        arc_block_link(last, NULL);
        restart_remote_list(remote, first, last, count);
        return;
    }
    arc_block_link(last, remote->chain.first);
    remote->chain.first = first;
    remote->chain.count += count;
    if (ARC_UNLIKELY(remote->chain.count == remote->page->capacity))
        return_remote_list(remote);
}

static void return_remote_lists(arc_heap_cache *cache)
{
    for (size_t i = 0; i < ARC_REMOTE_LISTS; i++)
        return_remote_list(&cache->remote_lists[i]);
}

static bool refill(arc_heap_cache *cache, size_t size_class)
{
    struct arc_bin *bin = &cache->bins[size_class];
    while (!bin->free && !(bin->page && (bin->free = arc_page_take_blocks(bin->page)))) {
        if (bin->page)
            arc_page_let_go(bin->page);
        bin->checked = NULL;
        return_remote_lists(cache);
        bin->page = arc_page_hold(size_class);
        if (!bin->page)
            return false;
    }
    return true;
}

static bool refill_from_shared(struct arc_bin *bin, size_t size_class)
{
    size_t size = (size_class + 1) * ARC_BLOCK_ALIGN;
    struct arc_bin *shared = &shared_cache.bins[size_class];
    arc_lock(ARC_LOCK_SHARED_CACHE);
    if (refill(&shared_cache, size_class)) {
        arc_free_block *last = bin->free = shared->free;
        size_t taken = size;
        for (; taken < SHARED_STEP && arc_block_next(last); taken += size)
            last = arc_block_next(last);
        shared->free = arc_block_next(last);
        arc_block_link(last, NULL);
        bin->shared_bytes += taken;
    }
    arc_unlock(ARC_LOCK_SHARED_CACHE);
    return bin->free != NULL;
}

bool arc_heap_refill(arc_record *record, size_t size_class)
{
    struct arc_bin *bin = &record->heap.bins[size_class];
    bool shares = record->group != &arc_first_group || record->index >= UNSHARING_THREADS;
    if (shares && !bin->free && bin->shared_bytes < SHARED_BYTES)
        return refill_from_shared(bin, size_class);
    return refill(&record->heap, size_class);
}

static void empty(arc_heap_cache *cache)
{
    return_remote_lists(cache);
    for (size_t i = 0; i < ARC_SIZE_CLASSES; i++) {
        struct arc_bin *bin = &cache->bins[i];
        if (bin->free)
            arc_page_return_list(arc_page_of(bin->free), bin->free);
        if (bin->page)
            arc_page_let_go(bin->page);
        *bin = (struct arc_bin){0};
    }
}

void arc_heap_empty_cache(void)
{
    if (arc_self.record)
        empty(&arc_self.record->heap);
}

void arc_heap_empty_shared_cache(void)
{
    arc_lock(ARC_LOCK_SHARED_CACHE);
    empty(&shared_cache);
    arc_unlock(ARC_LOCK_SHARED_CACHE);
}

static void exit_thread(void)
{
    if (!arc_self.exit_postponed)
        arc_heap_empty_cache();
    arc_empty_pages_purge_surplus(); /* which a budget may have put off */
}

ARC_HANDLERS(ARC_LAYER_HEAP, [ARC_THREAD_EXIT] = exit_thread)

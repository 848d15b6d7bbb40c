#include "heap/heap.h"

#include "thread/handlers.h"
#include "thread/thread.h"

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

bool arc_heap_refill(arc_heap_cache *cache, size_t size_class)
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

void arc_heap_empty_cache(void)
{
    if (!arc_self.record)
        return;
    arc_heap_cache *cache = &arc_self.record->heap;
    return_remote_lists(cache);
    for (size_t i = 0; i < ARC_SIZE_CLASSES; i++) {
        struct arc_bin *bin = &cache->bins[i];
        if (bin->free)
            arc_page_return_list(bin->page, bin->free);
        if (bin->page)
            arc_page_let_go(bin->page);
        *bin = (struct arc_bin){0};
    }
}

static void exit_thread(void)
{
    if (!arc_self.exit_postponed)
        arc_heap_empty_cache();
    arc_empty_pages_purge_surplus(); /* which a budget may have put off */
}

ARC_HANDLERS(ARC_LAYER_HEAP, [ARC_THREAD_EXIT] = exit_thread)

#include "heap/heap.h"

#include "heap/stock.h"
#include "platform/lock.h"
#include "platform/os.h"
#include "thread/thread.h"

#include <arc/memory.h>

static void send(struct arc_outbox *outbox)
{
    if (outbox->page)
        arc_page_send_home(outbox->page, outbox->chain.first, outbox->chain.last,
                           outbox->chain.count);
    outbox->page = NULL;
}

static void send_all(arc_heap_cache *cache)
{
    for (size_t i = 0; i < ARC_OUTBOXES; i++)
        send(&cache->outboxes[i]);
}

static inline void add_to(struct arc_outbox *outbox, arc_free_block *first, arc_free_block *last,
                          size_t count)
{
    arc_block_link(last, outbox->chain.first);
    outbox->chain.first = first;
    outbox->chain.count += count;
    if (ARC_UNLIKELY(outbox->chain.count == outbox->page->capacity))
        send(outbox);
}

static ARC_NOINLINE void readdress_and_add(struct arc_outbox *outbox, arc_free_block *first,
                                           arc_free_block *last, size_t count)
{
    send(outbox);
    *outbox = (struct arc_outbox){.page = arc_page_of(last), .chain.last = last};
    add_to(outbox, first, last, count);
}

void arc_heap_post(arc_heap_cache *cache, arc_free_block *first, arc_free_block *last, size_t count)
{
    struct arc_outbox *outbox = &cache->outboxes[(uintptr_t)last / ARC_PAGE_SIZE % ARC_OUTBOXES];
    if (ARC_LIKELY(outbox->page == arc_page_of(last)))
        add_to(outbox, first, last, count);
    else
        readdress_and_add(outbox, first, last, count);
}

bool arc_heap_refill(arc_heap_cache *cache, size_t size_class)
{
    struct arc_bin *bin = &cache->bins[size_class];
    while (!bin->free && !(bin->page && (bin->free = arc_page_take_blocks(bin->page)))) {
        if (bin->page)
            arc_page_let_go(bin->page);
        bin->witness = NULL;
        send_all(cache);
        bin->page = arc_page_hold(size_class);
        if (!bin->page)
            return false;
    }
    return true;
}

void arc_heap_empty_cache(arc_heap_cache *cache)
{
    send_all(cache);
    for (size_t i = 0; i < ARC_SIZE_CLASSES; i++) {
        struct arc_bin *bin = &cache->bins[i];
        if (bin->free)
            arc_page_send_list_home(bin->page, bin->free);
        if (bin->page)
            arc_page_let_go(bin->page);
        *bin = (struct arc_bin){0};
    }
}

void arc_trim(void)
{
    if (arc_self.record)
        arc_heap_empty_cache(&arc_self.record->heap);
    arc_stock_shed_all();
    /* If malloc is replaced, glibc sets its own up in this call, and aborts if two threads do. */
    arc_lock(ARC_LOCK_SETUP);
    arc_os_trim_malloc();
    arc_unlock(ARC_LOCK_SETUP);
}

#include "heap/region.h"

#include "platform/lock.h"
#include "platform/mapping.h"
#include "thread/thread.h"

enum {
    DIRTY_LIMIT = 256, /* 16 MiB stay resident, so a heap that breathes does not keep faulting */
    RETRY_AFTER = 1024 /* requests for a region that fail at once, after the kernel refuses one */
};

/* All under ARC_LOCK_PAGES. */
static arc_page_list dirty_pages; /* resident */
static arc_page_list clean_pages; /* only addresses */
static arc_region *regions;
static arc_page *visited;
static unsigned requests_to_refuse;

void arc_page_list_add(arc_page_list *list, arc_page *page)
{
    page->list = list;
    page->previous = NULL;
    page->next = list->first;
    if (page->next)
        page->next->previous = page;
    list->first = page;
    list->length++;
}

void arc_page_list_remove(arc_page *page)
{
    if (!page->list)
        return;
    *(page->previous ? &page->previous->next : &page->list->first) = page->next;
    if (page->next)
        page->next->previous = page->previous;
    page->list->length--;
    page->list = NULL;
}

static arc_page *take_from(const arc_page_list *list)
{
    arc_page *page = list->first;
    if (page && page == visited)
        page = page->next;
    if (page)
        arc_page_list_remove(page);
    return page;
}

void arc_empty_pages_add(arc_page *page)
{
    atomic_store_explicit(&page->has_candidates, false, memory_order_relaxed);
    arc_page_list_add(&dirty_pages, page);
}

arc_page *arc_empty_pages_take(void)
{
    arc_page *page = take_from(&dirty_pages);
    return page ? page : take_from(&clean_pages);
}

/* With no region, every small allocation asks for one before it falls back on malloc. */
static bool may_ask_kernel(void)
{
    arc_lock(ARC_LOCK_PAGES);
    bool may = requests_to_refuse == 0;
    if (!may)
        requests_to_refuse--;
    arc_unlock(ARC_LOCK_PAGES);
    return may;
}

bool arc_region_add(void)
{
    if (!may_ask_kernel())
        return false;
    arc_region *region = arc_os_map_aligned(ARC_REGION_SIZE);
    arc_lock(ARC_LOCK_PAGES);
    if (!region) {
        requests_to_refuse = RETRY_AFTER;
        arc_unlock(ARC_LOCK_PAGES);
        return false;
    }
    region->next = regions;
    regions = region;
    for (size_t i = ARC_REGION_PAGES - 1; i > 0; i--)
        arc_page_list_add(&clean_pages, &region->pages[i]);
    arc_unlock(ARC_LOCK_PAGES);
    return true;
}

static void purge_down_to(size_t dirty_limit)
{
    arc_lock(ARC_LOCK_PAGES);
    for (arc_page *page; dirty_pages.length > dirty_limit && (page = take_from(&dirty_pages));) {
        arc_unlock(ARC_LOCK_PAGES);
        arc_os_discard(arc_page_start(page), ARC_PAGE_SIZE);
        arc_lock(ARC_LOCK_PAGES);
        arc_page_list_add(&clean_pages, page);
    }
    arc_unlock(ARC_LOCK_PAGES);
}

void arc_empty_pages_purge_surplus(void)
{
    /* A thread with a budget wants short calls, and a system call is not one. */
    if (!arc_thread_has_budget())
        purge_down_to(DIRTY_LIMIT);
}

static bool is_all_clean(const arc_region *region)
{
    for (size_t i = 1; i < ARC_REGION_PAGES; i++) {
        if (region->pages[i].list != &clean_pages)
            return false;
    }
    return true;
}

/* Returns them as a list. */
static arc_region *take_clean_regions(void)
{
    arc_region *taken = NULL;
    arc_lock(ARC_LOCK_PAGES);
    for (arc_region **link = &regions, *region; (region = *link) != NULL;) {
        if (region == arc_region_of(visited) || !is_all_clean(region)) {
            link = &region->next;
            continue;
        }
        for (size_t i = 1; i < ARC_REGION_PAGES; i++)
            arc_page_list_remove(&region->pages[i]);
        *link = region->next;
        region->next = taken;
        taken = region;
    }
    arc_unlock(ARC_LOCK_PAGES);
    return taken;
}

void arc_empty_pages_purge_all(void)
{
    purge_down_to(0);
    for (arc_region *region = take_clean_regions(), *next; region; region = next) {
        next = region->next;
        arc_unpoison(region, ARC_REGION_SIZE);
        arc_os_unmap(region, ARC_REGION_SIZE);
    }
}

static arc_page *page_after(const arc_page *page)
{
    arc_region *region = arc_region_of(page);
    if (page && page + 1 != region->pages + ARC_REGION_PAGES)
        return &region->pages[page - region->pages + 1];
    region = page ? region->next : regions;
    return region ? &region->pages[1] : NULL;
}

arc_page *arc_region_visit_next_page(void)
{
    arc_lock(ARC_LOCK_PAGES);
    arc_page *page = page_after(visited);
    while (page && !atomic_load_explicit(&page->has_candidates, memory_order_relaxed))
        page = page_after(page);
    visited = page;
    arc_unlock(ARC_LOCK_PAGES);
    return page;
}

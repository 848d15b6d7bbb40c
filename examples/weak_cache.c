/*
 * A cache that holds its entries weakly: users share a page while any of them holds it, and the
 * cache alone keeps nothing alive. The program checks its own results.
 */
#include <arc.h>

#include <errno.h>

#include "check.h"

enum {
    BUCKET_COUNT = 16
};

struct page {
    size_t number;
    char text[32];
};

static const arc_type page_type = {.name = "page", .size = sizeof(struct page)};

/* Each bucket remembers the last page that was rendered for it. */
static arc_weak buckets[BUCKET_COUNT];

/* Stands for work that is worth saving. The result is owned. */
static struct page *render_page(size_t number)
{
    struct page *page = arc_new(&page_type);
    check(page, "there is memory for a page");
    page->number = number;
    snprintf(page->text, sizeof page->text, "Page %zu", number);
    return page;
}

/*
 * The result is owned. Any thread may call this with no lock. Two that miss at the same time each
 * render the page, but the slower one drops its own and shares the other's.
 */
static struct page *cache_get(size_t number)
{
    arc_weak *bucket = &buckets[number % BUCKET_COUNT];
    for (;;) {
        ARC_AUTO struct page *cached = arc_weak_load(bucket);
        if (cached && cached->number == number)
            return arc_retain(cached);

        ARC_AUTO struct page *page = render_page(number);
        if (arc_weak_compare_exchange(bucket, cached, page))
            return arc_retain(page);
        check(errno == EAGAIN, "there is memory for a weak reference");
    }
}

static bool cache_has(size_t number)
{
    ARC_AUTO const struct page *page = arc_weak_load(&buckets[number % BUCKET_COUNT]);
    return page && page->number == number;
}

/* A weak reference that is not a declared field must be emptied by hand. */
static void cache_clear(void)
{
    for (size_t i = 0; i < BUCKET_COUNT; i++)
        arc_weak_store(&buckets[i], NULL);
}

int main(void)
{
    struct page *first = cache_get(7);
    struct page *second = cache_get(7);
    check(first == second, "two users share one page");

    arc_release(first);
    check(cache_has(7), "a page stays while anyone uses it");
    arc_release(second);
    check(!cache_has(7), "a page goes with its last user");

    struct page *again = cache_get(7);
    check(cache_has(7), "a page that went is rendered again");
    struct page *rival = cache_get(7 + BUCKET_COUNT);
    check(!cache_has(7) && again->number == 7, "a page that loses its bucket stays valid");
    printf("%s and %s took turns in one bucket.\n", again->text, rival->text);
    arc_release(again);
    arc_release(rival);

    cache_clear();
    check(arc_live_objects() == 0, "nothing is left alive");
    return EXIT_SUCCESS;
}

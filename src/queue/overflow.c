/* A stack of sheets. Whoever takes it takes and owns all of it: no lock, no ABA. */
#include "queue/overflow.h"

#include "hazard/readers.h"
#include "platform/mapping.h"

typedef arc_overflow_sheet sheet;

static _Atomic(sheet *) sheets;
static atomic_size_t length;

static sheet *take_sheets(void)
{
    /*
     * Acquire: pairs with put_back(), for the sheets and the stores that displaced their objects.
     * Release: pairs with the fence in arc_flush_all(), which must then find our frame open.
     */
    return atomic_exchange_explicit(&sheets, NULL, memory_order_acq_rel);
}

static void put_back(sheet *first)
{
    sheet *none = NULL;
    /* Release: pairs with take_sheets(). */
    while (first && !atomic_compare_exchange_strong_explicit(
                        &sheets, &none, first, memory_order_release, memory_order_relaxed)) {
        /* What others added meanwhile is short, so it is the one to walk. */
        sheet *added = take_sheets();
        sheet **end = &added;
        while (*end)
            end = &(*end)->next;
        *end = first;
        first = added;
        none = NULL;
    }
}

void arc_overflow_add(void *const *objects, size_t count)
{
    sheet *top = take_sheets();
    for (size_t i = 0; i < count; i++) {
        if (!top || top->count == ARC_SHEET_CAPACITY) {
            sheet *fresh = arc_os_map(sizeof *fresh);
            if (!fresh)
                break;
            fresh->next = top;
            top = fresh;
        }
        top->objects[top->count++] = objects[i];
        atomic_fetch_add_explicit(&length, 1, memory_order_relaxed);
    }
    put_back(top);
}

sheet *arc_overflow_take(void)
{
    if (ARC_LIKELY(!atomic_load_explicit(&sheets, memory_order_relaxed)))
        return NULL;
    sheet *top = take_sheets();
    if (arc_readers_sync())
        return top;
    put_back(top);
    return NULL;
}

sheet *arc_overflow_free_first(sheet *first)
{
    sheet *next = first->next;
    atomic_fetch_sub_explicit(&length, first->count, memory_order_relaxed);
    arc_os_unmap(first, sizeof *first);
    return next;
}

size_t arc_overflow_length(void)
{
    return atomic_load_explicit(&length, memory_order_relaxed);
}

/* Calls about the library as a whole. */
#include "debug/debug.h"
#include "heap/allocator.h"
#include "object/block.h"
#include "platform/fail.h"
#include "platform/mapping.h"
#include "thread/registry.h"

#include <pthread.h>

const char *arc_version(void)
{
    return ARC_VERSION_TEXT;
}

bool arc_set_allocator(const arc_allocator *allocator)
{
    ARC_ENTER();
    if (!allocator || !allocator->allocate || !allocator->deallocate)
        return arc_fail(EINVAL);
    return arc_allocator_replace(allocator) || arc_fail(EBUSY);
}

void arc_trim(void)
{
    ARC_ENTER();
    arc_heap_empty_cache();
    arc_heap_empty_shared_cache();
    arc_empty_pages_purge_all();
    /*
     * If malloc is replaced, glibc sets its own up in the first trim, and aborts if two threads do.
     * Not one of our locks: fork takes those, perhaps after an allocator's handler took its own.
     */
    static pthread_once_t first_trim = PTHREAD_ONCE_INIT;
    (void)pthread_once(&first_trim, arc_os_trim_malloc);
    arc_os_trim_malloc();
}

size_t arc_live_objects(void)
{
    ARC_ENTER();
    size_t live = atomic_load_explicit(&arc_live_without_record, memory_order_relaxed);
    ARC_EACH_RECORD (record)
        live += atomic_load_explicit(&record->live, memory_order_relaxed);
    /* While threads run, the walk can see an object's end and miss its beginning. */
    return live > PTRDIFF_MAX ? 0 : live;
}

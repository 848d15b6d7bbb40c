/* A pool is a sequence that only grows at the end and is only emptied from there. */
#include "guard/hazard.h"
#include "object/block.h"
#include "platform/fail.h"
#include "queue/dead.h"
#include "queue/destroy.h"
#include "queue/release.h"
#include "queue/spill.h"
#include "queue/work.h"
#include "slot/stack.h"
#include "thread/inspect.h"
#include "values/value.h"

#include <arc/pool.h>

/* How many entries share one fence. */
enum {
    CLEAR_STEP = 256
};

static const arc_builtin_type pool_type = {
    .type = {.name = "pool", .flags = ARC_TYPE_BUILTIN | ARC_TYPE_SEQUENCE | ARC_TYPE_UNWINDS},
    .kind = ARC_KIND_OBJECT,
};

arc_pool *arc_new_pool(void)
{
    ARC_NOTE_CALL();
    return (arc_pool *)arc_sequence_make(&pool_type.type, 0);
}

static bool is_pool(const arc_pool *pool)
{
    return arc_has_type(pool, &pool_type) || arc_fail(EINVAL);
}

void *arc_pool_alloc(arc_pool *pool, size_t size)
{
    ARC_INSPECT(pool, ARC_USE_LOOK);
    void *object =
        is_pool(pool) ? arc_object_make(&arc_untyped_type.type, size, ARC_TAG_SIZED) : NULL;
    if (!object || arc_stack_push((arc_sequence *)pool, object))
        return object;
    arc_discard(object);
    return NULL;
}

void *arc_pool_give(arc_pool *pool, void *object)
{
    ARC_INSPECT(pool, ARC_USE_LOOK);
    ARC_INSPECT(object, ARC_USE_CONSUME);
    if (!object)
        return NULL;
    /* The caller's reference lasts until the object is enrolled, even if the pool is cleared. */
    bool held = is_pool(pool) &&
                (!arc_is_counted(object) || arc_stack_push_borrowed((arc_sequence *)pool, object));
    arc_release_inspected(object);
    return held ? object : NULL;
}

/*
 * Users cannot borrow entries, but the collector and arc_write_graph() do. The ring would protect
 * those too; it is not used because it would lose the order.
 */
static void release_in_order(void **entries, size_t count, bool outermost)
{
    for (size_t i = 0; arc_inspecting() && i < count; i++)
        arc_on_letting_go(entries[i]);
    if (!arc_readers_sync()) {
        arc_spill_add(entries, count);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        void *object = arc_hazard_clear_or_park(entries[i]);
        if (object && arc_count_drop(arc_header_of(object)))
            arc_dead_add_last(arc_header_of(object));
        /* Now, while the older entries that its destructor may use are still alive. */
        if (outermost)
            arc_destroy_dead();
    }
}

void arc_pool_clear(arc_pool *pool)
{
    ARC_INSPECT(pool, ARC_USE_KEEP);
    /* A destructor's clear would overtake the entries that the clear running it has in hand. */
    if (!is_pool(pool) || pool == arc_self.clearing)
        return;
    int saved_errno = errno;
    /* An entry may be all that keeps the pool alive. */
    (void)arc_count_increment(pool);
    bool outermost = arc_work_begin(arc_self.budget);
    if (outermost)
        arc_self.clearing = pool;
    void *entries[CLEAR_STEP];
    for (size_t count; (count = arc_stack_pop((arc_sequence *)pool, entries, CLEAR_STEP)) > 0;)
        release_in_order(entries, count, outermost);
    if (outermost)
        arc_self.clearing = NULL;
    arc_letting_go(pool);
    arc_drop(pool);
    arc_work_end(outermost);
    errno = saved_errno;
}

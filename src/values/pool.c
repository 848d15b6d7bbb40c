/* A pool is a sequence that only grows at the end and is only emptied from there. */
#include "hazard/handoff.h"
#include "hazard/hazard.h"
#include "object/block.h"
#include "platform/fail.h"
#include "queue/overflow.h"
#include "release/backlog.h"
#include "release/release.h"
#include "slot/stack.h"
#include "values/value.h"

#include <arc/pool.h>

/* How many entries share one fence. */
enum {
    CLEAR_STEP = 256
};

static const arc_builtin_type pool_type = {
    .type = {.name = "pool", .flags = ARC_TYPE_BUILTIN | ARC_TYPE_SEQUENCE | ARC_TYPE_UNWINDS},
    .kind = ARC_KIND_OBJECT,
    .list_contents = arc_sequence_list_contents,
};

arc_pool *arc_new_pool(void)
{
    ARC_ENTER();
    return (arc_pool *)arc_sequence_make(&pool_type.type, 0);
}

static bool is_pool(const arc_pool *pool)
{
    return arc_has_type(pool, &pool_type) || arc_fail(EINVAL);
}

void *arc_pool_alloc(arc_pool *pool, size_t size)
{
    ARC_ENTER(.reads = {pool});
    void *object =
        is_pool(pool) ? arc_object_make(&arc_untyped_type.type, size, ARC_TAG_SIZED) : NULL;
    if (!object || arc_stack_push((arc_sequence *)pool, object))
        return object;
    arc_release_within(object, ARC_BUILTINS_ONLY);
    return NULL;
}

void *arc_pool_give(arc_pool *pool, void *object)
{
    ARC_ENTER(.reads = {pool}, .consumes = object);
    if (!object)
        return NULL;
    /* The caller's reference lasts until the object is a candidate, even if the pool is cleared. */
    bool held = is_pool(pool) &&
                (!arc_is_counted(object) || arc_stack_push_borrowed((arc_sequence *)pool, object));
    arc_release_reference(object);
    return held ? object : NULL;
}

/* If the object dies of it, it is destroyed after those on the dead list, not before. */
static void drop_after_the_dead(const void *object)
{
    arc_dead_list earlier = arc_self.dead;
    arc_self.dead = (arc_dead_list){0};
    arc_drop(object);
    arc_dead_list added = arc_self.dead;
    arc_self.dead = earlier;
    if (added.first)
        arc_dead_append(added);
}

/*
 * Users cannot borrow entries, but the collector and arc_write_graph() do. The queue would protect
 * those too; it is not used because it would lose the order.
 */
static void release_in_order(void **entries, size_t count, bool outermost)
{
    for (size_t i = 0; arc_debugging() && i < count; i++)
        arc_debug_let_go(entries[i]);
    if (!arc_readers_sync()) {
        arc_overflow_add(entries, count);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        void *object = arc_clear_or_hand_off(entries[i]);
        if (object)
            drop_after_the_dead(object);
        /* Now, while the older entries that its destructor may use are still alive. */
        if (outermost)
            arc_destroy_dead();
    }
}

void arc_pool_clear(arc_pool *pool)
{
    ARC_ENTER(.retains = {pool});
    /* A destructor's clear would overtake the entries that the clear running it has taken out. */
    if (!is_pool(pool) || pool == arc_self.clearing)
        return;
    int saved_errno = errno;
    /* An entry may be all that keeps the pool alive. */
    arc_hot_increment(pool);
    bool outermost = arc_frame_begin(arc_self.budget);
    if (outermost)
        arc_self.clearing = pool;
    void *entries[CLEAR_STEP];
    for (size_t count; (count = arc_stack_pop((arc_sequence *)pool, entries, CLEAR_STEP)) > 0;)
        release_in_order(entries, count, outermost);
    if (outermost)
        arc_self.clearing = NULL;
    arc_debug_letting_go(pool);
    arc_drop(pool);
    arc_frame_end(outermost);
    errno = saved_errno;
}

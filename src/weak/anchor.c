#include "weak/anchor.h"

#include "heap/table.h"
#include "object/block.h"
#include "object/type.h"
#include "queue/dead.h"
#include "queue/destroy.h"
#include "queue/release.h"
#include "queue/store.h"

typedef struct lease {
    arc_anchor *anchor; /* under the shard's lock; NULL once the collector has cut it loose */
    arc_block block;
} lease;

/* From each object with ARC_WORD_WEAK to its lease, which the entry owns. */
static arc_table leases;

static void free_leased_block(void *object)
{
    const lease *expired = object;
    if (expired->block.start)
        arc_block_free(expired->block);
}

static const arc_builtin_type anchor_type = {
    .type = {.name = "weak anchor",
             .size = sizeof(arc_anchor),
             .flags = ARC_TYPE_BUILTIN | ARC_TYPE_HIDDEN},
};

static const arc_builtin_type lease_type = {
    .type = {.name = "weak lease",
             .size = sizeof(lease),
             .destroy = free_leased_block,
             .flags = ARC_TYPE_BUILTIN | ARC_TYPE_HIDDEN},
};

static void *make_hidden(const arc_builtin_type *builtin)
{
    void *object = arc_object_make(&builtin->type, builtin->type.size, 0);
    if (object)
        arc_live_add(SIZE_MAX);
    return object;
}

static lease *find_lease(arc_shard *shard, const void *object)
{
    const arc_entry *entry = arc_shard_find(shard, arc_address_key(object), NULL);
    return entry ? (lease *)entry->value : NULL;
}

static arc_anchor *retain_existing(const lease *found)
{
    if (!found || !found->anchor)
        return NULL;
    return arc_count_increment(found->anchor);
}

/* Uses whichever spares another thread has not made needless, and sets those to NULL. */
static arc_anchor *install(void *object, lease **spare_lease, arc_anchor **spare_anchor)
{
    arc_shard *shard = arc_table_lock_with_room(&leases, arc_address_key(object));
    if (!shard)
        return NULL;
    lease *found = find_lease(shard, object);
    if (!found) {
        found = *spare_lease;
        *spare_lease = NULL;
        arc_shard_insert(shard, arc_address_key(object), (uintptr_t)found);
        atomic_fetch_or_explicit(&arc_header_of(object)->word, ARC_WORD_WEAK, memory_order_relaxed);
    }
    if (!found->anchor) {
        found->anchor = *spare_anchor;
        *spare_anchor = NULL;
        found->anchor->target = ~(uintptr_t)object;
        atomic_init(&found->anchor->lease, found);
    }
    arc_anchor *anchor = retain_existing(found);
    arc_shard_unlock(shard);
    return anchor;
}

arc_anchor *arc_anchor_retain(void *object)
{
    arc_anchor *anchor = NULL;
    if (arc_word_peek(arc_header_of(object)) & ARC_WORD_WEAK) {
        arc_shard *shard = arc_table_lock(&leases, arc_address_key(object));
        anchor = retain_existing(find_lease(shard, object));
        arc_shard_unlock(shard);
        if (anchor)
            return anchor;
    }
    lease *spare_lease = make_hidden(&lease_type);
    arc_anchor *spare_anchor = spare_lease ? make_hidden(&anchor_type) : NULL;
    if (spare_anchor)
        anchor = install(object, &spare_lease, &spare_anchor);
    arc_discard(spare_lease);
    arc_discard(spare_anchor);
    return anchor;
}

/* Makes the weak references that exist now read NULL. Takes an anchor whose reference is ours. */
static void cut_loose(arc_anchor *anchor)
{
    if (!anchor)
        return;
    /* Release: pairs with a load's read of the lease; weak.c says what it must then see. */
    atomic_store_explicit(&anchor->lease, NULL, memory_order_release);
    arc_letting_go(anchor);
    arc_drop(anchor);
}

void arc_anchor_cut_loose(const void *object)
{
    arc_shard *shard = arc_table_lock(&leases, arc_address_key(object));
    lease *found = find_lease(shard, object);
    arc_anchor *anchor = found->anchor;
    found->anchor = NULL;
    arc_shard_unlock(shard);
    cut_loose(anchor);
}

void arc_on_weak_target_destroyed(arc_header *header)
{
    uint64_t key = arc_address_key(arc_object_of(header));
    arc_shard *shard = arc_table_lock(&leases, key);
    arc_entry *entry = arc_shard_find(shard, key, NULL);
    lease *expiring = (lease *)entry->value;
    arc_shard_remove_and_unlock(shard, entry);

    cut_loose(expiring->anchor);
    expiring->block = arc_object_retire(header);
    /* A block of its own may be large, or watched by a sanitizer: freeing it is worth a fence. */
    arc_letting_go(expiring);
    if (expiring->block.size > 0)
        arc_settle_one(expiring);
    else if (arc_queue_release(expiring))
        arc_settle_own(false);
}

/*
 * If only the lease owns the anchor, no arc_weak holds it and no load is using it: a load depends
 * on the arc_weak's reference. A thread that swapped its weak reference for a strong one shows in
 * the object's count, and it cannot swap back while we hold the lock.
 */
bool arc_without_weak_references(const void *object, bool (*check)(const void *object))
{
    arc_shard *shard = arc_table_lock(&leases, arc_address_key(object));
    const arc_anchor *anchor = find_lease(shard, object)->anchor;
    bool result = (!anchor || arc_count_is_sole(arc_header_of(anchor))) && check(object);
    arc_shard_unlock(shard);
    return result;
}

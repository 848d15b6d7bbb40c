#include "object/candidates.h"

#include "heap/region.h"
#include "heap/table.h"
#include "platform/fence.h"

static arc_table unpaged; /* Values are complemented, so that a leak checker sees no pointer. */

void arc_mark_candidate(void *object)
{
    arc_header *header = arc_header_of(object);
    /*
     * Release: pairs with the collector's pin, which then sees the object's fields. This and the
     * load below are sequentially consistent to pair with the fence in visit_page(): either that
     * finds the candidate, or we find the page's flag cleared.
     */
    atomic_fetch_or_explicit(&header->word, ARC_WORD_CANDIDATE, memory_order_seq_cst);
    if (header->descriptor & ARC_TAG_UNPAGED)
        return;
    atomic_bool *flag = &arc_page_of(header)->has_candidates;
    if (!atomic_load_explicit(flag, memory_order_seq_cst))
        atomic_store_explicit(flag, true, memory_order_relaxed);
}

bool arc_unpaged_register(const arc_header *header)
{
    arc_shard *shard = arc_table_lock_with_room(&unpaged, arc_address_key(header));
    if (!shard)
        return false;
    arc_shard_insert(shard, arc_address_key(header), ~(uintptr_t)header);
    arc_shard_unlock(shard);
    return true;
}

void arc_unpaged_unregister(const arc_header *header)
{
    arc_shard *shard = arc_table_lock(&unpaged, arc_address_key(header));
    arc_shard_remove_and_unlock(shard, arc_shard_find(shard, arc_address_key(header), NULL));
}

static bool offer(const arc_candidate_scan *scan, arc_header *header)
{
    bool candidate = arc_word_peek(header) & ARC_WORD_CANDIDATE;
    if (candidate)
        scan->visit(scan->context, header);
    return candidate;
}

static bool visit_page(const arc_candidate_scan *scan, arc_page *page)
{
    if (!scan->reserve(scan->context, page->capacity))
        return false;
    atomic_store_explicit(&page->has_candidates, false, memory_order_relaxed);
    arc_fence_full(); /* Pairs with arc_mark_candidate(). */
    /* Acquire: pairs with carve(), so each block starts with a link or a count, not old payload. */
    size_t carved = atomic_load_explicit(&page->carved, memory_order_acquire);
    size_t size = arc_page_block_size(page);
    bool found = false;
    for (char *block = arc_page_start(page); carved > 0; carved--, block += size)
        found |= offer(scan, (arc_header *)block);
    if (found)
        atomic_store_explicit(&page->has_candidates, true, memory_order_relaxed);
    return true;
}

static bool visit_shard(arc_candidate_scan *scan, arc_shard *shard)
{
    arc_lock(arc_lock_of(shard));
    for (size_t reserved = 0; reserved < shard->count;) {
        reserved = shard->count + shard->count / 8;
        arc_shard_unlock(shard);
        if (!scan->reserve(scan->context, reserved))
            return false;
        arc_lock(arc_lock_of(shard));
    }
    scan->effort += shard->count;
    const arc_entry *entries = arc_shard_entries(shard);
    for (size_t i = 0; i < arc_shard_capacity(shard); i++) {
        if (entries[i].value)
            (void)offer(scan, (arc_header *)~entries[i].value);
    }
    arc_shard_unlock(shard);
    return true;
}

bool arc_scan_candidates(arc_candidate_scan *scan)
{
    bool going = true;
    for (arc_page *page; (page = arc_region_visit_next_page()) != NULL;)
        going = going && visit_page(scan, page);
    for (size_t i = 0; going && i < ARC_SHARDS; i++)
        going = visit_shard(scan, &unpaged.shards[i]);
    return going;
}

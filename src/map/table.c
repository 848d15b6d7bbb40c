/*
 * Keys are added and removed under their shard's lock. Readers take no lock, and neither does a
 * store that only replaces a value.
 *
 *     add       write the tag, then the entry's cell      the second step adds the key
 *     remove    empty the value, then the entry's cell    the first step removes it
 *     resize    copy to a new table, then publish that    only hints change in the old one
 *
 * A tag never returns to 0, and an entry keeps its place in a table. So a search that reaches a 0
 * has passed every entry of its key that was there throughout. If it found none, the key was
 * missing at some moment of the call. That also holds in a table that has since been replaced,
 * because that happened during the call.
 *
 * A removed entry and a replaced table are released like anything displaced from a slot. A reader
 * protects the table and then the entry. An old table may point at entries that are long gone, so
 * the reader uses an entry only if, after publishing its hazard, it finds the entry still in the
 * table and the table still in the map. The removal and its scan then come later.
 *
 * An empty value stays empty, and the key can come back only in a new entry, once the old one is
 * out of the table. So a thread that finds an entry and then an empty value has overlapped a moment
 * at which the key was missing. Under the lock, every entry in the table has a value.
 */
#include "map/table.h"

#include "object/hidden.h"
#include "platform/fail.h"
#include "platform/lock.h"
#include "queue/queue.h"
#include "release/release.h"

#define LARGEST_CAPACITY ((size_t)1 << 31)

static const arc_builtin_type entry_type = {
    .type = {.name = "map entry", .flags = ARC_TYPE_BUILTIN | ARC_TYPE_HIDDEN},
};

static const arc_builtin_type table_type = {
    .type = {.name = "map table", .flags = ARC_TYPE_BUILTIN | ARC_TYPE_HIDDEN},
};

/* A new table is two fifths full, and is replaced once tags for three quarters have been written.
 */
static size_t capacity_for(size_t count)
{
    return count * 5 / 2 + 4;
}

static size_t most_tags(size_t capacity)
{
    return capacity * 3 / 4;
}

static bool is_full(const arc_map *map, size_t shard)
{
    const arc_map_table *table = arc_table_of(map, shard);
    return !table || map->shards[shard].tags_written == most_tags(table->capacity);
}

static bool is_too_large(const arc_map_table *table, size_t count)
{
    return table->capacity > 3 * capacity_for(count);
}

static bool is_sparse(const arc_map *map, size_t shard)
{
    return is_too_large(arc_table_of(map, shard), arc_map_count(map, shard));
}

static arc_map_table *make_table(size_t capacity)
{
    if (capacity > LARGEST_CAPACITY)
        return arc_fail_null(ENOMEM);
    arc_map_table *table =
        arc_hidden_make(&table_type.type, sizeof *table + capacity * sizeof(arc_map_place));
    if (table)
        table->capacity = capacity;
    return table;
}

/*
 * A walk shows which keys are neighbours, so the ones that outlast a round of removals may all be.
 * They must not be neighbours again in a smaller table, or with new keys among them. A table that
 * has only grown keeps its multiplier, so that the copy reads and writes memory in order.
 */
static uint64_t next_multiplier(const arc_map *map, size_t shard)
{
    const arc_map_table *old = arc_table_of(map, shard);
    if (old && map->shards[shard].tags_written == arc_map_count(map, shard))
        return old->multiplier;
    return arc_fold_product((old ? old->multiplier : shard) ^ map->seeds[0], map->seeds[1]) | 1;
}

static void copy_entries(arc_map_table *to, const arc_map_table *from)
{
    for (size_t i = 0; from && i < from->capacity; i++) {
        arc_map_entry *entry = arc_entry_at(from, i);
        if (!entry)
            continue;
        uint32_t tag = arc_tag_at(from, i);
        size_t place = arc_home_of(to, tag);
        while (arc_tag_at(to, place) != 0)
            place = arc_place_after(to, place);
        int32_t hint = atomic_load_explicit(&from->places[i].hint, memory_order_relaxed);
        atomic_store_explicit(&to->places[place].hint, hint, memory_order_relaxed);
        atomic_store_explicit(&to->places[place].tag, tag, memory_order_relaxed);
        atomic_store_explicit(&to->places[place].entry, entry, memory_order_relaxed);
    }
}

/* Fits a shard's table to its count, unless other threads get in the way. False with ENOMEM. */
static bool resize(arc_map *map, size_t shard)
{
    arc_map_table *table = make_table(capacity_for(arc_map_count(map, shard)));
    if (!table)
        return false;
    arc_lock(arc_lock_of(&map->shards[shard]));
    size_t count = arc_map_count(map, shard);
    bool fits = count < most_tags(table->capacity) && !is_too_large(table, count);
    if (fits && (is_full(map, shard) || is_sparse(map, shard))) {
        table->multiplier = next_multiplier(map, shard);
        copy_entries(table, arc_table_of(map, shard));
        map->shards[shard].tags_written = (uint32_t)count;
        table = arc_cell_swap(&map->tables[shard], table);
    }
    arc_unlock(arc_lock_of(&map->shards[shard]));
    arc_after_store(table);
    return true;
}

/* The place of the key's entry, or else the first vacant one that a search for it passes. */
static size_t place_for(const arc_map_table *table, const arc_key *key)
{
    size_t vacant = SIZE_MAX;
    for (size_t place = arc_home_of(table, key->tag);; place = arc_place_after(table, place)) {
        uint32_t tag = arc_tag_at(table, place);
        const arc_map_entry *entry = arc_entry_at(table, place);
        if (entry && tag == key->tag && arc_entry_has_key(entry, key))
            return place;
        if (!entry && vacant == SIZE_MAX)
            vacant = place;
        if (tag == 0)
            return vacant;
    }
}

/* `step` is 1 or -1. */
static void count_entry(arc_map *map, const arc_key *key, size_t step)
{
    arc_map_shard *shard = &map->shards[key->shard];
    atomic_store_explicit(&shard->count, (uint32_t)(arc_map_count(map, key->shard) + step),
                          memory_order_relaxed);
    arc_owner_add(&shard->entry_bytes, step * (ARC_CACHE_LINE + key->length));
}

/* False if the table must be replaced first. */
static bool link_entry(arc_map *map, const arc_key *key, size_t place, arc_map_entry *entry)
{
    arc_map_table *table = arc_table_of(map, key->shard);
    bool needs_new_tag = !table || arc_tag_at(table, place) != key->tag;
    if (needs_new_tag && is_full(map, key->shard))
        return false;
    map->shards[key->shard].tags_written += needs_new_tag;
    arc_map_place *here = &table->places[place];
    const void *value = atomic_load_explicit(&entry->value, memory_order_relaxed);
    atomic_store_explicit(&here->hint, arc_hint_for(entry, value), memory_order_relaxed);
    /* Pairs with arc_table_search(), and is ordered like the store in the cell. */
    atomic_store_explicit(&here->tag, key->tag, memory_order_seq_cst);
    (void)arc_cell_swap(&here->entry, entry);
    count_entry(map, key, 1);
    return true;
}

static void unlink_entry(arc_map *map, const arc_key *key, size_t place)
{
    (void)arc_cell_swap(&arc_table_of(map, key->shard)->places[place].entry, NULL);
    count_entry(map, key, SIZE_MAX);
}

/* Locks the key's shard, and returns its entry or NULL. `*place` is that of place_for(). */
static arc_map_entry *lock_and_find(const arc_map *map, const arc_key *key, size_t *place)
{
    arc_lock(arc_lock_of(&map->shards[key->shard]));
    const arc_map_table *table = arc_table_of(map, key->shard);
    *place = table ? place_for(table, key) : 0;
    return table ? arc_entry_at(table, *place) : NULL;
}

static void unlock(const arc_map *map, const arc_key *key)
{
    arc_unlock(arc_lock_of(&map->shards[key->shard]));
}

static arc_map_entry *make_entry(const arc_key *key, void *value)
{
    arc_map_entry *entry = arc_hidden_make(&entry_type.type, sizeof *entry + key->length);
    if (!entry)
        return NULL;
    arc_note_storing(value);
    atomic_store_explicit(&entry->value, value, memory_order_relaxed);
    entry->length = key->length;
    memcpy(entry->key, key->bytes, key->length);
    return entry;
}

void *arc_map_insert(arc_map *map, const arc_key *key, const void *expected, void *desired)
{
    arc_map_entry *fresh = make_entry(key, desired);
    if (!fresh)
        return ARC_ABSENT;
    void *found;
    do {
        size_t place;
        arc_map_entry *entry = lock_and_find(map, key, &place);
        found = entry ? arc_entry_replace(entry, expected, desired) : NULL;
        bool linked = !entry && link_entry(map, key, place, fresh);
        unlock(map, key);
        if (ARC_LIKELY(linked))
            return NULL;
    } while (!found && resize(map, key->shard));
    arc_release_within(fresh, ARC_BUILTINS_ONLY);
    return found ? found : ARC_ABSENT;
}

void *arc_map_remove(arc_map *map, const arc_key *key, const void *expected)
{
    size_t place;
    arc_map_entry *entry = lock_and_find(map, key, &place);
    void *found = entry ? arc_entry_replace(entry, expected, NULL) : NULL;
    bool removed = found && arc_is_expected(found, expected);
    if (removed)
        unlink_entry(map, key, place);
    bool shrinks = removed && is_sparse(map, key->shard);
    unlock(map, key);
    if (removed)
        arc_after_store(entry);
    if (ARC_UNLIKELY(shrinks)) {
        int saved_errno = errno;
        (void)resize(map, key->shard); /* With no memory, the next removal tries again. */
        errno = saved_errno;
    }
    return found;
}

void arc_map_unlink(arc_map *map, const arc_key *key)
{
    size_t place;
    const arc_map_entry *entry = lock_and_find(map, key, &place);
    unlink_entry(map, key, place);
    unlock(map, key);
    (void)arc_count_decrement(arc_header_of(entry), 1);
}

/* A reader holds the map, so none can be using these any more. */
static void drop_hidden(const void *object)
{
    if (!arc_hidden_try_free(object))
        arc_drop(object);
}

static void destroy_table(const arc_map_table *table)
{
    enum {
        VALUES_PER_SCAN = 256,
        PREFETCH_DISTANCE = 16
    };
    arc_cell values[VALUES_PER_SCAN];
    arc_link_run run = {ARC_FIELD_SLOT, values, 0};
    for (size_t place = 0; place < table->capacity; place++) {
        if (place + PREFETCH_DISTANCE < table->capacity)
            __builtin_prefetch(arc_entry_at(table, place + PREFETCH_DISTANCE));
        const arc_map_entry *entry = arc_entry_at(table, place);
        if (!entry)
            continue;
        atomic_init(&values[run.count++],
                    atomic_load_explicit(&entry->value, memory_order_relaxed));
        drop_hidden(entry);
        if (run.count == VALUES_PER_SCAN) {
            arc_drop_links(run);
            run.count = 0;
        }
    }
    arc_drop_links(run);
    drop_hidden(table);
}

void arc_map_destroy(void *object)
{
    for (size_t shard = 0; shard < ARC_MAP_SHARDS; shard++) {
        const arc_map_table *table = arc_table_of(object, shard);
        if (table)
            destroy_table(table);
    }
}

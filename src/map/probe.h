/* Keys, and the order in which a table's places are tried for one. */
#ifndef ARC_MAP_PROBE_H
#define ARC_MAP_PROBE_H

#include "count/header.h"
#include "object/map_storage.h"

#include <string.h>

__extension__ typedef unsigned __int128 arc_double_word;

enum {
    ARC_HINT_UNIT = 16 /* bytes */
};

typedef struct arc_key {
    const char *bytes;
    size_t length;
    uint32_t tag; /* never 0 */
    unsigned shard;
} arc_key;

static inline bool arc_entry_has_key(const arc_map_entry *entry, const arc_key *key)
{
    return entry->length == key->length && memcmp(entry->key, key->bytes, key->length) == 0;
}

/*
 * A get in a large map misses the cache three times: at the place, the entry and the value. The
 * hint lets it wait for the last two at once. It is only ever prefetched, so it may be wrong.
 */
static inline int32_t arc_hint_for(const arc_map_entry *entry, const void *value)
{
    intptr_t distance = (intptr_t)((uintptr_t)value - (uintptr_t)entry) / ARC_HINT_UNIT;
    return arc_is_counted(value) && distance == (int32_t)distance ? (int32_t)distance : 0;
}

static inline void arc_prefetch_value(const arc_map_place *place, const arc_map_entry *entry)
{
    intptr_t distance = atomic_load_explicit(&place->hint, memory_order_relaxed);
    uintptr_t value = (uintptr_t)entry + (uintptr_t)(distance * ARC_HINT_UNIT);
    __builtin_prefetch((const void *)(value - sizeof(arc_header)));
    __builtin_prefetch((const void *)value);
}

static inline uint64_t arc_fold_product(uint64_t first, uint64_t second)
{
    arc_double_word product = (arc_double_word)first * second;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

/* The first place to try. */
static inline size_t arc_home_of(const arc_map_table *table, uint32_t tag)
{
    return (tag * table->multiplier >> 32) * table->capacity >> 32;
}

static inline size_t arc_place_after(const arc_map_table *table, size_t place)
{
    return ARC_LIKELY(place + 1 < table->capacity) ? place + 1 : 0;
}

/* The rest are for a thread that has the shard's lock, or the whole map to itself. */

static inline arc_map_table *arc_table_of(const arc_map *map, size_t shard)
{
    return atomic_load_explicit(&map->tables[shard], memory_order_relaxed);
}

static inline uint32_t arc_tag_at(const arc_map_table *table, size_t place)
{
    return atomic_load_explicit(&table->places[place].tag, memory_order_relaxed);
}

static inline arc_map_entry *arc_entry_at(const arc_map_table *table, size_t place)
{
    return atomic_load_explicit(&table->places[place].entry, memory_order_relaxed);
}

#endif

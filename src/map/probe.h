/* Keys, and the order in which a table's places are tried for one. */
#ifndef ARC_MAP_PROBE_H
#define ARC_MAP_PROBE_H

#include "object/map.h"

#include <string.h>

__extension__ typedef unsigned __int128 arc_double_word;

typedef struct arc_key {
    const char *bytes;
    size_t length;
    uint32_t tag; /* never 0 */
    unsigned shard;
} arc_key;

static inline uint64_t arc_word_at(const char *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static inline bool arc_entry_has_key(const arc_map_entry *entry, const arc_key *key)
{
    return entry->length == key->length && memcmp(entry->key, key->bytes, key->length) == 0;
}

static inline _Atomic uint32_t *arc_tags_of(const arc_map_table *table)
{
    return (_Atomic uint32_t *)(uintptr_t)&table->entries[table->capacity];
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
    return atomic_load_explicit(&arc_tags_of(table)[place], memory_order_relaxed);
}

static inline arc_map_entry *arc_entry_at(const arc_map_table *table, size_t place)
{
    return atomic_load_explicit(&table->entries[place], memory_order_relaxed);
}

#endif
